import * as vscode from 'vscode';
import { ESTIMATE_COMMAND, type RunTarget } from '../server/protocol/messages';
import { currentNetlist } from './documents';
import { LanguageServer } from './language-server';
import { RunController } from './run-controller';

let server: LanguageServer | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  server = new LanguageServer(context);
  const runs = new RunController(server, context.extensionUri);

  /** A lens passes its target, the editor's title bar a URI, and the palette nothing. */
  async function estimate(from?: RunTarget | vscode.Uri): Promise<void> {
    const source = from ?? currentNetlist();
    if (source) return runs.start(source instanceof vscode.Uri ? { uri: source.toString() } : source);
    void vscode.window.showInformationMessage('Open a SPICE netlist to estimate its failure rate.');
  }

  context.subscriptions.push(
    runs,
    vscode.commands.registerCommand(ESTIMATE_COMMAND, estimate),
    vscode.commands.registerCommand('sigmalens.cancel', () => runs.cancel()),
  );
  await server.start();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
