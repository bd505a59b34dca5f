import { basename, posix, resolve } from 'node:path';
import * as vscode from 'vscode';
import type { Remedy } from '../server/protocol/guidance';
import type { PanelAction, PanelState, RunTarget, RunView } from '../server/protocol/messages';
import { ALL_CORNERS, type RunEvent } from '../server/protocol/run';
import { toGoOn, toHalfTheError } from './continuation';
import { reveal, showNewNetlist } from './documents';
import type { LanguageServer } from './language-server';
import { Panel, PANEL_TYPE } from './panel';
import type { PastRuns } from './past-runs';
import { applyEvent } from './run-view';
import { openSimulatorSettings, optionsFromSettings } from './settings';
import { applyChanges, proposeTunes } from './sizes';
import { announceFailure, explainUntrustedWorkspace, SERVER_STOPPED, tellingErrors } from './troubles';

interface Run {
  target: RunTarget;
  /** The server's path for the netlist, known from the first event on. */
  file?: string;
  view: RunView;
}

/** Owns the live run and what the panel shows. A run takes every core, so a new one replaces the last. */
export class RunController implements vscode.Disposable {
  private live: (Run & { id: number }) | undefined;
  /** Looking at a past run, or at a comparison, lets the live one go on. */
  private shown: Run | undefined;
  private readonly panel: Panel;
  private readonly subscriptions: vscode.Disposable;
  private readonly liveChanges = new vscode.EventEmitter<RunView>();

  readonly onDidChangeLive = this.liveChanges.event;

  constructor(
    private readonly server: LanguageServer,
    private readonly pastRuns: PastRuns,
    extensionUri: vscode.Uri,
  ) {
    this.panel = new Panel(extensionUri, (action) => void tellingErrors(this.perform(action, this.shown)));
    this.subscriptions = vscode.Disposable.from(
      this.panel,
      this.liveChanges,
      vscode.window.registerWebviewPanelSerializer(PANEL_TYPE, {
        deserializeWebviewPanel: (host, state?: PanelState) => this.restore(host, state?.folder),
      }),
      pastRuns.onDidChange(() => this.updateStaleness()),
      server.onDidStop(() => this.receive({ type: 'failure', failure: SERVER_STOPPED })),
      server.onRunEvent(({ runId, netlist, event }) => {
        if (runId !== this.live?.id) return;
        this.live.file = netlist;
        this.receive(event);
      }),
    );
  }

  async start(target: RunTarget): Promise<void> {
    if (!vscode.workspace.isTrusted) return void explainUntrustedWorkspace();
    this.cancel();

    const uri = vscode.Uri.parse(target.uri);
    const view: RunView = {
      netlist: posix.basename(uri.path),
      spec: target.kind === 'sizing' ? 'Sizing' : (target.metric ?? target.spec),
      state: 'running',
      notices: [],
      geometry: target.kind === 'extraction' ? {} : undefined,
    };
    const run = { id: this.server.newRunId(), target, view };
    this.live = run;
    this.bringUp(run);

    await this.server
      .send('sigmalens/startRun', {
        runId: run.id,
        target,
        options: { ...optionsFromSettings(uri), ...target.options },
      })
      .catch(() => this.receive({ type: 'failure', failure: SERVER_STOPPED }));
  }

  /** A netlist that does not say what may change gets a proposal first. */
  async size(target: RunTarget, remedies?: Remedy[]): Promise<void> {
    const offer = await this.server.ask('sigmalens/tuneOffer', { uri: target.uri, remedies });
    await (offer ? proposeTunes(target.uri, offer) : this.start({ ...target, kind: 'sizing' }));
  }

  showLive(): void {
    if (this.live) this.bringUp(this.live);
  }

  cancel(): void {
    if (this.live?.view.state !== 'running') return;
    this.update(this.live, { ...this.live.view, state: 'cancelling' });
    void this.server.send('sigmalens/cancelRun', { runId: this.live.id });
  }

  async open(folder: string): Promise<void> {
    const { record, result, stale, applied } = await this.pastRuns.open(folder);
    const { live } = this;
    if (
      live &&
      (result ? live.view.folder === folder : live.view.state !== 'ended' && live.file === record.netlist)
    ) {
      return this.bringUp(live, { ...live.view, stale, applied });
    }
    if (!result)
      throw new Error(
        'This run has no result: it is going on elsewhere, or it was killed and can be resumed from its lens.',
      );
    // Only the question is taken from the folder. What may be executed is for the settings to say.
    const { spec, corner, metric, set } = record.options;
    const kind = record.kind === 'distribution' || record.kind === 'sizing' ? record.kind : undefined;
    this.bringUp({
      target: {
        uri: vscode.Uri.file(record.netlist).toString(),
        kind,
        spec,
        corner,
        metric,
        options: { set },
      },
      view: {
        netlist: basename(record.netlist),
        state: 'ended',
        notices: [],
        result,
        folder,
        stale,
        applied,
      },
    });
  }

  async compare(folders: string[]): Promise<void> {
    const comparison = await this.pastRuns.comparison(folders);
    if (!comparison) return;
    this.shown = undefined;
    this.panel.open();
    this.panel.show({ type: 'compare', comparison });
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /** After a reload the panel shows its run again, or closes if it had none that is still kept. */
  private async restore(host: vscode.WebviewPanel, folder: string | undefined): Promise<void> {
    if (!folder || this.panel.exists) return void host.dispose();
    this.panel.adopt(host);
    await this.open(folder).catch(() => void host.dispose());
  }

  private receive(event: RunEvent): void {
    const run = this.live;
    if (!run || run.view.state === 'ended') return;
    this.update(run, applyEvent(run.view, event));
    if (event.type === 'failure' && !(this.panel.visible && this.shown === run)) {
      void announceFailure(event.failure).then((remedy) => remedy && this.perform(remedy, run));
    }
  }

  private bringUp(run: Run, view = run.view): void {
    this.shown = run;
    this.panel.open();
    this.update(run, view);
  }

  private update(run: Run, view: RunView): void {
    run.view = view;
    if (run === this.live) this.liveChanges.fire(view);
    if (run === this.shown) this.panel.show({ type: 'show', view });
    void vscode.commands.executeCommand(
      'setContext',
      'sigmalens.running',
      this.live?.view.state === 'running',
    );
  }

  private async updateStaleness(): Promise<void> {
    const run = this.shown;
    if (!run?.view.folder) return;
    // A run whose folder has been deleted stays on show as it is.
    const kept = await this.pastRuns.open(run.view.folder).catch(() => undefined);
    const { stale = false, applied = false } = run.view;
    if (kept && (kept.stale !== stale || kept.applied !== applied))
      this.update(run, { ...run.view, stale: kept.stale, applied: kept.applied });
  }

  private async perform(action: PanelAction, run: Run | undefined): Promise<void> {
    if (action.type === 'cancel') return this.cancel();
    if (!run) return;
    const { file, target } = run;
    const { folder, result } = run.view;
    const uriOf = (path: string): vscode.Uri =>
      path === file ? vscode.Uri.parse(target.uri) : vscode.Uri.file(path);
    switch (action.type) {
      case 'runAgain':
        return this.start({
          ...target,
          options: { method: target.options?.method, set: target.options?.set },
        });
      case 'resume':
        if (folder) await this.start({ ...target, options: toGoOn(await this.pastRuns.open(folder)) });
        return;
      case 'size':
        return this.size({ uri: target.uri }, action.remedies);
      case 'apply':
        if (result?.kind !== 'sizing') return;
        await applyChanges(result.changes, uriOf);
        // Undo goes to the editor that has the focus.
        return reveal(uriOf(result.changes[0].file), result.changes[0]);
      case 'estimate': {
        const rows = result?.kind === 'sizing' ? result.rows : [];
        return this.start({
          uri: target.uri,
          corner: rows.some(({ corner }) => corner) ? ALL_CORNERS : undefined,
        });
      }
      case 'halveError': {
        const options = folder && toHalfTheError(await this.pastRuns.open(folder));
        if (options) await this.start({ ...target, options });
        return;
      }
      case 'openSimulatorSettings':
        return openSimulatorSettings();
      case 'openSubcircuit':
        if (run.view.geometry?.subcircuit) await showNewNetlist(run.view.geometry.subcircuit);
        return;
      case 'reveal':
        return reveal(uriOf(action.place.file), action.place);
      case 'replay':
        if (folder) await this.pastRuns.replay(resolve(folder, action.row ?? ''), action.sample);
        return;
      case 'export':
        if (folder) await this.pastRuns.export(folder, action.format);
        return;
      case 'compare':
        if (folder) await this.compare([folder]);
    }
  }
}
