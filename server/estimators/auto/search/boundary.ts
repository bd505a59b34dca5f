// Finding where a line crosses from passing to failing.
import { clamp } from '../../../stats/summary';
import { distance, norm, plus, scaled } from '../../../stats/vectors';
import type { Point, Sample, Steps } from '../../problem';
import { sampleAt } from '../../steps';
import type { SearchTask } from './noise';

/** Two samples close together, on either side of one limit. */
export interface Crossing {
  passing: Sample;
  failing: Sample;
}

/** No failure further than this from nominal can matter: its probability is below 1e-32. */
export const HORIZON = 12;
/** Of the margin's whole fall. A staircase may jump further, by its steps. */
const SMOOTH_JUMP = 0.2;
/** Of the distance from nominal. At five sigma, an error of this size moves a region's rate by a fifth, which only steers. */
const PRECISION = 0.008;
const MOST_STEPS = { narrowing: 20, pinpointing: 12 };
/** A step along a ray aims this far past where the margin's slope puts the crossing, so that it is likely to bracket it. */
const OVERSHOOT = 1.3;

/** Narrows a crossing by false position, or by halving where margins tell nothing. */
export function* narrow({ passing, failing }: Crossing, limit: number): Steps<Crossing> {
  const tolerance = PRECISION * Math.max(norm(failing.point), 1);
  let [high, low] = [passing.margins[limit], failing.margins[limit]];
  let lastFailed: boolean | undefined;
  let isFlat = false;
  for (
    let step = 0, width;
    (width = distance(passing.point, failing.point)) > tolerance && step < MOST_STEPS.narrowing;
    step++
  ) {
    const interpolates: boolean = !isFlat && Number.isFinite(high - low) && step % 4 !== 3;
    // Stepping a little past a good guess closes the bracket from its other side.
    const edge = Math.min(0.5, (0.9 * tolerance) / width);
    const fraction: number = interpolates ? clamp(high / (high - low), edge, 1 - edge) : 0.5;
    const sample: Sample = yield* sampleAt(
      plus(scaled(passing.point, 1 - fraction), failing.point, fraction),
    );
    const margin = sample.margins[limit];
    const hasFailed = margin < 0;
    isFlat = margin === (hasFailed ? failing : passing).margins[limit];
    // The Illinois rule: an end that is kept twice counts half.
    const damping = hasFailed === lastFailed ? 0.5 : 1;
    if (hasFailed) [failing, low, high] = [sample, margin, high * damping];
    else [passing, high, low] = [sample, margin, low * damping];
    lastFailed = hasFailed;
  }
  return { passing, failing };
}

/** Looks along the ray through `guess`, no further than `reach`. Without a crossing, gives the last sample. */
export function* crossRay(
  nominal: Sample,
  guess: Point,
  limit: number,
  reach: number,
): Steps<Crossing | { passing: Sample }> {
  let [passing, sample] = [nominal, yield* sampleAt(guess)];
  while (sample.margins[limit] >= 0) {
    const [near, far] = [norm(passing.point), norm(sample.point)];
    if (far >= 0.999 * reach) return { passing: sample };
    const fall = passing.margins[limit] - sample.margins[limit];
    const ahead = fall > 0 ? (OVERSHOOT * sample.margins[limit] * (far - near)) / fall : Infinity;
    passing = sample;
    sample = yield* sampleAt(
      scaled(
        sample.point,
        Math.min(reach, far + clamp(ahead, PRECISION * far * 0.9, Math.max(2, far / 2))) / far,
      ),
    );
  }
  return yield* narrow({ passing, failing: sample }, limit);
}

/** The distance from nominal at which the margin is 0, for a crossing on a ray. */
export function radiusOf({ passing, failing }: Crossing, limit: number): number {
  const share = passing.margins[limit] / (passing.margins[limit] - failing.margins[limit]);
  return norm(passing.point) + (share > 0 ? share : 0.5) * (norm(failing.point) - norm(passing.point));
}

/** Whether a failure came about where a slope put it. Both are distances from nominal. */
export function isAsPromised(reached: number, promised: number): boolean {
  return reached < OVERSHOOT * promised + 0.5;
}

/** Whether the margin runs through the crossing, rather than jumping there. */
export function isSmooth(
  { passing, failing }: Crossing,
  { nominal, noise }: SearchTask,
  limit: number,
): boolean {
  const jump = passing.margins[limit] - failing.margins[limit];
  return jump < (SMOOTH_JUMP + noise[limit]) * (nominal.margins[limit] - failing.margins[limit]);
}

const FINEST_OFFSET = 0.002;

/**
 * A stand-in for the margin where that is pass/fail, saturated or missing: how far the boundary
 * lies from the point, in multiples of `along`. It is 0 within the finest offset.
 */
export function* offsetToBoundary(point: Point, along: Point, limit: number): Steps<number> {
  function* failsAt(offset: number): Steps<boolean> {
    return (yield* sampleAt(plus(point, along, offset))).margins[limit] < 0;
  }
  const side = (yield* failsAt(-FINEST_OFFSET)) ? -1 : (yield* failsAt(FINEST_OFFSET)) ? 0 : 1;
  if (side === 0) return 0;
  // Halving the logarithm gives small and large offsets the same relative precision.
  let [near, far] = [FINEST_OFFSET, 0.9];
  for (let step = 0; step < 6; step++) {
    const middle = Math.sqrt(near * far);
    if ((yield* failsAt(side * middle)) === side > 0) far = middle;
    else near = middle;
  }
  return side * Math.sqrt(near * far);
}

/** Tightens a crossing until `offsetToBoundary` reads 0 at its middle. */
export function* pinpoint({ passing, failing }: Crossing, along: Point, limit: number): Steps<Point> {
  const middle = (): Point => scaled(plus(passing.point, failing.point), 0.5);
  for (
    let step = 0;
    step < MOST_STEPS.pinpointing &&
    distance(passing.point, failing.point) > 0.5 * FINEST_OFFSET * norm(along);
    step++
  ) {
    const sample = yield* sampleAt(middle());
    if (sample.margins[limit] < 0) failing = sample;
    else passing = sample;
  }
  return middle();
}
