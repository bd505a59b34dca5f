// The mechanical remedies for diagnostics.
import { distance } from 'fastest-levenshtein';
import { Position, Range, TextEdit } from 'vscode-languageserver';
import { assignmentsOf } from '../../netlist/text/blocks';
import { placeOf } from '../../netlist/text/statements';
import type { Diagnostic } from '../../protocol/diagnostic';
import { spiceNumber } from '../../protocol/format';
import { parseNumber } from '../../protocol/numbers';
import { depthsOf } from '../../study/control/nesting';
import type { OpenNetlist } from '../documents/open-netlist';
import { rangeOf } from '../documents/positions';
import { isDeviceLine, lastLineOf, statementAt, statementsOf } from '../documents/statements-at';
import { overruleDraw, shareDraw, shareLibraryDraws } from './draw-fixes';
import { insertAfter, insertAtEnd, type Fix } from './insertions';

type Remedy = (diagnostic: Diagnostic, document: OpenNetlist) => Fix | Fix[] | undefined;

const TIME_STEPS = 200;

const REMEDIES: Record<string, Remedy | undefined> = {
  'monte-carlo-loop': markLoopBody,
  'redrawn-parameter': shareDraw,
  'redrawn-in-library': shareLibraryDraws,
  'ignored-value': (diagnostic, document) =>
    overruleDraw(diagnostic, document) ?? correctSpelling(diagnostic, document),
  'missing-mult': addMult,
  'mismatch-off': switchMismatchOn,
  'foreign-dialect': (diagnostic, document) =>
    addTimeStep(diagnostic, document) ??
    moveTolerance(diagnostic, document) ??
    commentOut(diagnostic, document),
  'missing-include': commentOut,
  'coarse-simulation': applyCure,
};

/** The remedies for a diagnostic that stands in this document. */
export function fixesFor(diagnostic: Diagnostic, document: OpenNetlist): Fix[] {
  return [(REMEDIES[diagnostic.code] ?? correctSpelling)(diagnostic, document) ?? []].flat();
}

export function switchMismatchOn({ line, message }: Diagnostic, document: OpenNetlist): Fix | undefined {
  const name = /\((\w+) is 0\)/.exec(message)?.[1];
  const statement = statementAt(document, line);
  if (!name || !statement) return undefined;
  const fix = (edit: TextEdit): Fix => ({ title: `Switch mismatch on with ${name}=1`, edits: [edit] });
  const token = assignmentsOf(statement).get(name)?.token;
  const replacing = (start: number, end: number, text: string): Fix =>
    fix(TextEdit.replace(rangeOf(placeOf(statement, { start, end })), text));
  if (token) return replacing(token.end - token.text.length, token.end, '1');
  if (isDeviceLine(statement)) return replacing(statement.text.length, statement.text.length, ` ${name}=1`);
  return message.includes('.param') ? fix(insertAtEnd(document, [`.param ${name}=1`])) : undefined;
}

/** A diagnostic may mark more than the word, such as `key=value`, a path or an expression. */
function correctSpelling(
  { line, column = 1, endColumn, message }: Diagnostic,
  { lines }: OpenNetlist,
): Fix | undefined {
  const meant = / Did you mean "([^"]+)"\?$/.exec(message)?.[1];
  if (!meant) return undefined;
  const marked = lines[line - 1].slice(column - 1, endColumn && endColumn - 1);
  const isQuoted = (word: string): boolean => message.includes(`"${word}"`);
  const [nearest] = [/[^\s=:,(){}']+/g, /[^\s=:,(){}'.]+/g, /\w+/g]
    .flatMap((words) => [...marked.matchAll(words)])
    .map(({ 0: written, index }) => ({ written, index, edits: distance(written.toLowerCase(), meant) }))
    .filter(({ written, edits }) => edits > 0 && edits < Math.max(2, written.length / 3 + 1))
    .sort(
      (a, b) =>
        Number(isQuoted(b.written.toLowerCase())) - Number(isQuoted(a.written.toLowerCase())) ||
        a.edits - b.edits,
    );
  if (!nearest) return undefined;
  const start = column - 1 + nearest.index;
  const range = Range.create(line - 1, start, line - 1, start + nearest.written.length);
  return { title: `Change "${nearest.written}" to "${meant}"`, edits: [TextEdit.replace(range, meant)] };
}

function applyCure({ cure }: Diagnostic, document: OpenNetlist): Fix | undefined {
  if (!cure || cure.replaced.some(({ place }) => place.file !== document.file)) return undefined;
  const edits = cure.replaced.flatMap(({ place, text }) => {
    const statement = statementAt(document, place.line);
    if (!statement) return [];
    const [first, last] = [document.lines[place.line - 1], lastLineOf(statement)];
    // A remark after a statement on one line stays.
    const end =
      last === place.line
        ? placeOf(statement, { start: 0, end: statement.text.length }).endColumn! - 1
        : document.lines[last - 1].length;
    return [TextEdit.replace(Range.create(place.line - 1, first.search(/\S/), last - 1, end), text)];
  });
  const title = `Simulate more finely: ${[...cure.replaced.map(({ text }) => text), ...cure.added].join(', ')}`;
  return { title, edits: cure.added.length > 0 ? [...edits, insertAtEnd(document, cure.added)] : edits };
}

function markLoopBody({ line }: Diagnostic, document: OpenNetlist): Fix | undefined {
  const commands = statementsOf(document).filter(
    (command) => command.kind === 'command' && command.line >= line,
  );
  const depths = depthsOf(commands);
  const end = commands.findIndex(({ keyword }, i) => keyword === 'end' && depths[i] === 1);
  if (end < 2) return undefined;
  const [indent] = /^\s*/.exec(document.lines[commands[1].line - 1])!;
  const edits = [
    insertAfter(document, commands[1].line - 1, [`${indent}*@begin`]),
    insertAfter(document, commands[end].line - 1, [`${indent}*@end`]),
  ];
  return { title: "Mark the loop's body as one sample", edits };
}

/** LTspice chooses a step for `.tran 1m` and `.tran 0 1m`. ngspice must be given one. */
function addTimeStep({ line }: Diagnostic, document: OpenNetlist): Fix | undefined {
  const statement = statementAt(document, line);
  const [, head, zero = '', stop = ''] =
    /^(\.tran +)(?:(0 +)|(?=\S+(?: +[a-z]+)*$))(\S+)/.exec(statement?.text ?? '') ?? [];
  const duration = parseNumber(stop);
  if (!statement || !duration) return undefined;
  const step = spiceNumber(duration / TIME_STEPS);
  const range = rangeOf(placeOf(statement, { start: head.length, end: head.length + zero.length }));
  return { title: `Use a time step of ${step}`, edits: [TextEdit.replace(range, `${step} `)] };
}

/** Only where the message says that the whole line can go. */
function commentOut({ line, message }: Diagnostic, document: OpenNetlist): Fix | undefined {
  const statement = statementAt(document, line);
  if (!statement || !/ Remove it[.,;]| remove this line\./.test(message)) return undefined;
  const lines = statement.pieces.filter((_, index) => index % 3 === 1);
  const edits = lines.map((own) => TextEdit.insert(Position.create(own - 1, 0), '* '));
  return { title: `Comment out this ${statement.keyword} line`, edits };
}

/** At every line that the warning stands for. */
function addMult(first: Diagnostic, { file }: OpenNetlist): Fix | undefined {
  const additions = [first, ...(first.others ?? [])].flatMap(({ file: own, line, endColumn, message }) => {
    const assignment = / Add (\w+=.+)\.$/.exec(message)?.[1];
    return own === file && assignment && endColumn !== undefined
      ? [{ assignment, at: Position.create(line - 1, endColumn - 1) }]
      : [];
  });
  if (additions.length === 0) return undefined;
  const [{ assignment }] = additions;
  return {
    title:
      additions.length === 1
        ? `Add ${assignment}`
        : `Add ${assignment.split('=')[0]}= to ${additions.length} devices`,
    edits: additions.map(({ assignment, at }) => TextEdit.insert(at, ` ${assignment}`)),
  };
}

/** LTspice's `tol=1` is in percent. */
function moveTolerance({ line }: Diagnostic, document: OpenNetlist): Fix | undefined {
  const statement = statementAt(document, line);
  const token = statement && assignmentsOf(statement).get('tol')?.token;
  if (!statement || !token) return undefined;
  const annotation = `*@vary ${statement.keyword} normal tol=${token.text.replace(/%?$/, '%')}`;
  const start = statement.text.slice(0, token.start).trimEnd().length;
  const isOnOneLine = placeOf(statement, { start, end: start }).line === line;
  const edits = [
    TextEdit.del(rangeOf(placeOf(statement, { start: isOnOneLine ? start : token.start, end: token.end }))),
    insertAfter(document, lastLineOf(statement), [annotation]),
  ];
  return { title: `Make it "${annotation}"`, edits };
}
