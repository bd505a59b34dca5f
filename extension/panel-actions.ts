// What the panel's buttons and links do.
import { resolve } from 'node:path';
import * as vscode from 'vscode';
import type { Remedy } from '../server/protocol/guidance';
import type { PanelAction, RunTarget, RunView } from '../server/protocol/messages';
import { toGoOn, toHalfTheError } from './continuation';
import { addLines, reveal, showNewNetlist } from './documents';
import type { LanguageServer } from './language-server';
import type { PastRuns } from './past-runs';
import { openSimulatorSettings } from './settings';
import { applyChanges, proposeTunes } from './sizes';

export interface Run {
  target: RunTarget;
  /** The server's path for the netlist, known from the first event on. */
  file?: string;
  view: RunView;
  /** For an extraction, which is not kept: that of its files as it began. */
  version?: string;
}

interface Means {
  runs: {
    start(target: RunTarget): Promise<void>;
    compare(folders: string[]): Promise<void>;
    delete(folders: string[]): Promise<void>;
  };
  pastRuns: PastRuns;
  server: LanguageServer;
}

export async function performOn(
  { file, target, view }: Run,
  action: PanelAction,
  means: Means,
): Promise<void> {
  const { runs, pastRuns, server } = means;
  const { folder, result } = view;
  const { uri } = target;
  // An untitled document goes by a made-up path.
  const uriOf = (path: string): vscode.Uri =>
    path === file && !uri.startsWith('file:') ? vscode.Uri.parse(uri) : vscode.Uri.file(path);
  switch (action.type) {
    case 'runAgain': {
      const { method, set, samples } = target.options ?? {};
      return runs.start({ ...target, options: { method, set, samples } });
    }
    case 'resume':
    case 'halveError': {
      const options =
        folder && (action.type === 'resume' ? toGoOn : toHalfTheError)(await pastRuns.open(folder));
      return options ? runs.start({ ...target, options }) : undefined;
    }
    case 'addSpec': {
      // The server knows only the netlists that are open.
      await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
      const addition = await server.ask('sigmalens/specAddition', { uri, ...action });
      await addLines(addition);
      return runs.start({ uri, spec: addition.name });
    }
    case 'size':
      return sizeOrPropose({ uri }, means, action.remedies);
    case 'apply':
      if (result?.kind !== 'sizing') return;
      await applyChanges(result.changes, uriOf);
      // Undo goes to the editor that has the focus.
      return reveal(uriOf(result.changes[0].file), result.changes[0]);
    case 'estimate':
      return runs.start({
        uri,
        kind: result?.kind === 'sizing' && result.rows.length > 1 ? 'signoff' : undefined,
      });
    case 'openSimulatorSettings':
      return openSimulatorSettings();
    case 'openSubcircuit':
      return view.geometry?.subcircuit ? showNewNetlist(view.geometry.subcircuit) : undefined;
    case 'reveal':
      return reveal(uriOf(action.place.file), action.place);
  }
  if (!folder) return;
  if (action.type === 'replay') await pastRuns.replay(resolve(folder, action.row ?? ''), action.sample);
  if (action.type === 'export') await pastRuns.export(folder, action.format);
  if (action.type === 'compare') await runs.compare([folder]);
  if (action.type === 'rename') await pastRuns.rename(folder);
  if (action.type === 'delete') await runs.delete([folder]);
}

/** A netlist that does not say what may change gets a proposal first. */
export async function sizeOrPropose(
  target: RunTarget,
  { runs, server }: Pick<Means, 'runs' | 'server'>,
  remedies?: Remedy[],
): Promise<void> {
  await vscode.workspace.openTextDocument(vscode.Uri.parse(target.uri));
  const offer = await server.ask('sigmalens/tuneOffer', { uri: target.uri, remedies });
  await (offer ? proposeTunes(target.uri, offer) : runs.start({ ...target, kind: 'sizing' }));
}
