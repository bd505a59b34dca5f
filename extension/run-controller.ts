import { posix } from 'node:path';
import * as vscode from 'vscode';
import type { Failure } from '../server/protocol/failure';
import type { PanelAction, RunTarget, RunView } from '../server/protocol/messages';
import type { RunEvent } from '../server/protocol/run';
import { otherUnsavedTexts, reveal } from './documents';
import type { LanguageServer } from './language-server';
import { Panel } from './panel';
import { applyEvent } from './run-view';
import { openSimulatorSettings, optionsFromSettings } from './settings';
import { announceFailure, explainUntrustedWorkspace } from './troubles';

interface Run {
  id: number;
  target: RunTarget;
  /** The server's path for the netlist, known from the first event on. */
  file?: string;
  view: RunView;
}

const SERVER_STOPPED: Failure = {
  kind: 'internal',
  message: 'The SigmaLens language server stopped. Its log is in the Output view, under SigmaLens.',
  diagnostics: [],
};

/** Owns the run that the panel shows. A run takes every core, so a new one replaces the last. */
export class RunController implements vscode.Disposable {
  private run: Run | undefined;
  private readonly panel: Panel;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: LanguageServer,
    extensionUri: vscode.Uri,
  ) {
    this.panel = new Panel(extensionUri, (action) => void this.perform(action));
    this.subscriptions = vscode.Disposable.from(
      this.panel,
      server.onDidStop(() => this.receive({ type: 'failure', failure: SERVER_STOPPED })),
      server.on('sigmalens/runEvent', ({ runId, netlist, event }) => {
        if (runId !== this.run?.id) return;
        this.run.file = netlist;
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
      spec: target.spec,
      state: 'running',
      notices: [],
    };
    const run = { id: (this.run?.id ?? 0) + 1, target, view };
    this.run = run;
    this.panel.open();
    this.show(run, view);

    const options = optionsFromSettings(uri);
    await this.server
      .send('sigmalens/startRun', { runId: run.id, target, options, otherUnsaved: otherUnsavedTexts() })
      .catch(() => this.receive({ type: 'failure', failure: SERVER_STOPPED }));
  }

  cancel(): void {
    if (this.run?.view.state !== 'running') return;
    this.show(this.run, { ...this.run.view, state: 'cancelling' });
    void this.server.send('sigmalens/cancelRun', { runId: this.run.id });
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private receive(event: RunEvent): void {
    if (!this.run || this.run.view.state === 'ended') return;
    this.show(this.run, applyEvent(this.run.view, event));
    if (event.type === 'failure' && !this.panel.visible) {
      void announceFailure(event.failure).then((remedy) => remedy && this.perform(remedy));
    }
  }

  private show(run: Run, view: RunView): void {
    run.view = view;
    this.panel.show(view);
    void vscode.commands.executeCommand('setContext', 'sigmalens.running', view.state === 'running');
  }

  private async perform(action: PanelAction): Promise<void> {
    if (!this.run) return;
    const { file, target } = this.run;
    switch (action.type) {
      case 'cancel':
        return this.cancel();
      case 'runAgain':
        return this.start(target);
      case 'openSimulatorSettings':
        return openSimulatorSettings();
      case 'reveal': {
        const { place } = action;
        return reveal(
          place.file === file ? vscode.Uri.parse(target.uri) : vscode.Uri.file(place.file),
          place,
        );
      }
    }
  }
}
