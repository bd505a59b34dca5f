// Results in words. This is where a bound is kept from reading as a rate.
import type { Distribution } from '../server/protocol/distribution';
import type { Estimate, Requirement } from '../server/protocol/estimate';
import {
  formatCount,
  formatOdds,
  formatPercent,
  formatProbability,
  formatSet,
  formatSigma,
} from '../server/protocol/format';
import { arrayYield } from '../server/protocol/guidance';
import type { CornerTable, RunResult } from '../server/protocol/result';
import { describeCell, type Sizing } from '../server/protocol/sizing';

export interface RateWording {
  headline: string;
  /** The same rate as odds and in sigmas. */
  equivalents: string[];
  /** How sure it is. */
  confidence?: string;
}

export type Tone = 'good' | 'bad' | 'caution' | 'neutral';

export interface Judgement {
  text: string;
  tone: Tone;
}

export function describeRate({ probability, interval, relativeError, sigma, status }: Estimate): RateWording {
  const sigmas = sigma === null ? [] : [formatSigma(sigma)];
  if (status === 'bound' || relativeError === null) {
    if (probability >= 1)
      return { headline: 'No estimate', equivalents: [], confidence: 'Too few samples to tell.' };
    return {
      headline: `below ${formatProbability(probability)}`,
      equivalents: [
        'no failure seen',
        `rarer than ${formatOdds(probability)}`,
        ...sigmas.map((s) => `beyond ${s}`),
      ],
      confidence: 'This is an upper limit at 95% confidence. The true rate may be far lower.',
    };
  }
  const [low, high] = interval.map(formatProbability);
  return {
    headline: formatProbability(probability),
    equivalents: [formatOdds(probability), ...sigmas],
    confidence: `95% interval ${low} to ${high}, standard error ${formatPercent(relativeError)}`,
  };
}

/** An estimate in progress carries the status `cancelled` too, so only the caller knows it is running. */
export function describeStatus({ status }: Estimate, running: boolean): Judgement {
  if (running) return { text: 'Provisional', tone: 'neutral' };
  switch (status) {
    case 'converged':
      // It says that the number is good, and not that the circuit is.
      return { text: 'Converged', tone: 'neutral' };
    case 'budget':
      return { text: 'Not converged', tone: 'caution' };
    case 'bound':
      return { text: 'Upper limit only', tone: 'caution' };
    case 'cancelled':
      return { text: 'Cancelled, provisional', tone: 'caution' };
  }
}

export function describeSizingStatus({ status }: Sizing, running: boolean): Judgement {
  if (running) return { text: 'Searching', tone: 'neutral' };
  const judgements: Record<Sizing['status'], Judgement> = {
    met: { text: 'Met', tone: 'good' },
    unmet: { text: 'Not met', tone: 'bad' },
    budget: { text: 'Out of simulations', tone: 'caution' },
    cancelled: { text: 'Cancelled, unproven', tone: 'caution' },
  };
  return judgements[status];
}

/** `soFar` is the interval of a run that is under way or was cancelled. */
export function describeVerdict(
  { max, verdict, isWithheld, unmoved }: Requirement,
  soFar?: Estimate['interval'],
): Judgement {
  const allowed = `the allowed ${formatProbability(max)}`;
  const { word, relation, tone } = VERDICTS[verdict];
  if (isWithheld)
    return { text: `No verdict against ${allowed}: the simulations themselves are in doubt.`, tone };
  if (soFar) {
    const side = VERDICTS[soFar[1] < max ? 'pass' : soFar[0] > max ? 'fail' : 'undecided'];
    return { text: `No verdict yet: so far the interval ${side.relation} ${allowed}.`, tone: 'neutral' };
  }
  const still = unmoved ? ` Nothing moves ${unmoved.join(', ')}, even far out.` : '';
  return { text: `${word}: the interval ${relation} ${allowed}.${still}`, tone };
}

export function describeEffort(result: Estimate | Distribution): string[] {
  const { simulations, variables, seed, simulator } = result;
  const extra = result.kind === 'estimate' ? result.guidance.simulations : 0;
  const ngspice = `${simulator.kind} ngspice ${simulator.version.replace(/^ngspice[- ]/, '')}`;
  return [
    count(simulations, 'simulation'),
    ...(extra > 0 ? [`${formatCount(extra)} more for guidance`] : []),
    count(variables, 'variable'),
    ...(result.kind === 'estimate' ? [result.method] : []),
    `seed ${seed}`,
    ngspice,
  ];
}

export function describeUnmeasured(unmeasured: number): string {
  return `${count(unmeasured, 'sample')} gave no measurement and ${unmeasured === 1 ? 'counts as a failure' : 'count as failures'}.`;
}

/** The verdict in a word, or the status where there is none. */
export function describeOutcome(estimate: Estimate): Judgement {
  if (!estimate.requirement || estimate.status === 'cancelled') return describeStatus(estimate, false);
  const { word, tone } = VERDICTS[estimate.requirement.verdict];
  return { text: estimate.requirement.isWithheld ? 'Withheld' : word, tone };
}

export function describeCorners({ rows, status }: CornerTable): Judgement | undefined {
  if (status === 'cancelled')
    return { text: 'No verdict: the run was cancelled before every corner was done.', tone: 'caution' };
  const verdicts = rows.flatMap(({ requirement }) => requirement?.verdict ?? []);
  const worst = (['fail', 'undecided', 'pass'] as const).find((verdict) => verdicts.includes(verdict));
  if (!worst) return undefined;
  const { word, relation, tone } = VERDICTS[worst];
  const cases = `${verdicts.filter((verdict) => verdict === worst).length} of ${count(verdicts.length, 'case')}`;
  return { text: `${word}: the interval ${relation} the allowed rate in ${cases}.`, tone };
}

/** Two runs differ only if their intervals do not overlap. */
export function describeDifference(earlier: Estimate, later: Estimate): Judgement {
  if (earlier.status === 'cancelled' || later.status === 'cancelled') {
    return { text: 'No verdict: a cancelled run is only provisional.', tone: 'neutral' };
  }
  const better = later.interval[1] < earlier.interval[0];
  if (!better && later.interval[0] <= earlier.interval[1]) {
    return { text: 'No clear difference: the two intervals overlap.', tone: 'neutral' };
  }
  const bounded = earlier.relativeError === null || later.relativeError === null;
  const change = bounded
    ? better
      ? 'lower'
      : 'higher'
    : describeChange(later.probability / earlier.probability);
  return {
    text: `The later run's rate is ${change}, and the intervals do not overlap.`,
    tone: better ? 'good' : 'bad',
  };
}

export function describeRanges({ guidance: { ranges }, probability }: Estimate): string[] {
  if (!ranges) return [];
  const within =
    ranges.probability === null
      ? `below ${formatProbability(ranges.interval[1])}`
      : `${formatProbability(ranges.probability)} (${describeInterval(ranges.interval)})`;
  const check = `Of ${count(ranges.checked, 'new simulation')} spread evenly over the ranges, ${formatCount(ranges.failed)} failed.`;
  return [
    `Within these ranges the rate is ${within}, against ${formatProbability(probability)} without them. They hold ${nearlyAll(ranges.inside)} of all circuits.`,
    ...(ranges.checked > 0 ? [check] : []),
  ];
}

export function describeYield(
  cells: number,
  { probability, interval, relativeError, guidance }: Estimate,
): string {
  const whole = `of arrays of ${count(cells, 'cell')} have no failing cell`;
  const listed = guidance.arrays.find((own) => own.cells === cells && !own.isLeast);
  const array = listed ?? arrayYield(cells, probability, interval);
  if (!listed && cells > 1 && guidance.arrays.some(({ isClustered }) => isClustered)) {
    // A smaller array yields no less than a larger one, and two halves do no worse than if they were independent.
    const lows = guidance.arrays.map((own) => own.interval[0] ** Math.max(1, cells / own.cells));
    return `At least ${nearlyAll(Math.max(array.interval[0], ...lows))} ${whole}. They share die-wide variation, so it may be far more: --cells measures it.`;
  }
  if (relativeError === null && array.interval[0] < 0.001)
    return `The upper limit is too high to say how many ${whole}.`;
  if (relativeError === null) return `At least ${nearlyAll(array.interval[0])} ${whole}.`;
  return `${nearlyAll(array.yield)} ${whole} (${array.interval.map(nearlyAll).join(' to ')}).`;
}

/** A count such as 4096, 1e6 or 64k. Its suffixes are powers of 1024, as in the sizes of memories. */
export function readCells(text: string): number | undefined {
  const [, digits, suffix = ''] = /^([\d.e+]+)([kmg])?$/.exec(text.toLowerCase().replace(/[\s,]/g, '')) ?? [];
  const cells = Number(digits) * 1024 ** ['', 'k', 'm', 'g'].indexOf(suffix);
  return Number.isSafeInteger(cells) && cells > 0 ? cells : undefined;
}

export function describeSubject(result: RunResult): string {
  if (result.kind === 'corners') return `Sign-off${formatSet(result.rows.at(0)?.set)}`;
  if (result.kind === 'sizing') return 'Sizing';
  const subject =
    result.kind === 'distribution' ? result.metric : result.spec === 'any' ? 'any spec' : result.spec;
  return describeCell({ spec: subject, corner: result.corner }) + formatSet(result.set);
}

export function describeChange(ratio: number): string {
  const factor = Number(Math.max(ratio, 1 / ratio).toPrecision(2));
  if (factor === 1) return 'about the same';
  return `${Number.isFinite(factor) ? `${formatCount(factor)}×` : 'far'} ${ratio < 1 ? 'lower' : 'higher'}`;
}

export function describeInterval(interval: [number, number]): string {
  return interval.map(formatProbability).join(' to ');
}

export function describeShare(share: number): string {
  return share < 0.001 ? '<0.1%' : formatPercent(share);
}

export function describeShift(shift: number): string {
  return `${shift < 0 ? '−' : '+'}${formatSigma(Math.abs(shift))}`;
}

export function describeTime(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

export function fileName(path: string): string {
  return path.replace(/.*[\\/]/, '');
}

/** The digits that a value needs for a tenth of its spread to show. */
export function digitsToTell(value: number, spread: number): number {
  const digits = Math.ceil(Math.log10(Math.abs(value / spread))) + 2;
  return Number.isFinite(digits) ? Math.min(Math.max(digits, 3), 10) : 4;
}

/** A percentage with enough digits to show what it lacks of 100. */
function nearlyAll(share: number): string {
  if (share < 0.001) return '<0.1%';
  if (share > 1 - 1e-8) return '>99.999999%';
  return `${(100 * share).toFixed(Math.max(1, Math.ceil(-Math.log10(1 - share)) - 1))}%`;
}

const VERDICTS: Record<Requirement['verdict'], { word: string; relation: string; tone: Tone }> = {
  pass: { word: 'Pass', relation: 'is wholly below', tone: 'good' },
  fail: { word: 'Fail', relation: 'is wholly above', tone: 'bad' },
  undecided: { word: 'Undecided', relation: 'is not wholly below', tone: 'caution' },
};

function count(number: number, noun: string): string {
  return `${formatCount(number)} ${noun}${number === 1 ? '' : 's'}`;
}
