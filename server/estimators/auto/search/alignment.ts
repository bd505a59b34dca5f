// Whether a failure belongs to a region, for a few simulations rather than a whole gradient.
import { clamp, mean } from '../../../stats/summary';
import { addTo, dot, plus, scaled, type Vector } from '../../../stats/vectors';
import { fails, type Sample, type Steps } from '../../problem';
import { sampleAt } from '../../steps';
import type { Region } from '../region';
import type { SearchTask } from './noise';

const LOOKS_ACROSS = 3;
const MOVE = { least: 0.05, most: 1, perNoise: 20 };
/** The tangent of the angle within which a slope points along a direction: at five sigma, that is within one region. */
const ALIGNED = 0.3;
/** A centre lies on the boundary, so the way to it ends this much further out. */
const BEYOND_CENTRE = 1.05;

/** Compares the margin's slope along the direction with its slope across. Undefined where it shows none. */
export function* fallsAlong(
  task: SearchTask,
  { point, margins }: Sample,
  limit: number,
  direction: Vector,
): Steps<boolean | undefined> {
  if (!Number.isFinite(margins[limit])) return undefined;
  const size = clamp(MOVE.perNoise * task.noise[limit], MOVE.least, MOVE.most);
  const across = task.random
    .points(task.dimension > 1 ? LOOKS_ACROSS : 0, task.dimension)
    .map((move) => addTo(move, direction, -dot(move, direction)));
  const samples = yield [direction, ...across].map((move) => plus(point, move, size));
  const [along, ...others] = samples.map((sample) => sample.margins[limit] - margins[limit]);
  if (along === 0 && others.every((change) => change === 0)) return undefined;
  return along < 0 && !(mean(others.map((change) => change ** 2)) > (ALIGNED * along) ** 2);
}

/** Whether the way from a failure to a region fails throughout. So does the way to a near neighbour's. */
export function* adjoins({ point }: Sample, { centre }: Region): Steps<boolean> {
  for (const share of [0.5, 0.25]) {
    if (!fails(yield* sampleAt(plus(scaled(point, share), centre, BEYOND_CENTRE * (1 - share)))))
      return false;
  }
  return true;
}
