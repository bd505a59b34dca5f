import { basename, dirname, extname, join } from 'node:path';
import * as vscode from 'vscode';
import type { ClientRequests, Comparison, ExportFormat, RunSummary } from '../server/protocol/messages';
import type { SampleChoice } from '../server/protocol/result';
import type { LineChange } from '../server/protocol/sizing';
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
    if (format !== 'html') await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.One });
    // The user's browser cannot reach a file on a remote machine.
    else if (vscode.env.remoteName) await showPage(uri);
    else await vscode.env.openExternal(uri);
  }

  async rename(folder: string): Promise<void> {
    const value = (await this.open(folder)).name;
    const name = await vscode.window.showInputBox({
      value,
      prompt: 'A name for this run, such as "wider input pair"',
    });
    if (name !== undefined) await this.server.ask('sigmalens/nameRun', { folder, name });
  }

  /** False if the user thinks better of it. */
  async delete(folders: string[]): Promise<boolean> {
    const question = `Delete ${folders.length === 1 ? 'this run' : `these ${folders.length} runs`} for good, with all samples?`;
    if (!(await vscode.window.showWarningMessage(question, { modal: true }, 'Delete'))) return false;
    for (const folder of folders) await this.server.ask('sigmalens/deleteRun', { folder });
    return true;
  }

  /** Compares the given runs, and asks for those that are lacking. */
  async comparison(
    folders: string[],
  ): Promise<{ comparison: Comparison; changes: LineChange[] } | undefined> {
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
    return {
      comparison: [
        { record: earlier.record, result: earlier.result, name: earlier.name },
        { record: later.record, result: later.result, name: later.name },
      ],
      changes: await this.server.ask('sigmalens/changedLines', {
        earlier: earlier.folder,
        later: later.folder,
      }),
    };
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}

export function startTime({ started }: RunSummary): string {
  return new Date(started).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

async function showPage(uri: vscode.Uri): Promise<void> {
  const options = { enableScripts: true, localResourceRoots: [] };
  const host = vscode.window.createWebviewPanel(
    'sigmalens.report',
    basename(uri.fsPath),
    vscode.ViewColumn.One,
    options,
  );
  host.webview.html = new TextDecoder().decode(await vscode.workspace.fs.readFile(uri));
}

async function pickRun(runs: RunSummary[], placeHolder: string): Promise<RunSummary | undefined> {
  const items = runs.map((run) => ({
    label: `${run.name ?? run.subject} in ${basename(run.netlist)}`,
    description: run.outcome,
    detail: startTime(run),
    run,
  }));
  return (await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true }))?.run;
}
