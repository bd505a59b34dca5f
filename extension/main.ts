import * as vscode from 'vscode';
import {
  ADD_SPEC_COMMAND,
  CORNERS_COMMAND,
  DISTRIBUTION_COMMAND,
  ESTIMATE_COMMAND,
  EXTRACT_COMMAND,
  NOMINAL_COMMAND,
  OPEN_COMPANION_COMMAND,
  OPEN_RUN_COMMAND,
  SIZE_COMMAND,
  type RunSummary,
  type RunTarget,
  type SpecRequest,
} from '../server/protocol/messages';
import { addSpec } from './add-spec';
import { showCheckup } from './doctor';
import { claimFastCapLists, coveredNetlist, currentGeometry, currentNetlist } from './documents';
import { openExample } from './examples';
import { LanguageServer } from './language-server';
import { pickMethod } from './method-picker';
import { NominalRuns } from './nominal-runs';
import { sizeOrPropose } from './panel-actions';
import { PastRuns } from './past-runs';
import { RunController } from './run-controller';
import { RunTree } from './run-tree';
import { SimulatorLog } from './simulator-log';
import { SpecTests } from './spec-tests';
import { STATUS_COMMAND, StatusItem } from './status-item';
import { tellingErrors } from './troubles';

type Handler = (from?: RunTarget | vscode.Uri) => Promise<void>;

let running: LanguageServer | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = (running = new LanguageServer(context));
  const pastRuns = new PastRuns(server);
  const runs = new RunController(server, pastRuns, context.extensionUri);
  const tree = new RunTree(pastRuns);
  const log = new SimulatorLog(server);
  const nominal = new NominalRuns(server, log);
  const status = new StatusItem(runs);

  const starting = (sort: Partial<RunTarget>): Handler =>
    onNetlist((target) => runs.start({ ...target, ...sort }));

  const registerCommand = vscode.commands.registerCommand;
  context.subscriptions.push(
    runs,
    tree,
    pastRuns,
    log,
    status,
    new SpecTests(server, runs, pastRuns),
    claimFastCapLists(),
    registerCommand(OPEN_COMPANION_COMMAND, (uri: string) =>
      vscode.window.showTextDocument(vscode.Uri.parse(uri)),
    ),
    registerCommand('sigmalens.nameRun', ({ folder }: RunSummary) => tellingErrors(pastRuns.rename(folder))),
    registerCommand('sigmalens.deleteRun', (run: RunSummary, selected: RunSummary[] = [run]) =>
      tellingErrors(runs.delete(selected.flatMap(({ folder }) => folder ?? []))),
    ),
    registerCommand(
      NOMINAL_COMMAND,
      onNetlist(({ uri }) => nominal.show(uri)),
    ),
    registerCommand(
      ADD_SPEC_COMMAND,
      onNetlist((request) => addSpec(request, { server, nominal, runs })),
    ),
    registerCommand(
      'sigmalens.estimateWithMethod',
      onNetlist(async (target) => {
        const method = await pickMethod();
        if (method) await runs.start({ ...target, options: { method } });
      }),
    ),
    registerCommand('sigmalens.openExample', () => tellingErrors(openExample(context))),
    registerCommand('sigmalens.doctor', () => tellingErrors(showCheckup(server))),
    registerCommand('sigmalens.showLog', () => log.show()),
    registerCommand('sigmalens.getStarted', () =>
      vscode.commands.executeCommand('workbench.action.openWalkthrough', `${context.extension.id}#start`),
    ),
    registerCommand(STATUS_COMMAND, () => status.act()),
    registerCommand(ESTIMATE_COMMAND, starting({})),
    registerCommand(DISTRIBUTION_COMMAND, starting({ kind: 'distribution' })),
    registerCommand(CORNERS_COMMAND, starting({ kind: 'signoff' })),
    registerCommand(
      SIZE_COMMAND,
      onNetlist((target) => sizeOrPropose(target, { runs, server })),
    ),
    registerCommand(
      EXTRACT_COMMAND,
      onGeometry((uri) => runs.start({ uri, kind: 'extraction' })),
    ),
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

/** A lens passes its target, the editor's title bar a URI, and the palette nothing. */
function onNetlist(act: (target: RunTarget & SpecRequest) => Promise<unknown>): Handler {
  return async (from) => {
    const source = from ?? currentNetlist() ?? coveredNetlist();
    if (source) return tellingErrors(act(source instanceof vscode.Uri ? { uri: source.toString() } : source));
    if (
      await vscode.window.showInformationMessage('Open a SPICE netlist for SigmaLens to run.', 'Open Example')
    )
      await vscode.commands.executeCommand('sigmalens.openExample');
  };
}

function onGeometry(act: (uri: string) => Promise<unknown>): Handler {
  return async (from) => {
    const source = from ?? currentGeometry();
    if (source) return tellingErrors(act(source instanceof vscode.Uri ? source.toString() : source.uri));
    void vscode.window.showInformationMessage('Open a FastCap file (.qui or .lst) for SigmaLens to extract.');
  };
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
