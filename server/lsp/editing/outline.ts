// A document's structure, for the outline and for folding.
import { Range, SymbolKind, type DocumentSymbol, type FoldingRange } from 'vscode-languageserver';
import { assignmentsOf, leadingWords } from '../../netlist/text/blocks';
import { includeTarget } from '../../netlist/text/includes';
import type { Statement } from '../../netlist/text/statements';
import { OPENERS } from '../../study/control/commands';
import type { OpenNetlist } from '../documents/open-netlist';
import { lastLineOf, statementsOf } from '../documents/statements-at';
import { measureDefinedBy } from './symbols';

type Entry = [name: string, kind: SymbolKind, detail?: string];

const CLOSERS: Record<string, string | undefined> = {
  '.subckt': '.ends',
  '.control': '.endc',
  '.lib': '.endl',
  '.if': '.endif',
};

export function outlineOf(netlist: OpenNetlist): DocumentSymbol[] {
  const statements = statementsOf(netlist);
  const ends = regionsOf(statements);
  const top: DocumentSymbol[] = [];
  const open: DocumentSymbol[] = [];
  for (const statement of statements) {
    while (open.length > 0 && open.at(-1)!.range.end.line < statement.line - 1) open.pop();
    const through = (line: number): Range =>
      Range.create(statement.line - 1, 0, line - 1, netlist.lines[line - 1].length);
    for (const [name, kind, detail] of entriesOf(statement).filter(([name]) => name)) {
      const range = through(ends.get(statement) ?? lastLineOf(statement));
      const symbol = { name, kind, detail, range, selectionRange: through(statement.line), children: [] };
      (open.at(-1)?.children ?? top).push(symbol);
      if (ends.has(statement)) open.push(symbol);
    }
  }
  return top;
}

/** Blocks fold down to their closing line, and a continued statement to its first. */
export function foldsOf(netlist: OpenNetlist): FoldingRange[] {
  const statements = statementsOf(netlist);
  const ends = regionsOf(statements);
  return statements
    .map((statement) => ({
      startLine: statement.line - 1,
      endLine: ends.has(statement) ? ends.get(statement)! - 2 : lastLineOf(statement) - 1,
    }))
    .filter(({ startLine, endLine }) => endLine > startLine);
}

/** The closing line of each statement that opens a block and is closed. */
function regionsOf(statements: Statement[]): Map<Statement, number> {
  const ends = new Map<Statement, number>();
  const open: { opener: Statement; closer: string }[] = [];
  for (const statement of statements.filter(({ kind }) => kind !== 'annotation')) {
    const { kind, keyword } = statement;
    const closer =
      kind === 'command' ? OPENERS.has(keyword) && 'end' : keyword[0] === '.' && CLOSERS[keyword];
    if (closer && !includeTarget(statement)) open.push({ opener: statement, closer });
    const closed = open.findLastIndex((region) => region.closer === keyword);
    if (closed >= 0) ends.set(open.splice(closed)[0].opener, statement.line);
  }
  return ends;
}

function entriesOf(statement: Statement): Entry[] {
  const { kind, keyword, written } = statement;
  const measure = measureDefinedBy(statement);
  if (measure) return [[measure, SymbolKind.Property, 'measure']];
  if (kind === 'command') return [];
  if (kind === 'annotation') {
    const [, name, rest] = /^\S*\s*(?:([^\s:]+)\s*:\s)?\s*(.*)/.exec(written) ?? [];
    if (keyword === 'tune' || keyword === 'minimize') return [[written, SymbolKind.Operator]];
    if (keyword === 'vary') return [[`vary ${rest}`, SymbolKind.Operator]];
    if (keyword === 'fail') return [[name ?? rest, SymbolKind.Event, name && `fails if ${rest}`]];
    return keyword === 'corner' ? [[name ?? rest, SymbolKind.EnumMember, name && rest]] : [];
  }
  const words = (): string[] => leadingWords(statement).map(({ start, end }) => written.slice(start, end));
  if (keyword === '.control') return [['.control', SymbolKind.Namespace]];
  if (keyword === '.subckt') return [[words()[0], SymbolKind.Class, words().slice(1).join(' ')]];
  if (keyword === '.lib' && !includeTarget(statement)) return [[words()[0], SymbolKind.Module, 'section']];
  if (keyword[0] === 'x') return [[written.slice(0, keyword.length), SymbolKind.Object, words().at(-1)]];
  const [, name, type] = /^\S+\s+([^\s(=]+)\s*(\(|\w*)/.exec(written) ?? [];
  if (keyword === '.model') return [[name, SymbolKind.Struct, type]];
  if (keyword === '.func' || (keyword === '.param' && type === '(')) return [[name, SymbolKind.Function]];
  if (keyword !== '.param') return [];
  return [...assignmentsOf(statement)].map(([key, { token }]) => [key, SymbolKind.Variable, token.text]);
}
