// The same testbench with a finer time step and tighter tolerances.
import { splitCommands, splitStatements, type Statement } from '../../netlist/text/statements';
import { evaluate } from '../../netlist/values/value';
import { parseNumber } from '../../protocol/numbers';
import type { Design } from '../study';

/** What the longest time step and the tolerances are divided by. */
export interface Refinement {
  step: number;
  tolerance: number;
}

export interface Transient {
  statement: Statement;
  /** The longest step that ngspice takes in it. */
  longestStep: number;
  stop: number;
}

/** ngspice's defaults, and the least that is worth asking for. */
const TOLERANCES = {
  reltol: { usual: 1e-3, least: 1e-7 },
  vntol: { usual: 1e-6, least: 1e-10 },
  abstol: { usual: 1e-12, least: 1e-15 },
};
/** ngspice takes at least so many steps. */
const LEAST_STEPS = 50;
const WORD = /\{[^}]*\}|'[^']*'|[^\s,]+/g;

/** Those whose times are known before they run. */
export function transientsOf({ circuit, testbench }: Design): Transient[] {
  const transient = (statement: Statement, times: number[]): Transient => ({
    statement,
    longestStep: longestStepOf(times),
    stop: times[1],
  });
  const ofLines = circuit.directives
    .filter(({ keyword }) => keyword === '.tran')
    .map(({ statement, fields }) =>
      transient(
        statement,
        fields.flatMap(({ value }) => (value === undefined ? [] : evaluate(value))),
      ),
    );
  const ofCommands = testbench.commands
    .filter(({ keyword }) => keyword === 'tran')
    .map((statement) => transient(statement, timesIn(statement.text)));
  return [...ofLines, ...ofCommands].filter(({ longestStep }) => longestStep > 0);
}

/** A `tran` line with its longest step set. The printing step stays, since sources take their default edges from it. */
export function withLongestStep(line: string, step: string): string {
  const [keyword, ...words] = line.match(WORD)!;
  const [printing, stop, start = '0'] = words.filter(isTime);
  return [keyword, printing, stop, start, step, ...words.filter((word) => !isTime(word))].join(' ');
}

/** A deck's text with all its transients refined. */
export function withFinerSteps(deck: string, design: Design, divisor: number): string {
  const ofLine = transientsOf(design).find(({ statement }) => statement.kind === 'card')?.longestStep ?? NaN;
  return deck.replace(/(?<=\n) *(\.?)tran[ \t].*(\n\+.*)*/gi, (lines, dot) => {
    // The user's own text keeps its remarks and continuations.
    const line = (dot ? splitStatements('', lines, false) : splitCommands('', lines))[0].written;
    const step = (dot ? ofLine : longestStepOf(timesIn(line))) / divisor;
    return step > 0 ? withLongestStep(line, step.toExponential(6)) : lines;
  });
}

/** Each tolerance that can still be tightened, and its new value. */
export function tighterTolerances(
  { circuit, testbench }: Design,
  divisor: number,
): [name: string, value: number][] {
  return Object.entries(TOLERANCES).flatMap(([name, { usual, least }]): [string, number][] => {
    const inCommands = (commands: Statement[]): number[] =>
      commands.flatMap(
        ({ text }) =>
          parseNumber(new RegExp(`^(?:set|opt\\w*) .*\\b${name} *= *(\\S+)`).exec(text)?.[1] ?? '') ?? [],
      );
    const inLines = circuit.directives
      .filter(({ keyword }) => keyword.startsWith('.opt'))
      .flatMap(({ fields }) =>
        fields.flatMap(({ key, value }) => (key === name && value !== undefined ? evaluate(value) : [])),
      );
    const own =
      [...inCommands(testbench.startup), ...inLines, ...inCommands(testbench.commands)].at(-1) ?? usual;
    const tighter = Math.max(least, own / divisor);
    return tighter < own ? [[name, Number(tighter.toPrecision(3))]] : [];
  });
}

function isTime(word: string): boolean {
  return word.toLowerCase() !== 'uic';
}

function timesIn(line: string): number[] {
  return line
    .toLowerCase()
    .match(WORD)!
    .slice(1)
    .filter(isTime)
    .map((word) => parseNumber(word) ?? NaN);
}

function longestStepOf([printing, stop, start = 0, longest = 0]: number[]): number {
  return longest === 0 ? Math.min(printing, (stop - start) / LEAST_STEPS) : longest;
}
