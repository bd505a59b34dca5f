// The panel's entry point, and the only file here that talks to VS Code.
import type { FromPanel, PanelState, ToPanel } from '../server/protocol/messages';
import { ComparisonPage } from './pages/comparison-page';
import { RunPage } from './pages/run-page';

const vscode = acquireVsCodeApi<PanelState>();
const send = (message: FromPanel): void => vscode.postMessage(message);
const pages = { show: new RunPage(send), compare: new ComparisonPage() };
let content: ToPanel | undefined;

function paint(): void {
  if (!content) return;
  const { element } = pages[content.type];
  if (!element.isConnected) {
    document.querySelector('main')?.remove();
    document.body.append(element);
    scrollTo(0, 0);
  }
  if (content.type === 'show') pages.show.show(content.view);
  else pages.compare.show(content.comparison, content.changes);
}

window.addEventListener('message', ({ data }: MessageEvent<ToPanel>) => {
  if (data.type !== 'show' && data.type !== 'compare') return;
  content = data;
  vscode.setState(
    data.type === 'show' ? { folder: data.view.folder, wasRunning: data.view.state === 'running' } : {},
  );
  paint();
});
// VS Code changes theme by rewriting the root's variables, which a canvas does not follow by itself.
new MutationObserver(paint).observe(document.documentElement, { attributeFilter: ['style'] });
send({ type: 'ready' });
