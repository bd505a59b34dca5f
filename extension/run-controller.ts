import { basename, posix } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import * as vscode from 'vscode';
import type { PanelAction, PanelState, RunTarget, RunView } from '../server/protocol/messages';
import type { RunEvent } from '../server/protocol/run';
import { toGoOn } from './continuation';
import type { LanguageServer } from './language-server';
import { Panel, PANEL_TYPE } from './panel';
import { performOn, type Run } from './panel-actions';
import type { PastRuns } from './past-runs';
import { applyEvent, targetOf } from './run-view';
import { optionsFromSettings } from './settings';
import { announceFailure, explainUntrustedWorkspace, SERVER_STOPPED, tellingErrors } from './troubles';

/** A run that a reload has cut off takes a moment to let go of its folder. */
const LETTING_GO = { tries: 50, pauseMs: 200 };

/** What the panel calls a run that is about all the specs. */
const SUBJECTS: Record<string, string | undefined> = { sizing: 'Sizing', signoff: 'Sign-off' };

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
        deserializeWebviewPanel: (host, state?: PanelState) => this.restore(host, state),
      }),
      pastRuns.onDidChange(() => this.updateStaleness()),
      server.onDidStop(() => this.receive({ type: 'failure', failure: SERVER_STOPPED })),
      server.onRunEvent(({ runId, netlist, event }) => {
        if (runId !== this.live?.id) return;
        this.live.file = netlist;
        if (this.live.target.uri.startsWith('file:')) this.live.view.netlist = basename(netlist);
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
      spec: SUBJECTS[target.kind ?? 'estimate'] ?? target.metric ?? target.spec,
      state: 'running',
      notices: [],
      geometry: target.kind === 'extraction' ? {} : undefined,
    };
    const run: Run & { id: number } = { id: this.server.newRunId(), target, view };
    this.live = run;
    this.bringUp(run);
    if (view.geometry) run.version = await this.server.ask('sigmalens/geometryVersion', { uri: target.uri });

    await this.server
      .send('sigmalens/startRun', {
        runId: run.id,
        target,
        options: { ...optionsFromSettings(uri), ...target.options },
      })
      .catch(() => this.receive({ type: 'failure', failure: SERVER_STOPPED }));
  }

  /** Undefined if it could not start, or another run took its place. */
  async toItsEnd(target: RunTarget): Promise<RunView | undefined> {
    await this.start(target);
    const run = this.live;
    if (run?.target !== target) return undefined;
    while (this.live === run && run.view.state !== 'ended') {
      await new Promise((resolve) => {
        const listener = this.onDidChangeLive(() => resolve(listener.dispose()));
      });
    }
    return run.view.state === 'ended' ? run.view : undefined;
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
    const { record, result, name, stale, applied, isRunning } = await this.pastRuns.open(folder);
    const { live } = this;
    if (live?.view.folder === folder) return this.bringUp(live, { ...live.view, stale, applied, name });
    if (isRunning && !result) throw new Error('This run is going on elsewhere. Open it when it has ended.');
    this.bringUp({
      target: targetOf(record, vscode.Uri.file(record.netlist).toString()),
      view: {
        netlist: basename(record.netlist),
        state: 'ended',
        notices: [],
        result,
        folder,
        name,
        stale,
        applied,
      },
    });
  }

  async compare(folders: string[]): Promise<void> {
    const compared = await this.pastRuns.comparison(folders);
    if (!compared) return;
    this.shown = undefined;
    this.panel.open();
    this.panel.show({ type: 'compare', ...compared });
  }

  async delete(folders: string[]): Promise<void> {
    if (!(await this.pastRuns.delete(folders))) return;
    const { shown } = this;
    if (shown && folders.includes(shown.view.folder ?? '')) {
      const notices = [{ code: 'deleted', message: 'This run has been deleted.' }];
      this.update(shown, { netlist: shown.view.netlist, state: 'ended', notices });
    }
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /** After a reload the panel shows its run again, and goes on with one that the reload cut off. */
  private async restore(host: vscode.WebviewPanel, { folder, wasRunning }: PanelState = {}): Promise<void> {
    if (!folder || this.panel.exists) return void host.dispose();
    this.panel.adopt(host);
    try {
      let run = await this.pastRuns.open(folder);
      for (let tries = 0; wasRunning && run.isRunning && tries < LETTING_GO.tries; tries++) {
        await setTimeout(LETTING_GO.pauseMs);
        run = await this.pastRuns.open(folder);
      }
      await this.open(folder);
      const isCutOff =
        wasRunning && !run.isRunning && !run.stale && (run.result?.status ?? 'cancelled') === 'cancelled';
      if (isCutOff && vscode.workspace.isTrusted)
        await this.start({ ...this.shown!.target, options: toGoOn(run) });
    } catch {
      host.dispose();
    }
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
    if (!run) return;
    const { folder, stale = false, applied = false, name } = run.view;
    const { uri } = run.target;
    // A run whose folder has been deleted stays on show as it is.
    const now = folder
      ? await this.pastRuns.open(folder).catch(() => undefined)
      : run.version && {
          stale: run.version !== (await this.server.ask('sigmalens/geometryVersion', { uri })),
          applied,
          name,
        };
    if (now && (now.stale !== stale || now.applied !== applied || now.name !== name))
      this.update(run, { ...run.view, stale: now.stale, applied: now.applied, name: now.name });
  }

  private async perform(action: PanelAction, run: Run | undefined): Promise<void> {
    if (action.type === 'cancel') return this.cancel();
    if (run) await performOn(run, action, { runs: this, pastRuns: this.pastRuns, server: this.server });
  }
}
