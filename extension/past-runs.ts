import { basename, dirname, extname, join } from 'node:path';
import * as vscode from 'vscode';
import type { ClientRequests, Comparison, ExportFormat, RunSummary } from '../server/protocol/messages';
import type { SampleChoice } from '../server/protocol/result';
import { showNewNetlist } from './documents';
import type { LanguageServer } from './language-server';

const RUNS_MARKER = '**/.sigmalens/.gitignore';

/** What can be done with the runs that are kept on disk. */
export class PastRuns implements vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<void>();
  private readonly subscriptions: vscode.Disposable;
  /** The workspace's directories that hold runs. Searching for them is slow, so it is done once. */
  private directories: Thenable<string[]> | undefined;

  readonly onDidChange = this.changes.event;

  constructor(private readonly server: LanguageServer) {
    const markers = vscode.workspace.createFileSystemWatcher(RUNS_MARKER);
    this.subscriptions = vscode.Disposable.from(
      this.changes,
      markers,
      markers.onDidCreate(() => this.refresh()),
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.refresh()),
      server.on('sigmalens/runsChanged', () => this.changes.fire()),
    );
  }

  async list(): Promise<RunSummary[]> {
    this.directories ??= vscode.workspace
      .findFiles(RUNS_MARKER, '**/node_modules/**')
      .then((markers) => markers.map(({ fsPath }) => dirname(dirname(fsPath))));
    return this.server.ask('sigmalens/listRuns', { directories: await this.directories });
  }

  refresh(): Promise<void> {
    this.directories = undefined;
    return this.server.send('sigmalens/refreshRuns', {});
  }

  open(folder: string): Promise<ClientRequests['sigmalens/openRun']['result']> {
    return this.server.ask('sigmalens/openRun', { folder });
  }

  async replay(folder: string, sample: SampleChoice): Promise<void> {
    await showNewNetlist((await this.server.ask('sigmalens/replay', { folder, sample })).netlist);
  }

  async export(folder: string, format: ExportFormat): Promise<void> {
    const { netlist } = (await this.open(folder)).record;
    const name = `${basename(netlist, extname(netlist))}-report.${format}`;
    const uri = await vscode.window.showSaveDialog({
      defaultUri: vscode.Uri.file(join(dirname(netlist), name)),
      filters: { [format.toUpperCase()]: [format] },
    });
    if (!uri) return;
    await this.server.ask('sigmalens/export', { folder, format, file: uri.fsPath });
    if (!(await vscode.window.showInformationMessage(`Wrote ${basename(uri.fsPath)}.`, 'Open'))) return;
    // The user's browser cannot reach a file on a remote machine.
    if (format === 'html' && !vscode.env.remoteName) await vscode.env.openExternal(uri);
    else await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.One });
  }

  /** Compares the given runs, and asks for those that are lacking. */
  async comparison(folders: string[]): Promise<Comparison | undefined> {
    const runs = await Promise.all(folders.map((folder) => this.open(folder)));
    while (runs.length < 2) {
      const first = runs.at(0);
      const candidates = (await this.list()).filter(
        ({ folder, kind, outcome }) =>
          outcome && (!first || (folder !== first.folder && kind === first.record.kind)),
      );
      if (candidates.length === 0) throw new Error('There is no other run of this kind to compare with.');
      const chosen = await pickRun(candidates, first ? 'The run to compare it with' : 'The first run');
      if (!chosen) return undefined;
      runs.push(await this.open(chosen.folder));
    }
    const [earlier, later] = runs.sort((a, b) => a.record.started.localeCompare(b.record.started));
    if (!earlier.result || !later.result || earlier.result.kind !== later.result.kind) {
      throw new Error('Only two finished runs of one kind can be compared.');
    }
    return [
      { record: earlier.record, result: earlier.result },
      { record: later.record, result: later.result },
    ];
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}

export function startTime({ started }: RunSummary): string {
  return new Date(started).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

async function pickRun(runs: RunSummary[], placeHolder: string): Promise<RunSummary | undefined> {
  const items = runs.map((run) => ({
    label: `${run.subject} in ${basename(run.netlist)}`,
    description: run.outcome,
    detail: startTime(run),
    run,
  }));
  return (await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true }))?.run;
}
