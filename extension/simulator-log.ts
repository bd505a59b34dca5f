import * as vscode from 'vscode';
import type { LanguageServer } from './language-server';
import { logLinesOf } from './log-lines';

/** The output channel: what ngspice said in each run, with the user's lines that it is about. */
export class SimulatorLog implements vscode.Disposable {
  private readonly channel = vscode.window.createOutputChannel('SigmaLens ngspice');
  private readonly subscription: vscode.Disposable;
  private lastRun: number | undefined;

  constructor(server: LanguageServer) {
    this.subscription = server.onRunEvent(({ runId, netlist, event }) => {
      const lines = logLinesOf(event);
      if (lines.length === 0) return;
      if (runId !== this.lastRun) lines.unshift('', `== ${new Date().toLocaleTimeString()} ${netlist}`);
      this.lastRun = runId;
      this.channel.appendLine(lines.join('\n'));
    });
  }

  show(): void {
    this.channel.show(true);
  }

  dispose(): void {
    this.subscription.dispose();
    this.channel.dispose();
  }
}
