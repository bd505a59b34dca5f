import { randomBytes } from 'node:crypto';

/** The panel's empty page. Its policy lets it load our script and our style sheet, and nothing else. */
export function panelPage(distUrl: string, styleSource: string): string {
  const nonce = randomBytes(16).toString('hex');
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${styleSource}; script-src 'nonce-${nonce}'`;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${distUrl}/webview.css">
    <title>Failure rate</title>
  </head>
  <body>
    <script nonce="${nonce}" src="${distUrl}/webview.js"></script>
  </body>
</html>`;
}
