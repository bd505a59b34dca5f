import * as vscode from 'vscode';
import type { FromPanel, PanelAction, ToPanel } from '../server/protocol/messages';
import { panelPage } from './panel-page';

export const PANEL_TYPE = 'sigmalens.result';

/** The host of the results panel. It keeps the view, since a hidden webview forgets everything. */
export class Panel implements vscode.Disposable {
  private host: vscode.WebviewPanel | undefined;
  private content: ToPanel | undefined;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly onAction: (action: PanelAction) => void,
  ) {}

  get exists(): boolean {
    return this.host !== undefined;
  }

  get visible(): boolean {
    return this.host?.visible ?? false;
  }

  /** Brings the panel into view and leaves the focus in the netlist. */
  open(): void {
    if (!this.host) {
      const where = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      this.adopt(vscode.window.createWebviewPanel(PANEL_TYPE, 'Failure Rate', where));
    } else if (!this.host.visible) {
      // In the editor's own group, the panel would cover the netlist.
      const covers = this.host.viewColumn === vscode.window.activeTextEditor?.viewColumn;
      this.host.reveal(covers ? vscode.ViewColumn.Beside : undefined, true);
    }
  }

  show(content: ToPanel): void {
    this.content = content;
    if (!this.host) return;
    this.host.title = titleOf(content);
    void this.host.webview.postMessage(content);
  }

  dispose(): void {
    this.host?.dispose();
  }

  /** Takes over a new panel, or one that VS Code has restored. There is only ever one. */
  adopt(host: vscode.WebviewPanel): void {
    this.host = host;
    const dist = vscode.Uri.joinPath(this.extensionUri, 'dist');
    const { webview } = host;
    webview.options = { enableScripts: true, localResourceRoots: [dist] };
    webview.html = panelPage(webview.asWebviewUri(dist).toString(), webview.cspSource);
    webview.onDidReceiveMessage((message: FromPanel) => {
      if (message.type !== 'ready') this.onAction(message);
      else if (this.content) this.show(this.content);
    });
    host.onDidDispose(() => {
      this.host = undefined;
      // Nobody would see the result.
      this.onAction({ type: 'cancel' });
    });
  }
}

function titleOf(content: ToPanel): string {
  if (content.type === 'compare') return 'Comparison';
  if (content.view.geometry) return 'Capacitance';
  const titles = {
    estimate: 'Failure Rate',
    distribution: 'Distribution',
    corners: 'Sign-off',
    sizing: 'Sizing',
  };
  return titles[content.view.result?.kind ?? 'estimate'];
}
