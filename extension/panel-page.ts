import { randomBytes } from 'node:crypto';
import { lockedPage } from '../server/protocol/page';

/** The panel's empty page. */
export function panelPage(distUrl: string, styleSource: string): string {
  const nonce = randomBytes(16).toString('hex');
  return lockedPage(
    'Failure rate',
    { style: styleSource, script: `'nonce-${nonce}'` },
    {
      head: `<link rel="stylesheet" href="${distUrl}/webview.css">`,
      body: `<body><script nonce="${nonce}" src="${distUrl}/webview.js"></script></body>`,
    },
  );
}
