// Ending a transient once all is measured. ngspice's own `autostop` knows only `.meas` lines, and measures the whole
// waveform again at each step. A stop at a fixed time costs nothing, and leaves the steps before it as they were.
import { parseNumber } from '../../protocol/numbers';
import type { Needs } from '../../study/control/needs';
import { commandsAfterTransient } from '../../study/control/nesting';
import { transientsOf } from '../../study/control/refinement';
import { evaluate } from '../../netlist/values/value';
import {
  instantsOf,
  parseMeasure,
  printCrossing,
  type Amount,
  type Instant,
  type MeasureForm,
} from '../../study/measurements/measure-syntax';
import { fieldOf } from '../../study/measurements/observables';
import type { Subject } from '../../study/measurements/specs';
import type { Design } from '../../study/study';
import { fixedNumber, isProved } from '../proved/coverage';
import { STOPPABLE } from '../proved/lists';
import { areCausal } from './causality';

/** What the measures of the transients wait for. */
export interface Horizon {
  /** The latest of the times that they name. */
  fixed: number;
  /** Those that wait for a crossing, and what of their output tells its time. */
  crossings: { name: string; tells: 'value' | 'ends' }[];
  /** Where the longest transient ends. */
  end: number;
}

/** The stop lies so far beyond the last crossing, in parts of its time. A sample that is later still is simulated again. */
const SLACK = { least: 0.2, most: 2 };
/** Searches go past a limit, by about this part of its distance from nominal. */
const BEYOND_LIMIT = 0.5;
/** A later stop would not repay the samples that are simulated twice. */
const LATEST_STOP = 0.75;
const TWIN = 'sigmalens_time_';

/** NaN for an amount that may differ from one sample to the next. */
type Evaluation = (amount: Amount) => number;

/** Undefined unless all that is needed is proved to read only the start of the waveform. */
export function horizonOf(design: Design, needs: Needs): Horizon | undefined {
  if (needs.printed.length > 0 || !isProved('early-stop', design) || !areCausal(design, needs.commands))
    return undefined;
  // The stop would take its voltage for the time.
  if (design.circuit.devices.some(({ nodes }) => nodes.includes('time'))) return undefined;

  const measures = [
    ...needs.measures.map((measure) => ({
      ...measure,
      numberOf: (amount: Amount) => fixedNumber(fieldOf(measure.directive, amount), NaN),
    })),
    ...commandsAfterTransient(needs.commands).flatMap(({ text }) => {
      const measure = parseMeasure(text);
      return measure ? [{ ...measure, numberOf: (amount: Amount) => parseNumber(amount) ?? NaN }] : [];
    }),
  ].filter(({ analysis }) => analysis === 'tran');
  if (measures.length === 0 || !measures.every(({ form, numberOf }) => isStoppable(form, numberOf)))
    return undefined;

  const end = Math.max(0, ...transientsOf(design).map(({ stop }) => stop));
  const horizon: Horizon = { fixed: 0, crossings: [], end };
  for (const { name, form, numberOf } of measures) {
    if (form.kind === 'window') horizon.fixed = Math.max(horizon.fixed, numberOf(form.to!));
    else if (form.kind === 'delay') horizon.crossings.push({ name, tells: 'ends' });
    else if (form.kind === 'find' && form.instant.kind === 'at')
      horizon.fixed = Math.max(horizon.fixed, numberOf(form.instant.at) || 0);
    else if (form.kind !== 'param')
      horizon.crossings.push({ name: form.kind === 'find' ? TWIN + name : name, tells: 'value' });
  }
  return horizon.fixed < LATEST_STOP * end ? horizon : undefined;
}

/** A window that reaches past the stop would be cut short without a word. An instant that does gives no value. */
function isStoppable(form: MeasureForm, numberOf: Evaluation): boolean {
  if (form.kind === 'window')
    return STOPPABLE.statistics.includes(form.statistic) && form.to !== undefined && numberOf(form.to) > 0;
  // To ngspice a count of -2 is `last`.
  const countsFromStart = (instant: Instant): boolean =>
    instant.kind === 'at' ||
    !instant.edge ||
    (STOPPABLE.edges.includes(instant.edge.direction) && numberOf(instant.edge.count) >= 1);
  // ngspice 39 does not know `targ at=`.
  const isKnown = form.kind !== 'unknown' && !(form.kind === 'delay' && form.targ.kind === 'at');
  return isKnown && instantsOf(form).every(countsFromStart);
}

/** `find … when` does not print its time, so it gets a twin that does. */
export function withTimesOfCrossings(deck: string): string {
  return deck.replace(/^ *(\.?meas\w*) .*(?:\n\+.*)*/gim, (whole, keyword: string) => {
    const { analysis, name, form } = parseMeasure(whole.replaceAll('\n+', ' ').toLowerCase()) ?? {};
    return analysis === 'tran' && form?.kind === 'find' && form.instant.kind === 'crossing'
      ? `${whole}\n${keyword} tran ${TWIN}${name} when ${printCrossing(form.instant)}`
      : whole;
  });
}

/** From two samples on either side of nominal, which show how the last crossing moves with each subject. */
export function stopTimeFor(
  { fixed, crossings, end }: Horizon,
  subjects: Subject[],
  samples: { output: string; values: number[] }[],
): number | undefined {
  const [one, other] = samples.map(({ output }) =>
    Math.max(0, ...crossings.map((own) => timeIn(output, own))),
  );
  const typical = (one + other) / 2;
  const atLimits = subjects.flatMap(({ limits }, s) => {
    const [a, b] = samples.map(({ values }) => values[s]);
    return limits.map(({ bound }) => ((one - other) / (a - b)) * (evaluate(bound) - (a + b) / 2) || 0);
  });
  const slack = Math.max(SLACK.least * typical, ...atLimits.map((later) => (1 + BEYOND_LIMIT) * later));
  const stop = Math.max(fixed, Math.max(one, other) + Math.min(slack, SLACK.most * typical));
  return stop > 0 && stop < LATEST_STOP * end ? Number((1.001 * stop).toPrecision(5)) : undefined;
}

function timeIn(output: string, { name, tells }: Horizon['crossings'][number]): number {
  const lines = output.split('\n').filter((line) => line.toLowerCase().split(/[ =]/)[0] === name);
  const pattern = tells === 'value' ? /^[^=]*= *(\S+)/g : /\b(?:trig|targ) *= *(\S+)/g;
  const times = lines.flatMap((line) => [...line.matchAll(pattern)].map(([, time]) => Number(time)));
  return times.length > 0 ? Math.max(...times) : NaN;
}
