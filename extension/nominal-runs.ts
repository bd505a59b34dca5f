import * as vscode from 'vscode';
import type { Nominal } from '../server/protocol/result';
import type { RunEvent } from '../server/protocol/run';
import { isEnd } from '../server/protocol/messages';
import { reveal } from './documents';
import type { LanguageServer } from './language-server';
import { openSimulatorSettings, optionsFromSettings } from './settings';
import type { SimulatorLog } from './simulator-log';
import { announceFailure, explainUntrustedWorkspace, SERVER_STOPPED } from './troubles';

/** Single simulations. They need no panel, and leave an estimate that is going on alone. */
export class NominalRuns {
  constructor(
    private readonly server: LanguageServer,
    private readonly log: SimulatorLog,
  ) {}

  async show(uri: string): Promise<void> {
    if (await this.run(uri)) this.log.show();
  }

  /** Undefined if it was cancelled, or if it failed and the user has been told. */
  async run(uri: string): Promise<Nominal | undefined> {
    if (!vscode.workspace.isTrusted) return void explainUntrustedWorkspace();
    const progress = {
      location: vscode.ProgressLocation.Notification,
      title: 'Simulating the nominal point',
      cancellable: true,
    };
    const end = await vscode.window.withProgress(progress, (_, token) => this.simulate(uri, token));
    if (end?.event.type === 'nominal') return end.event.nominal;
    if (end?.event.type !== 'failure') return undefined;
    void announceFailure(end.event.failure).then((remedy) => {
      if (remedy?.type === 'reveal') {
        const { place } = remedy;
        return reveal(
          place.file === end.netlist ? vscode.Uri.parse(uri) : vscode.Uri.file(place.file),
          place,
        );
      }
      return remedy && (remedy.type === 'runAgain' ? this.show(uri) : openSimulatorSettings());
    });
    return undefined;
  }

  private async simulate(uri: string, token: vscode.CancellationToken): Promise<Ending | undefined> {
    const { server } = this;
    const runId = server.newRunId();
    const listeners: vscode.Disposable[] = [];
    const ending = await new Promise<Ending | undefined>((resolve) => {
      const stopped = (): void => resolve({ event: { type: 'failure', failure: SERVER_STOPPED } });
      listeners.push(
        server.onRunEvent((params) => params.runId === runId && isEnd(params.event) && resolve(params)),
        server.onDidStop(stopped),
        token.onCancellationRequested(() => {
          void server.send('sigmalens/cancelRun', { runId });
          resolve(undefined);
        }),
      );
      const options = optionsFromSettings(vscode.Uri.parse(uri));
      server.send('sigmalens/startRun', { runId, target: { uri, kind: 'nominal' }, options }).catch(stopped);
    });
    vscode.Disposable.from(...listeners).dispose();
    return ending;
  }
}

interface Ending {
  event: RunEvent;
  netlist?: string;
}
