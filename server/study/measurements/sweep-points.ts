// Measurements that can only be one of an analysis's points, as where a peak lies, and how to set those closer.
import { placeOf, type Statement } from '../../netlist/text/statements';
import { evaluate, leavesOf, type Value } from '../../netlist/values/value';
import type { Cure } from '../../protocol/diagnostic';
import { spiceNumber } from '../../protocol/format';
import { parseNumber } from '../../protocol/numbers';
import { ANALYSES } from '../control/commands';
import { Dataflow } from '../control/dataflow';
import type { Design } from '../study';
import { parseMeasure, type MeasureForm } from './measure-syntax';
import { measuresOf, nameDefinedBy } from './observables';

export interface SweepPoints {
  /** The measurement that picks one of them. */
  name: string;
  /** The analysis that sets them. */
  statement: Statement;
  areBins: boolean;
  /** The most that they are apart around a place on the sweep; NaN if only ngspice can tell. */
  stepAt(place: number): number;
  /** The lines that set them closer by a factor. None if a number is known only as the commands run. */
  closer(factor: number): Cure['replaced'];
}

/** An analysis or a transform, word by word. A word that is no number has NaN. */
interface Sweep {
  statement: Statement;
  kind: string;
  words: string[];
  numbers: number[];
}

type Points = Omit<SweepPoints, 'name'>;
type Changes = [sweep: Sweep, numbers: Partial<Record<number, number>>][];

const SPECTRA = /^(fft|psd|spec)$/;
const SCALE = /(?<![\w(])(frequency|time|\w+-sweep)\b|\((frequency|time)\b/;
const ROUNDING = /\b(floor|ceil|n?int|round|sgn|sign) *\(/;
const WORD = /\{[^}]*\}|'[^']*'|[^\s,]+/g;
/** ngspice takes at least so many steps in a transient. */
const LEAST_STEPS = 50;

/** Those that a value is computed from. None where the user rounds it, since its steps are then the user's own. */
export function sweepPointsBehind(design: Design, value: Value, expression: string): SweepPoints[] {
  const { commands } = design.testbench;
  const measures = measuresOf(design.circuit);
  const read = leavesOf(value).flatMap(
    (leaf) => (leaf.kind === 'deferred' && leaf.name.match(/[\w.#]+/g)) || [],
  );
  const flow = new Dataflow(commands, measures, read);
  const definitions = [
    ...measures.map(({ name, directive }) => ({ name, statement: directive.statement })),
    ...commands.map((statement) => ({ name: nameDefinedBy(statement) ?? '', statement })),
  ].filter(({ name }) => flow.needs(name));
  if (
    [expression.toLowerCase(), ...definitions.map(({ statement }) => statement.text)].some((text) =>
      ROUNDING.test(text),
    )
  )
    return [];
  return definitions.flatMap(({ name, statement }) => {
    const measure = parseMeasure(statement.text);
    const picks = measure
      ? picksPoint(measure.form)
      : SCALE.test(statement.text.slice(statement.text.indexOf('=')));
    const points = picks && pointsOf(sweepsBefore(design, statement, measure?.analysis));
    return points ? [{ name, ...points }] : [];
  });
}

/** All other forms interpolate. */
function picksPoint(form: MeasureForm): boolean {
  return form.kind === 'window' && (form.statistic === 'max_at' || form.statistic === 'min_at');
}

/** The analysis that a measurement reads, and the transforms that follow it. */
function sweepsBefore({ circuit, testbench }: Design, reader: Statement, analysis?: string): Sweep[] {
  const earlier = testbench.commands.slice(0, Math.max(0, testbench.commands.indexOf(reader)));
  const start = earlier.findLastIndex(({ keyword }) => ANALYSES.has(keyword));
  const transforms = earlier
    .slice(start + 1)
    .filter(({ keyword }) => SPECTRA.test(keyword) || keyword === 'linearize');
  const kind = transforms.length > 0 ? 'tran' : analysis;
  const ofCommand = (command: Statement): Sweep => sweepOf(command, () => undefined);
  const ofLines = circuit.directives
    .filter(({ keyword }) => ANALYSES.has(keyword.slice(1)) && keyword !== '.op')
    .map(({ statement, fields }) =>
      sweepOf(statement, (word) => fields.find(({ token }) => token?.text === word)?.value),
    );
  const isOwn = start >= 0 && earlier[start].keyword !== 'run';
  const run = isOwn ? [ofCommand(earlier[start])] : [...ofLines, ...testbench.commands.map(ofCommand)];
  const sweep = run.find((own) => isOwn || own.kind === (kind ?? ofLines[0]?.kind));
  return sweep ? [sweep, ...transforms.map(ofCommand)] : [];
}

function sweepOf(statement: Statement, valueOf: (word: string) => Value | undefined): Sweep {
  const words = statement.written.match(WORD) ?? [];
  const numbers = words
    .map((word) => word.toLowerCase())
    .map((word) => parseNumber(word) ?? evaluate(valueOf(word) ?? NaN));
  return { statement, kind: statement.keyword.replace('.', ''), words, numbers };
}

function pointsOf(sweeps: Sweep[]): Points | undefined {
  if (sweeps.length === 0) return undefined;
  const [sweep, ...transforms] = sweeps;
  const spectrum = transforms.find((own) => SPECTRA.test(own.kind));
  const points = (stepAt: SweepPoints['stepAt'], changes: (factor: number) => Changes): Points => ({
    statement: sweep.statement,
    areBins: spectrum !== undefined,
    stepAt,
    closer: (factor: number) => linesWith(changes(factor)),
  });
  if (sweep.kind === 'dc') {
    const step = sweep.numbers[4];
    return points(
      () => Math.abs(step),
      (factor) => [[sweep, { 4: step / factor }]],
    );
  }
  if (sweep.kind === 'ac' || sweep.kind === 'sp') {
    const [, , count, start, stop] = sweep.numbers;
    const ratio = { dec: 10, oct: 2 }[sweep.words[1]?.toLowerCase()];
    return points(
      (frequency) => (ratio ? frequency * (ratio ** (1 / count) - 1) : (stop - start) / (count - 1)),
      (factor) => [[sweep, { 2: count * factor }]],
    );
  }
  if (sweep.kind !== 'tran') return undefined;
  const times = sweep.numbers.filter((_, i) => sweep.words[i].toLowerCase() !== 'uic');
  const [, printing, stop, start = 0, longest = 0] = times;
  const longer = (factor: number): Changes => [[sweep, { 2: start + (stop - start) * factor }]];
  if (spectrum?.kind === 'spec')
    return points(
      () => spectrum.numbers[3],
      (factor) => [...longer(factor), [spectrum, { 3: spectrum.numbers[3] / factor }]],
    );
  if (spectrum) return points(() => 1 / (stop - start), longer);
  const step = longest || Math.min(printing, (stop - start) / LEAST_STEPS);
  // `linearize` sets its points at the printing step.
  const isLinearized = transforms.length > 0;
  return points(
    () => (isLinearized ? printing : step),
    (factor) => [[sweep, { ...(isLinearized && { 1: printing / factor }), 3: start, 4: step / factor }]],
  );
}

function linesWith(changes: Changes): Cure['replaced'] {
  if (changes.some(([, numbers]) => Object.values(numbers).some(Number.isNaN))) return [];
  return changes.map(([{ statement, words }, numbers]) => {
    const isFlag = (word: string): boolean => word.toLowerCase() === 'uic';
    const changed = words.filter((word) => !isFlag(word));
    for (const [index, number = NaN] of Object.entries(numbers))
      changed[Number(index)] = spiceNumber(number, 6);
    return { place: placeOf(statement), text: [...changed, ...words.filter(isFlag)].join(' ') };
  });
}
