import * as vscode from 'vscode';
import {
  CORNERS_COMMAND,
  DISTRIBUTION_COMMAND,
  ESTIMATE_COMMAND,
  OPEN_RUN_COMMAND,
  type RunSummary,
  type RunTarget,
} from '../server/protocol/messages';
import { currentNetlist } from './documents';
import { LanguageServer } from './language-server';
import { PastRuns } from './past-runs';
import { RunController } from './run-controller';
import { RunTree } from './run-tree';
import { tellingErrors } from './troubles';

let server: LanguageServer | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  server = new LanguageServer(context);
  const pastRuns = new PastRuns(server);
  const runs = new RunController(server, pastRuns, context.extensionUri);
  const tree = new RunTree(pastRuns);

  /** A lens passes its target, the editor's title bar a URI, and the palette nothing. */
  const starting = (sort: Partial<RunTarget>) => async (from?: RunTarget | vscode.Uri) => {
    const source = from ?? currentNetlist();
    if (source)
      return runs.start({ ...(source instanceof vscode.Uri ? { uri: source.toString() } : source), ...sort });
    void vscode.window.showInformationMessage('Open a SPICE netlist for SigmaLens to run.');
  };

  const registerCommand = vscode.commands.registerCommand;
  context.subscriptions.push(
    runs,
    tree,
    pastRuns,
    registerCommand(ESTIMATE_COMMAND, starting({})),
    registerCommand(DISTRIBUTION_COMMAND, starting({ kind: 'distribution' })),
    registerCommand(CORNERS_COMMAND, starting({ corner: 'all' })),
    registerCommand(OPEN_RUN_COMMAND, (folder: string) => tellingErrors(runs.open(folder))),
    registerCommand('sigmalens.compareRuns', (run?: RunSummary, selected?: RunSummary[]) => {
      const chosen = selected?.length === 2 ? selected : run ? [run] : [];
      return tellingErrors(runs.compare(chosen.map(({ folder }) => folder)));
    }),
    registerCommand('sigmalens.refreshRuns', () => pastRuns.refresh()),
    registerCommand('sigmalens.cancel', () => runs.cancel()),
  );
  await server.start();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
