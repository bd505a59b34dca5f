import { Position, TextEdit } from 'vscode-languageserver';
import type { OpenNetlist } from '../documents/open-netlist';
import { statementsOf } from '../documents/statements-at';

export interface Fix {
  title: string;
  edits: TextEdit[];
  /** It is right for only one of the things that the author may have meant. */
  isGuess?: boolean;
}

/** Adds whole lines below a line, which counts from 1. The editor puts in the document's own line ending. */
export function insertAfter({ lines }: OpenNetlist, line: number, added: string[]): TextEdit {
  return TextEdit.insert(Position.create(line - 1, lines[line - 1].length), `\n${added.join('\n')}`);
}

/** Adds lines at the top level, where a `.param` has the last word. */
export function insertAtEnd(netlist: OpenNetlist, added: string[]): TextEdit {
  return insertAfter(netlist, lastCircuitLine(netlist), added);
}

/** The line before `.end`, or else the last that is not blank. */
export function lastCircuitLine(netlist: OpenNetlist): number {
  const end = statementsOf(netlist).findLast(({ kind, keyword }) => kind === 'card' && keyword === '.end');
  return Math.max(1, end ? end.line - 1 : netlist.lines.findLastIndex((line) => line.trim()) + 1);
}

export function unused(name: string, taken: Set<string>): string {
  let candidate = name;
  for (let count = 2; taken.has(candidate); count++) candidate = `${name}_${count}`;
  return candidate;
}
