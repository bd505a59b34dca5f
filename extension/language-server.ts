import * as vscode from 'vscode';
import { LanguageClient, State, TransportKind } from 'vscode-languageclient/node';
import type {
  ClientNotifications,
  InitializationOptions,
  ServerNotifications,
} from '../server/protocol/messages';
import { NETLIST_FILES, NETLIST_SELECTOR } from './documents';

/** The connection to the language server, with our own messages typed. */
export class LanguageServer {
  private readonly client: LanguageClient;

  constructor(context: vscode.ExtensionContext) {
    const watcher = vscode.workspace.createFileSystemWatcher(NETLIST_FILES);
    this.client = new LanguageClient(
      'sigmalens',
      'SigmaLens',
      { module: context.asAbsolutePath('dist/language-server.js'), transport: TransportKind.ipc },
      {
        documentSelector: NETLIST_SELECTOR,
        synchronize: { fileEvents: watcher },
        // A function, so that a restarted server learns of trust granted since the first start.
        initializationOptions: (): InitializationOptions => ({
          workspaceTrusted: vscode.workspace.isTrusted,
        }),
      },
    );
    context.subscriptions.push(
      watcher,
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.send('sigmalens/workspaceTrusted', {})),
    );
  }

  start(): Promise<void> {
    return this.client.start();
  }

  stop(): Promise<void> {
    return this.client.dispose();
  }

  send<M extends keyof ClientNotifications>(method: M, params: ClientNotifications[M]): Promise<void> {
    return this.client.sendNotification(method, params);
  }

  on<M extends keyof ServerNotifications>(
    method: M,
    handle: (params: ServerNotifications[M]) => void,
  ): vscode.Disposable {
    return this.client.onNotification(method, handle);
  }

  onDidStop(handle: () => void): vscode.Disposable {
    return this.client.onDidChangeState(({ newState }) => {
      if (newState === State.Stopped) handle();
    });
  }
}
