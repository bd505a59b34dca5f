// After sampling: a measurement that can only be one of an analysis's points moves its limit by up to half a step.
import type { Outcome } from '../../estimators/loop';
import { placeOf } from '../../netlist/text/statements';
import { evaluate } from '../../netlist/values/value';
import type { Warning } from '../../protocol/estimate';
import { formatProbability, formatQuantity } from '../../protocol/format';
import { normalTail, sigmaOf } from '../../stats/normal';
import { clamp, sum } from '../../stats/summary';
import { thresholdsOf, type Spec } from '../../study/measurements/specs';
import { sweepPointsBehind, type SweepPoints } from '../../study/measurements/sweep-points';
import type { Session } from '../session';

/** What one limit adds to the rate, and how far one step of its measurement moves it. */
interface Stepped {
  rate: number;
  /** Infinity where no sample has shown it. */
  step: number;
  stepInSigmas: number;
}

/** Values are in steps if no more than this part of the samples have one of their own. */
const MOST_DISTINCT = 0.75;
/** A move within so many of the errors that were asked for is within the interval that was asked for. */
const ERRORS_TOLERATED = 2;
/** A limit that no sample broke, where others were broken, is taken to have this part of the rate. */
const UNSEEN_SHARE = 1e-3;
const MOST_RATE = 0.999;
/** Steps that hide the spread also hide how much finer they must be, so the advice has room. */
const FINER = { room: 2, unknown: 32, most: 1024 };

export function doubtsAboutGrid(session: Session, outcome: Outcome): Warning[] {
  const { specs, design, options } = session.plan;
  const { probability, interval } = outcome;
  const tolerated = probability * Math.expm1(ERRORS_TOLERATED * options.relError);
  const thresholds = thresholdsOf(specs);
  return specs.flatMap((spec, s): Warning[] => {
    const sources = sweepPointsBehind(design, spec.value, spec.expression);
    const limits = sources.length > 0 ? steppedLimits(session, outcome, s, sources) : [];
    /** What the rate gains if the limits move in by so many steps. */
    const gain = (steps: number): number =>
      sum(limits.map(({ rate, stepInSigmas }) => normalTail(sigmaOf(rate) - steps * stepInSigmas) - rate));
    const decides = (steps: number): boolean => Math.max(gain(steps), -gain(-steps)) > tolerated;
    if (!decides(0.5)) return [];

    const [low, high] = [1 + gain(-1) / probability, 1 + gain(1) / probability].map(
      (factor, end) => factor * interval[end],
    );
    const couldChange =
      thresholds !== undefined && high >= thresholds.passBelow && low <= thresholds.failAbove;
    let factor = limits.every(({ stepInSigmas }) => stepInSigmas < Infinity) ? 2 : undefined;
    while (factor && factor < FINER.most && decides((0.5 * FINER.room) / factor)) factor *= 2;
    const range = [-0.5, 0.5].map((steps) => clamp(probability + gain(steps), Number.MIN_VALUE, 1));
    const warning = describe(spec, sources, Math.max(...limits.map(({ step }) => step)), range, factor);
    return [{ ...warning, withholdsVerdict: couldChange || undefined }];
  });
}

/** The limits of a spec that would put some sample on their other side if they moved by a step. */
function steppedLimits(session: Session, outcome: Outcome, s: number, sources: SweepPoints[]): Stepped[] {
  const { specs } = session.plan;
  const { value, limits } = specs[s];
  const values = Array.from(session.entries(), (entry) => entry.values[s]).filter(Number.isFinite);
  const levels = [...new Set(values)].sort((a, b) => a - b);
  if (values.length === 0 || levels.length > MOST_DISTINCT * values.length) return [];
  const own = sources.find(
    ({ name }) => typeof value !== 'number' && value.kind === 'deferred' && value.name === name,
  );
  const first = sum(specs.slice(0, s).map((spec) => spec.limits.length));

  return limits.flatMap(({ bound }, l) => {
    const limit = evaluate(bound);
    const step = Math.min(gapNear(levels, limit), own?.stepAt(limit) || Infinity);
    if (limit < levels[0] - step || limit > levels.at(-1)! + step) return [];
    const rate = Math.min(MOST_RATE, rateAt(outcome, first + l));
    // In a tail, the limit's distance and its rate give the spread, which the steps hide. Elsewhere the samples are plain.
    const spread =
      sigmaOf(rate) > 1 ? Math.abs(limit - session.nominal[s]) / sigmaOf(rate) : spreadOf(values);
    return [{ rate, step, stepInSigmas: step / spread }];
  });
}

/** The least of the gaps around the limit, since samples may have skipped a level. */
function gapNear(levels: number[], limit: number): number {
  const nearest = levels.toSorted((a, b) => Math.abs(a - limit) - Math.abs(b - limit)).slice(0, 4);
  return Math.min(
    ...nearest.sort((a, b) => a - b).flatMap((level, i) => (i > 0 ? level - nearest[i - 1] : [])),
  );
}

function rateAt({ samples, probability, relativeError }: Outcome, limit: number): number {
  if (relativeError === null) return probability;
  const seen = sum(samples.filter(({ margins }) => margins[limit] < 0).map(({ weight }) => weight));
  return clamp(seen, UNSEEN_SHARE * probability, probability);
}

function spreadOf(values: number[]): number {
  const mean = sum(values) / values.length;
  return Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / values.length);
}

/** Without a factor, the spread is not known. */
function describe(
  { expression }: Spec,
  sources: SweepPoints[],
  step: number,
  range: number[],
  factor?: number,
): Warning {
  const [{ name, statement, areBins }] = sources;
  const replaced = [
    ...new Map(
      sources.flatMap((own) => own.closer(factor ?? FINER.unknown)).map((line) => [line.text, line]),
    ).values(),
  ];
  const effect = factor
    ? `${expression} moves in steps of ${formatQuantity(step)}, and the rate could be anywhere from about ${range.map((rate) => formatProbability(rate)).join(' to ')}`
    : `no sample has moved ${expression} by a step`;
  const remedy =
    replaced.length > 0
      ? `Write ${replaced.map(({ text }) => `"${text}"`).join(' and ')}`
      : `Make ${areBins ? 'the transient' : 'the sweep'} ${factor ?? FINER.unknown} times ${areBins ? 'longer' : 'finer'}`;
  const others = [
    step === Infinity && `Or put the limit on ${name} itself, whose step is known.`,
    areBins && 'For a single tone, it is faster to time its periods with "meas tran ... trig ... targ".',
  ];
  return {
    code: 'coarse-simulation',
    message: [
      `The ${areBins ? "spectrum's bins" : "sweep's points"} decide this result: ${name} can only be one of them, so ${effect}.`,
      `${remedy}${factor && factor < FINER.most ? '' : ' or more'}, and estimate again.`,
      ...others.filter(Boolean),
    ].join(' '),
    place: placeOf(statement),
    cure: replaced.length > 0 ? { replaced, added: [] } : undefined,
  };
}
