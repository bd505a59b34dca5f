import { isCompanion } from '../../netlist/text/companion';
import { splitStatements, type Statement } from '../../netlist/text/statements';
import type { Study } from '../../study/study';

interface Text {
  file: string;
  lines: string[];
  study: Study;
  isExcerpt: boolean;
}

const cache = new WeakMap<Text, Statement[]>();

/** A document's own statements. An include has no title, so a dot line counts even when it is the first. */
export function statementsOf(netlist: Text): Statement[] {
  const { file, lines, study } = netlist;
  const hasTitle = !isCompanion(file) && !/^\s*\./.test(lines[0]);
  const read = hasTitle && !netlist.isExcerpt ? study.design?.netlist.root.source.statements : undefined;
  if (!cache.has(netlist)) cache.set(netlist, read ?? splitStatements(file, lines.join('\n'), hasTitle));
  return cache.get(netlist)!;
}

export function statementAt(netlist: Text, line: number): Statement | undefined {
  return statementsOf(netlist).find((statement) => standsOn(statement, line));
}

/** Comments may lie between a statement's lines, and are no part of it. */
export function standsOn({ pieces }: Statement, line: number): boolean {
  return pieces.some((value, index) => index % 3 === 1 && value === line);
}

export function lastLineOf({ pieces }: Statement): number {
  return pieces[pieces.length - 2];
}

export function isDeviceLine({ kind, keyword }: Statement): boolean {
  return kind === 'card' && keyword[0] !== '.';
}
