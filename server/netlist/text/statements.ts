import type { Place } from '../../protocol/diagnostic';

/** One logical line: continuations joined, comments gone. */
export interface Statement {
  /** `card` is a line of the circuit, `command` a line inside `.control`, `annotation` a `*@` comment. */
  kind: 'card' | 'command' | 'annotation';
  /** The first word, in lower case; an annotation's is without its `*@`. */
  keyword: string;
  /** In lower case, with the same offsets as `written`. */
  text: string;
  written: string;
  file: string;
  line: number;
  /** The physical lines, as triples of offset in the text, line and column. */
  pieces: number[];
  /** A command after `*#`, which may as well be meant as a comment. */
  isInComment?: boolean;
}

/** ngspice takes a line that starts with one of these for a comment. The last is the end-of-file byte of DOS. */
const NOT_A_LINE = '*$#=[]?()&%"!:,\x1a';
/** ngspice takes these out before it parts the commands from the circuit. Other dot lines among commands do nothing. */
const CARD_AMONG_COMMANDS = /^\.(inc|lib|func|param|probe|opt(?!.*\{))/i;
/** Among commands it is drawn once, and in the circuit anew at each use, so it cannot be moved there. */
const RANDOM_PARAMETER = /^\.param.*\b(a?gauss|a?unif|limit) *\(/i;

/** Splits a file into statements. In the file that is simulated, the first line is a title. */
export function splitStatements(file: string, text: string, hasTitle: boolean): Statement[] {
  return split(file, text, hasTitle, false).map(asReadAmongCommands);
}

/** A dot line among commands as a line of the circuit, if ngspice reads it with the circuit. */
export function asReadAmongCommands(statement: Statement): Statement {
  const { kind, text } = statement;
  const isCard = kind === 'command' && CARD_AMONG_COMMANDS.test(text) && !isRandomParameter(statement);
  return isCard ? { ...statement, kind: 'card' } : statement;
}

export function isRandomParameter({ text }: Statement): boolean {
  return RANDOM_PARAMETER.test(text);
}

/** Splits a file that holds only commands, such as `.spiceinit`. */
export function splitCommands(file: string, text: string): Statement[] {
  return split(file, text, false, true).filter(
    ({ kind, keyword }) => kind === 'command' && !/^\.(control|endc)/.test(keyword),
  );
}

function split(file: string, text: string, hasTitle: boolean, isScript: boolean): Statement[] {
  const statements: Statement[] = [];
  let continued: Statement | undefined;
  let inControl = isScript;
  let joinNext = false;

  splitLines(text).forEach((physical, index) => {
    const line = index + 1;
    const indent = physical.search(/\S/);
    if (indent < 0) return;
    const begin = (kind: Statement['kind'], written: string, column: number): Statement => {
      const keyword = /^[^\s(]*/.exec(written)![0].toLowerCase();
      const statement = { kind, keyword, text: '', written, file, line, pieces: [0, line, column + 1] };
      statements.push(statement);
      return statement;
    };

    if (physical.startsWith('*@', indent)) {
      begin('annotation', withoutRemark(physical.slice(indent + 2), false), indent + 2);
      return;
    }
    // ngspice follows an include even there.
    if (hasTitle && index === 0 && !/^\.inc/i.test(physical)) return;
    if (physical.startsWith('*#', indent)) {
      // ngspice runs such a comment as a command.
      const command = physical.slice(indent + 2).trim();
      if (/^[a-z]/i.test(command))
        begin('command', command, physical.indexOf(command, indent + 2)).isInComment = true;
      return;
    }
    if ((inControl ? '*$#\x1a' : NOT_A_LINE).includes(physical[indent]) && !joinNext) return;

    const joined = physical[indent] === '+' || joinNext;
    const start = physical[indent] === '+' ? indent + 1 : indent;
    let content = withoutRemark(physical.slice(start), inControl);
    joinNext = content.endsWith('\\\\');
    if (joinNext) content = content.slice(0, -2);
    if (joined) {
      continued?.pieces.push(continued.written.length + 1, line, start + 1);
      if (continued) continued.written += ` ${content}`;
    } else if (content) {
      // ngspice goes by how these two begin, whatever follows.
      if (/^\.endc/i.test(content)) inControl = isScript;
      continued = begin(inControl ? 'command' : 'card', content, start);
      if (continued.keyword.startsWith('.control')) inControl = true;
    }
  });

  for (const statement of statements) statement.text = foldCase(statement.written);
  return statements;
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|\n|\r/);
}

/** Where a stretch of a statement's text stands; without one, its first line. */
export function placeOf({ file, line, pieces }: Statement, span?: { start: number; end: number }): Place {
  if (!span) return { file, line };
  let piece = 0;
  while (piece + 3 < pieces.length && pieces[piece + 3] <= span.start) piece += 3;
  const column = pieces[piece + 2] + span.start - pieces[piece];
  const end = Math.min(span.end, (pieces[piece + 3] ?? Infinity) - 1);
  return { file, line: pieces[piece + 1], column, endColumn: column + end - span.start };
}

function withoutRemark(text: string, inControl: boolean): string {
  // Among commands, `$name` is a variable and only `$ ` starts a remark. `$G_` and `$D_` start PSpice's global nodes.
  const remark = text.search(
    inControl ? /;|(?<=\s)(\$\s|\/\/)/ : /;|(?<=[\s,])(\$(?![A-Za-z_]\w*[/\\]|\{|[GDgd]_)|\/\/)/,
  );
  return (remark < 0 ? text : text.slice(0, remark)).trimEnd();
}

/** Lower case with one spelling of micro and of space, never changing the length. */
function foldCase(text: string): string {
  if (!/[^ -~]/.test(text)) return text.toLowerCase();
  return text.replace(/[A-Z]|[^ -~]/g, (character) => {
    if (/\s/.test(character)) return ' ';
    if (character === 'µ' || character === 'μ') return 'u';
    return character <= 'Z' ? character.toLowerCase() : character;
  });
}
