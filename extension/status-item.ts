import * as vscode from 'vscode';
import { formatCount } from '../server/protocol/format';
import {
  ADD_SPEC_COMMAND,
  CORNERS_COMMAND,
  DISTRIBUTION_COMMAND,
  ESTIMATE_COMMAND,
  NOMINAL_COMMAND,
  SIZE_COMMAND,
  type RunView,
} from '../server/protocol/messages';
import { currentNetlist } from './documents';
import type { RunController } from './run-controller';

export const STATUS_COMMAND = 'sigmalens.status';

const MENU = [
  { label: 'Estimate failure rate', command: ESTIMATE_COMMAND },
  { label: 'Estimate with method…', command: 'sigmalens.estimateWithMethod' },
  { label: 'Sign off', command: CORNERS_COMMAND },
  { label: 'Size to pass', command: SIZE_COMMAND },
  { label: 'Show distribution', command: DISTRIBUTION_COMMAND },
  { label: 'Run nominal', command: NOMINAL_COMMAND },
  { label: 'Add a spec…', command: ADD_SPEC_COMMAND },
  { label: 'Show ngspice output', command: 'sigmalens.showLog' },
  { label: 'Check ngspice', command: 'sigmalens.doctor' },
  { label: 'Open example…', command: 'sigmalens.openExample' },
  { label: 'Get started', command: 'sigmalens.getStarted' },
];

/** In the status bar: a run's progress while it goes, and otherwise a menu while a netlist is in view. */
export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('status', vscode.StatusBarAlignment.Left);
  private readonly subscriptions: vscode.Disposable;
  private running: RunView | undefined;

  constructor(private readonly runs: RunController) {
    this.item.name = 'SigmaLens';
    this.item.command = STATUS_COMMAND;
    this.subscriptions = vscode.Disposable.from(
      this.item,
      vscode.window.onDidChangeVisibleTextEditors(() => this.update()),
      runs.onDidChangeLive((view) => {
        this.running = view.state === 'ended' ? undefined : view;
        this.update();
      }),
    );
    this.update();
  }

  async act(): Promise<void> {
    if (this.running) return this.runs.showLive();
    const chosen = await vscode.window.showQuickPick(MENU, { placeHolder: 'SigmaLens' });
    if (chosen) await vscode.commands.executeCommand(chosen.command);
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private update(): void {
    const { item, running } = this;
    const simulations = formatCount(running?.progress?.simulations ?? 0);
    const work = running?.geometry ? 'extracting' : `${simulations} simulations`;
    item.text = running ? `$(sync~spin) SigmaLens: ${work}` : '$(graph-line) SigmaLens';
    item.tooltip = running
      ? `${running.netlist}: ${running.progress?.phase ?? 'Starting'}`
      : 'Run this netlist';
    if (running || currentNetlist()) item.show();
    else item.hide();
  }
}
