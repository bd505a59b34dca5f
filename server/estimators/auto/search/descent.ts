// The last resort for a failure that no search can place. Chains stay among the failures while the sigmas shrink level
// by level to the true ones, and the share that still fails at each level gives a rough rate.
import { sigmaOf } from '../../../stats/normal';
import { clamp } from '../../../stats/summary';
import { addTo, norm, scaled, unit } from '../../../stats/vectors';
import { brokenLimit, fails, type Point, type Sample, type Steps, type Task } from '../../problem';
import { chanceOfMeeting } from '../promise';
import { regionAround, type Region } from '../region';

/** Failures that were met at `sigma` times the true sigmas, where about `rate` of all samples fail so. */
export interface Trail {
  failures: Sample[];
  sigma: number;
  rate: number;
}

const CHAINS = 16;
const MOVES = { perLevel: 3, atEnd: 24 };
const SHRINK = 0.87;
const ACCEPTANCE = 0.35;
const ROUGHNESS = 0.5;

/** The region that the chains end in. Nothing, if on the way it proves rarer than `least`. They keep out of what `isKnown`. */
export function* descend(
  task: Task,
  trail: Trail,
  least: number,
  isKnown: (point: Point) => boolean,
): Steps<Region | undefined> {
  const { random, dimension } = task;
  const isInside = (sample: Sample): boolean => fails(sample) && !isKnown(sample.point);
  const filled = (some: Sample[]): Sample[] =>
    Array.from({ length: CHAINS }, (_, i) => some[i % some.length]);
  let { sigma, rate } = trail;
  let [states, step] = [filled(trail.failures), 0.5];
  // Crank and Nicolson's move leaves the distribution as it is, in any number of variables.
  function* move(): Steps<void> {
    const tried = yield states.map(({ point }) =>
      addTo(random.point(dimension, step * sigma), point, Math.sqrt(1 - step ** 2)),
    );
    states = states.map((state, i) => (isInside(tried[i]) ? tried[i] : state));
    step = clamp(step * Math.exp(tried.filter(isInside).length / CHAINS - ACCEPTANCE), 0.02, 0.95);
  }
  const rescaled = function* (factor: number): Steps<Sample[]> {
    return (yield states.map(({ point }) => scaled(point, factor))).filter(isInside);
  };

  while (sigma > 1) {
    for (let moves = 0; moves < MOVES.perLevel; moves++) yield* move();
    const factor = Math.max(SHRINK, 1 / sigma);
    const kept = yield* rescaled(factor);
    sigma = factor === SHRINK ? sigma * SHRINK : 1;
    if (kept.length > 0) states = filled(kept);
    // A failure that is no cone gains samples by shrinking too, as many as it would lose by growing.
    const returning = (yield* rescaled(1 / factor)).length;
    rate *= Math.min(1, (kept.length + 0.5) / (returning + 0.5));
    if (rate < chanceOfMeeting(least, sigma) / CHAINS) return undefined;
  }
  const centre = new Float64Array(dimension);
  for (let moves = 0; moves < MOVES.atEnd; moves++) {
    yield* move();
    if (moves >= MOVES.atEnd / 2)
      for (const { point } of states) addTo(centre, point, 2 / MOVES.atEnd / CHAINS);
  }
  const near = scaled(unit(centre), Math.min(norm(centre), sigmaOf(Math.min(rate, 0.1)) + 1));
  return {
    ...regionAround(brokenLimit(states[0]), near, [unit(centre)]),
    roughness: ROUGHNESS,
    isSmooth: false,
    rate,
  };
}
