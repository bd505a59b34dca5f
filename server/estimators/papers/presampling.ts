// What all the papers' methods do first: see that failure is rare, then widen the variation until it shows.
import type { Warning } from '../../protocol/estimate';
import { quantile } from '../../stats/summary';
import { norm } from '../../stats/vectors';
import { monteCarlo } from '../mc';
import { fails, type Estimator, type Finding, type Point, type Sample, type Steps } from '../problem';
import type { Task, WeightedSample } from '../problem';
import { scoreFrom } from '../score';
import { box } from './proposals';

const BATCH = 100;
/** From this rate up, plain Monte Carlo is about as cheap as any of the methods, and assumes nothing. */
const COMMON_RATE = 0.03;
const SPREADS = [1.5, 1.9, 2.3, 2.8, 3.4, 4.1, 5];
/** The share of a batch that must fail for the widening to stop. */
const ENOUGH_RATE = 0.05;
const MOST_BATCHES = 40;

export interface Survey {
  /** Samples of the true distribution. */
  plain: Sample[];
  /** Failures under widened variation; there is at least one. */
  failures: Sample[];
  /** The standard deviation at which the widening stopped. */
  spread: number;
}

/** Draws a point whose variables have a standard deviation of `spread`. */
export type Shape = (task: Task, spread: number) => Point;

export const inBox: Shape = ({ dimension, random }, spread) => box(dimension, spread).draw(random);
export const inCloud: Shape = ({ dimension, random }, spread) => random.point(dimension, spread);
export const onSphere: Shape = ({ dimension, random }, spread) => {
  const point = random.point(dimension);
  // One added to the dimension lets the shells of a single variable reach a rare failure too.
  const factor = (spread * Math.sqrt(dimension + 1)) / norm(point);
  return point.map((value) => value * factor);
};

/** Runs `method` once about `wanted` failures are known. Where failure is common or absent, it only counts. */
export function afterSurvey(
  shape: Shape,
  wanted: number,
  method: (task: Task, survey: Survey) => Steps<Finding>,
): Estimator {
  return function* (task) {
    const plain = yield* simulate(task, BATCH, () => task.random.point(task.dimension));
    const isCommon = fails(task.nominal) || plain.filter(fails).length >= COMMON_RATE * plain.length;
    if (isCommon || task.remaining < 2 * BATCH) return yield* monteCarlo(task, plain);

    task.report('Looking for failures', () => counted(task, plain));
    const failures: Sample[] = [];
    const batches = Math.min(MOST_BATCHES, Math.floor(task.remaining / 2 / BATCH));
    let step = 0;
    for (let batch = 0; batch < batches && failures.length < wanted; batch++) {
      const found = (yield* simulate(task, BATCH, () => shape(task, SPREADS[step]))).filter(fails);
      failures.push(...found);
      const isTooNarrow = found.length < ENOUGH_RATE * BATCH && failures.length < wanted / 2;
      if (isTooNarrow && step < SPREADS.length - 1) step++;
    }
    if (failures.length === 0) return yield* monteCarlo(task, plain);
    return yield* method(task, { plain, failures, spread: SPREADS[step] });
  };
}

/** Simulates `count` points, or as many as the budget allows. */
export function* simulate(task: Task, count: number, draw: () => Point): Steps<Sample[]> {
  const length = Math.min(count, task.remaining);
  return length > 0 ? yield Array.from({ length }, draw) : [];
}

/** What samples of the true distribution support on their own. */
export function counted(task: Task, plain: Sample[], ...doubts: Warning[]): Finding {
  // With no budget left, Monte Carlo returns at once.
  return { ...(monteCarlo({ ...task, remaining: 0 }, plain).next().value as Finding), doubts };
}

/** Samples aimed at the tail say little about the bulk, so the plain ones stand for that. */
export function withBulk(plain: Sample[], aimed: WeightedSample[]): WeightedSample[] {
  const score = scoreFrom(plain);
  const edge = quantile(plain.map(score), 0.1);
  const isBulk = (sample: Sample): boolean => !fails(sample) && score(sample) >= edge;
  return [
    ...aimed.filter((sample) => !isBulk(sample)),
    ...plain.filter(isBulk).map((sample) => ({ ...sample, weight: 1 / plain.length })),
  ];
}

export const NOT_REACHED: Warning = {
  code: 'failure-not-reached',
  message:
    'The circuit fails under widened variation, but the method did not reach that failure, so this is only a count of plain samples. Allow more simulations or use another method.',
};
