// Text that ngspice would take, without a word, for something else than was meant.
import { NetlistProblem, type Problems } from '../problems';
import type { Source } from '../text/sources';
import { placeOf, splitLines, type Statement } from '../text/statements';
import type { Token } from '../text/tokens';

const VALUE = String.raw`(dc +)?([-+]?[\d.]+\w*|[{'].*)`;
const STATEMENT_LIKE = new RegExp(
  [
    String.raw`^\.(?!title\b|inc)[a-z]+\b`,
    String.raw`^[rclvi]\S* +\S+ +\S+ +(${VALUE}( +\w+ *=.*| +ac .*| +\w+ *\(.*)?|ac +[\d.]+|(pulse|sine?|pwl|exp) *\(.*)$`,
    String.raw`^[mxqdjeg]\S* +\S+ +\S+( +\S+)* +\w+ *= *([-+]?[\d.]+\w*|[{'].*|\w+)$`,
    String.raw`^b\S* +\S+ +\S+ +[vi] *=`,
    String.raw`^[efghqdxmj]\w*\d( +[^ =]+){3,5}$`,
  ].join('|'),
);

export function warnOfSwallowedTitle({ file, text, statements }: Source, problems: Problems): void {
  const title = splitLines(text.slice(0, 2000))[0]
    .replace(/[;$].*/, '')
    .trim()
    .toLowerCase();
  if (!STATEMENT_LIKE.test(title)) return;
  const message =
    'ngspice takes the first line for a title, so this statement is not part of the circuit. Put a title line above it.';
  const severity = belongsAmong(title, statements) ? 'withhold' : 'warn';
  problems[severity]({ file, line: 1 }, 'first-line-statement', message);
}

const SHAPES_CIRCUIT = /^\.(param|func|model|lib|opt(ions?)?|temp|ic|nodeset|global) /;

/** A title in words may look like a part, but it does not name two of the circuit's nodes. */
function belongsAmong(title: string, statements: Statement[]): boolean {
  if (title[0] === '.') return SHAPES_CIRCUIT.test(title) && /[=(]|^\S+( +\S+){1,2}$/.test(title);
  const [name, ...nodes] = title.split(/\s+/, 3);
  const cards = statements.filter(({ kind }) => kind === 'card');
  const isNode = (node: string): boolean =>
    node === '0' || cards.some(({ text }) => text.split(/[ (),]+/).includes(node, 1));
  return !cards.some(({ keyword }) => keyword === name) && nodes.every(isNode);
}

/** Keys that take a list. */
const LISTS = /^(ic|tc)$/;

/** ngspice takes a comma for a space, so `1,5k` is 1 and a stray 5k. `values` are the tokens that are not nodes. */
export function refuseDecimalComma(statement: Statement, values: Token[]): void {
  if (!/\d,\d/.test(statement.text)) return;
  let group: Token[] | undefined;
  values.forEach((token, i) => {
    if (token.text === '(')
      group = values.slice(i + 1, values.findIndex(({ text }, end) => end > i && text === ')') >>> 0);
    if (token.text === ')') group = undefined;
    const [before, after] = [values[i - 1], values[i + 1]] as (Token | undefined)[];
    if (
      token.text !== ',' ||
      !token.glued ||
      !after?.glued ||
      !/^[-+]?\d+$/.test(before?.text ?? '') ||
      !/^\d/.test(after.text)
    )
      return;
    if (
      LISTS.test(before!.key ?? '') ||
      (group && before!.key === undefined && separatesByCommas(statement, group))
    )
      return;
    const span = { start: before!.end - before!.text.length, end: after.end };
    const written = statement.written.slice(span.start, span.end);
    throw new NetlistProblem(
      placeOf(statement, span),
      'decimal-comma',
      `"${written}" has a decimal comma, which ngspice reads as two numbers. Write ${written.replace(',', '.')}.`,
    );
  });
}

/** In `pwl(0,0 1n,1)` and `v(1,2)` every run of characters has its comma; in `pulse(0 1,8 0)` only one does. */
function separatesByCommas({ text }: Statement, group: Token[]): boolean {
  const inside = text.slice(group[0].start, group.at(-1)!.end);
  return inside
    .replace(/\{[^}]*\}/g, 'x')
    .replace(/ *, +/g, ',')
    .split(/ +/)
    .every((run) => run.includes(','));
}
