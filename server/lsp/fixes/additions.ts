// Where new lines go: into the companion file if there is one, or if the netlist is an export that would lose them.
import { CreateFile, Position, TextDocumentEdit, TextEdit, type WorkspaceEdit } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { companionOf } from '../../netlist/text/companion';
import { splitLines } from '../../netlist/text/statements';
import type { Addition } from '../../protocol/messages';
import { generatorOf } from '../../study/generator';
import type { OpenNetlist } from '../documents/open-netlist';
import { insertAtEnd } from './insertions';

/** `uri` is the netlist's own. */
export function additionTo(netlist: OpenNetlist, uri: string, lines: string[]): Addition {
  if (lines.length === 0) return { uri, lines, edits: [] };
  if (!usesCompanion(netlist, uri)) return { uri, lines, edits: [insertAtEnd(netlist, lines)] };
  const companion = netlist.study.design?.netlist.companion;
  const present = splitLines(companion?.text ?? '');
  const end = Position.create(present.length - 1, present.at(-1)!.length);
  const lead = companion ? (end.character > 0 ? [''] : []) : [HEADING];
  const edits = [TextEdit.insert(end, [...lead, ...lines, ''].join('\n'))];
  return { uri: URI.file(companionOf(netlist.file)).toString(), lines, edits, isCompanion: true };
}

export function usesCompanion({ study, lines }: OpenNetlist, uri: string): boolean {
  if (!uri.startsWith('file:')) return false;
  return (
    study.design?.netlist.companion !== undefined || generatorOf(lines.slice(0, 20).join('\n')) !== undefined
  );
}

export function asWorkspaceEdit({ uri, edits, isCompanion }: Addition): WorkspaceEdit {
  if (!isCompanion) return { changes: { [uri]: edits } };
  return {
    documentChanges: [
      CreateFile.create(uri, { ignoreIfExists: true }),
      TextDocumentEdit.create({ uri, version: null }, edits),
    ],
  };
}

const HEADING = '* SigmaLens reads this after the netlist. An export leaves it alone.';
