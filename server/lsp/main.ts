// The language server's entry point: it wires LSP to the workspace and the runs, and decides nothing.
import { tmpdir } from 'node:os';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { createConnection, TextDocuments, TextDocumentSyncKind } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import type { ClientNotifications, InitializationOptions, ServerNotifications } from '../protocol/messages';
import { diagnosticsByUri } from './diagnostics';
import { lensesFor } from './lenses';
import { DiagnosticPublisher } from './publisher';
import { Runs } from './runs';
import { Workspace } from './workspace';

const connection = createConnection();
const documents = new TextDocuments(TextDocument);
const workspace = new Workspace(documents, tmpdir());
const uriOf = (file: string): string => workspace.uriOf(file);
const runs = new Runs(workspace, (params) => {
  notify('sigmalens/runEvent', params);
  if (params.event.type === 'failure') publisher.schedule();
});
const publisher = new DiagnosticPublisher(
  () => diagnosticsByUri(workspace.netlists(), uriOf),
  (uri, diagnostics) => void connection.sendDiagnostics({ uri, diagnostics }),
);

connection.onInitialize(({ initializationOptions, workspaceFolders }) => {
  const options = initializationOptions as Partial<InitializationOptions> | undefined;
  if (options?.workspaceTrusted === true) runs.allow();
  if (workspaceFolders?.length) workspace.untitledFolder = URI.parse(workspaceFolders[0].uri).fsPath;
  return { capabilities: { textDocumentSync: TextDocumentSyncKind.Incremental, codeLensProvider: {} } };
});
connection.onShutdown(() => runs.cancelAll());

documents.onDidChangeContent(({ document }) => changed(document.uri));
documents.onDidClose(({ document }) => changed(document.uri));
connection.onDidChangeWatchedFiles(({ changes }) => {
  // An open document stands in for its file, so saving it changes nothing.
  for (const { uri } of changes) if (!documents.get(uri)) changed(uri);
});

connection.onCodeLens(({ textDocument }) =>
  lensesFor(workspace.pathOf(textDocument.uri), workspace.netlists(), uriOf),
);

on('sigmalens/workspaceTrusted', () => runs.allow());
on('sigmalens/cancelRun', ({ runId }) => runs.cancel(runId));
on('sigmalens/startRun', (params) => {
  runs.start(params);
  publisher.schedule();
});

documents.listen(connection);
connection.listen();

function changed(uri: string): void {
  workspace.invalidate(uri);
  publisher.schedule();
}

function on<M extends keyof ClientNotifications>(
  method: M,
  handle: (params: ClientNotifications[M]) => void,
): void {
  connection.onNotification(method, handle);
}

function notify<M extends keyof ServerNotifications>(method: M, params: ServerNotifications[M]): void {
  void connection.sendNotification(method, params);
}
