// The language server's entry point: it wires LSP to the workspace and the runs, and decides nothing.
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  CodeLensRefreshRequest,
  createConnection,
  InlayHintRefreshRequest,
  LSPErrorCodes,
  ResponseError,
  TextDocuments,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { readGeometry } from '../geometry/read';
import {
  isEnd,
  type ClientNotifications,
  type ClientRequests,
  type InitializationOptions,
  type ServerNotifications,
} from '../protocol/messages';
import { writeCsv } from '../runs/exports/csv';
import { replaySample } from '../runs/exports/replay';
import { writeReport } from '../runs/exports/report';
import { changedLines } from '../runs/folder/changed-lines';
import { holderOf } from '../runs/folder/lock';
import { deleteRun, fingerprint, nameRun } from '../runs/folder/store';
import { DiskWatcher } from './documents/disk-watcher';
import { hasAnnotation, specLists, type OpenNetlist } from './documents/open-netlist';
import { Workspace } from './documents/workspace';
import { diagnosticsByUri } from './editing/diagnostics';
import { EDITING_CAPABILITIES, serveEditing } from './editing/editing';
import { DiagnosticPublisher } from './editing/publisher';
import { additionTo } from './fixes/additions';
import { specAddition, specOffers } from './fixes/suggested-specs';
import { suggestTunes } from './fixes/suggested-tunes';
import { History } from './run-tracking/history';
import { Runs } from './run-tracking/live-runs';

/** Telling whether runs are stale reads every file of theirs, so it waits for a pause in typing. */
const REFRESH_DELAY_MS = 250;

const connection = createConnection();
const documents = new TextDocuments(TextDocument);
const workspace: Workspace = new Workspace(documents, tmpdir(), () => publisher.schedule());
const uriOf = (file: string): string => workspace.uriOf(file);
const history = new History(workspace.sources);
const disk = new DiskWatcher((file) => changedOnDisk(uriOf(file)));
let refreshesLenses = false;
let refreshesHints = false;
let liveFolder: string | undefined;
let refreshTimer: NodeJS.Timeout | undefined;
const runs = new Runs(workspace, (params) => {
  const { event } = params;
  const folder = event.type === 'progress' ? event.progress.folder : undefined;
  if (isEnd(event) || (folder && folder !== liveFolder)) runsChanged();
  liveFolder = isEnd(event) ? undefined : (folder ?? liveFolder);
  notify('sigmalens/runEvent', params);
  if (isEnd(params.event) || params.event.type === 'notice') publisher.schedule();
});
const publisher = new DiagnosticPublisher(
  () => diagnosticsByUri(workspace.netlists(), workspace.geometries(), uriOf),
  (uri, diagnostics) => void connection.sendDiagnostics({ uri, diagnostics }),
);

connection.onInitialize(({ initializationOptions, workspaceFolders, capabilities }) => {
  refreshesLenses = capabilities.workspace?.codeLens?.refreshSupport === true;
  refreshesHints = capabilities.workspace?.inlayHint?.refreshSupport === true;
  const options = initializationOptions as Partial<InitializationOptions> | undefined;
  if (options?.workspaceTrusted === true) runs.allow();
  if (workspaceFolders?.length) workspace.untitledFolder = URI.parse(workspaceFolders[0].uri).fsPath;
  return { capabilities: { textDocumentSync: TextDocumentSyncKind.Incremental, ...EDITING_CAPABILITIES } };
});
connection.onShutdown(() => {
  runs.cancelAll();
  disk.watch([]);
  clearTimeout(refreshTimer);
});

documents.onDidChangeContent(({ document }) => changed(document.uri));
documents.onDidClose(({ document }) => changed(document.uri));
connection.onDidChangeWatchedFiles(({ changes }) => {
  for (const { uri } of changes) {
    if (uri.includes('/.sigmalens')) runsChanged();
    else changedOnDisk(uri);
  }
});

serveEditing(connection, workspace, history);

answer('sigmalens/specOffers', ({ uri }) => {
  workspace.readWhole(workspace.subjectOf(uri));
  const netlist = workspace.netlistAt(workspace.subjectOf(uri));
  return netlist ? specOffers(netlist, uriOf(netlist.file)) : [];
});
answer('sigmalens/specAddition', ({ uri, expression, condition }) => {
  const netlist = opened(uri);
  return specAddition(netlist, uriOf(netlist.file), expression, condition);
});
answer('sigmalens/tuneOffer', ({ uri, remedies }) => {
  const netlist = opened(uri);
  if (!netlist.study.design || hasAnnotation(netlist.study, 'tune')) return null;
  const blamed = remedies ?? history.currentEstimate(netlist.file)?.guidance.remedies ?? [];
  return additionTo(netlist, uriOf(netlist.file), suggestTunes(netlist, blamed, workspace.sources));
});
answer('sigmalens/listSpecs', () => specLists(workspace.netlists(), uriOf));
answer('sigmalens/geometryVersion', ({ uri }) => {
  const file = workspace.pathOf(uri);
  const { files } = workspace.geometryAt(file)?.geometry ?? readGeometry(file, workspace.sources);
  return JSON.stringify(fingerprint('', files, workspace.sources));
});
answer('sigmalens/changedLines', ({ earlier, later }) => changedLines(earlier, later));
answer('sigmalens/nameRun', ({ folder, name }) => {
  nameRun(folder, name);
  runsChanged();
});
answer('sigmalens/deleteRun', ({ folder }) => {
  if (holderOf(folder)) throw new Error('This run is still going. Cancel it first.');
  deleteRun(folder);
  runsChanged();
});
answer('sigmalens/listRuns', ({ directories }) =>
  history.list([...directories, ...workspace.netlists().map(({ file }) => dirname(file))]),
);
answer('sigmalens/doctor', (params) => runs.examine(params));
answer('sigmalens/openRun', ({ folder }) => history.open(folder));
answer('sigmalens/replay', ({ folder, sample }) => replaySample(folder, sample));
answer('sigmalens/export', ({ folder, format, file }) =>
  (format === 'html' ? writeReport : writeCsv)(folder, file),
);

on('sigmalens/otherUnsaved', ({ texts }) => workspace.setOtherUnsaved(texts).forEach(changed));
on('sigmalens/workspaceTrusted', () => runs.allow());
on('sigmalens/refreshRuns', runsChanged);
on('sigmalens/cancelRun', ({ runId }) => runs.cancel(runId));
on('sigmalens/startRun', (params) => {
  runs.start(params);
  publisher.schedule();
});

documents.listen(connection);
connection.listen();

function opened(uri: string): OpenNetlist {
  workspace.readWhole(workspace.subjectOf(uri));
  const netlist = workspace.netlistAt(workspace.subjectOf(uri));
  if (!netlist) throw new Error('The netlist is not open. Open it, and try again.');
  return netlist;
}

function changed(uri: string): void {
  workspace.invalidate(uri);
  publisher.schedule();
  scheduleRefresh();
}

/** An open document stands in for its file, so saving it changes nothing. */
function changedOnDisk(uri: string): void {
  if (!documents.get(uri)) changed(uri);
}

function runsChanged(): void {
  history.forget();
  scheduleRefresh();
}

function scheduleRefresh(): void {
  clearTimeout(refreshTimer);
  refreshTimer = setTimeout(() => {
    disk.watch(workspace.files());
    notify('sigmalens/runsChanged', {});
    if (refreshesLenses) connection.sendRequest(CodeLensRefreshRequest.type).catch(() => undefined);
    if (refreshesHints) connection.sendRequest(InlayHintRefreshRequest.type).catch(() => undefined);
  }, REFRESH_DELAY_MS);
}

function answer<M extends keyof ClientRequests>(
  method: M,
  handle: (
    params: ClientRequests[M]['params'],
  ) => ClientRequests[M]['result'] | Promise<ClientRequests[M]['result']>,
): void {
  connection.onRequest(method, async (params: ClientRequests[M]['params']): Promise<unknown> => {
    try {
      return await handle(params);
    } catch (error) {
      // Thrown as it is, the message would reach the user wrapped in the protocol's words.
      throw new ResponseError(LSPErrorCodes.RequestFailed, (error as Error).message);
    }
  });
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
