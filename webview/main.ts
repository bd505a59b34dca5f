// The panel's entry point, and the only file here that talks to VS Code.
import type { FromPanel, ToPanel } from '../server/protocol/messages';
import { RunPage } from './run-page';

const vscode = acquireVsCodeApi();
const send = (message: FromPanel): void => vscode.postMessage(message);
const page = new RunPage(send);

document.body.append(page.element);
window.addEventListener('message', ({ data }: MessageEvent<ToPanel>) => {
  if (data.type === 'show') page.show(data.view);
});
// VS Code changes theme by rewriting the root's variables, which a canvas does not follow by itself.
new MutationObserver(() => page.repaint()).observe(document.documentElement, { attributeFilter: ['style'] });
send({ type: 'ready' });
