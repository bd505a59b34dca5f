import * as vscode from 'vscode';
import { LanguageClient, State, TransportKind } from 'vscode-languageclient/node';
import type {
  ClientNotifications,
  ClientRequests,
  InitializationOptions,
  ServerNotifications,
} from '../server/protocol/messages';
import {
  GEOMETRY_FILES,
  GEOMETRY_SELECTOR,
  isFollowed,
  NETLIST_FILES,
  NETLIST_SELECTOR,
  otherUnsavedTexts,
  RUN_FILES,
} from './documents';

/** The connection to the language server, with our own messages typed. */
export class LanguageServer {
  private readonly client: LanguageClient;
  /** The client keeps only one handler for a method. */
  private readonly runEvents = new vscode.EventEmitter<ServerNotifications['sigmalens/runEvent']>();
  private lastRunId = 0;

  readonly onRunEvent = this.runEvents.event;

  constructor(context: vscode.ExtensionContext) {
    const watchers = [NETLIST_FILES, GEOMETRY_FILES, RUN_FILES].map((files) =>
      vscode.workspace.createFileSystemWatcher(files),
    );
    this.client = new LanguageClient(
      'sigmalens',
      'SigmaLens',
      { module: context.asAbsolutePath('dist/language-server.js'), transport: TransportKind.ipc },
      {
        documentSelector: [...NETLIST_SELECTOR, ...GEOMETRY_SELECTOR],
        synchronize: { fileEvents: watchers },
        // A function, so that a restarted server learns of trust granted since the first start.
        initializationOptions: (): InitializationOptions => ({
          workspaceTrusted: vscode.workspace.isTrusted,
        }),
      },
    );
    context.subscriptions.push(
      ...watchers,
      this.runEvents,
      this.on('sigmalens/runEvent', (params) => this.runEvents.fire(params)),
      // This also fires when a document is saved or reverted.
      vscode.workspace.onDidChangeTextDocument(({ document }) => this.shareUnsaved(document)),
      vscode.workspace.onDidCloseTextDocument((document) => this.shareUnsaved(document)),
      this.client.onDidChangeState(({ newState }) => {
        if (newState === State.Running)
          void this.send('sigmalens/otherUnsaved', { texts: otherUnsavedTexts() });
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.send('sigmalens/workspaceTrusted', {})),
    );
  }

  start(): Promise<void> {
    return this.client.start();
  }

  stop(): Promise<void> {
    return this.client.dispose();
  }

  newRunId(): number {
    return ++this.lastRunId;
  }

  send<M extends keyof ClientNotifications>(method: M, params: ClientNotifications[M]): Promise<void> {
    return this.client.sendNotification(method, params);
  }

  ask<M extends keyof ClientRequests>(
    method: M,
    params: ClientRequests[M]['params'],
  ): Promise<ClientRequests[M]['result']> {
    return this.client.sendRequest(method, params);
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

  private shareUnsaved(changed: vscode.TextDocument): void {
    if (changed.uri.scheme !== 'file' || isFollowed(changed) || !this.client.isRunning()) return;
    void this.send('sigmalens/otherUnsaved', { texts: otherUnsavedTexts() });
  }
}
