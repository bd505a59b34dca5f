// Guesses from symmetry. Equal cells have their variables in the same order, so one cell's way to fail, moved along by
// a cell's worth of variables, is the next one's; and an offset fails on both sides. Each guess is checked by simulation.
import { distance, norm, scaled, unit, type Vector } from '../../../stats/vectors';
import type { Sample, Steps } from '../../problem';
import { inParallel, sampleAt } from '../../steps';
import { actingVariables, FEW, regionAt, type Region } from '../region';
import { fallsAlong } from '../search/alignment';
import { narrow } from '../search/boundary';
import { regionAcross } from '../search/design-point';
import type { SearchTask } from '../search/noise';
import { Wedge } from '../wedge';

/** Of the centre's distance: a twin this near to it is the same, and one further off than that adds little. */
const TOLERANCE = { equal: 0.04, unequal: 0.25 };
/** Smaller parts of a direction are what the other cells add. */
const LEAST_IN_PATTERN = 0.04;
/** Patterns this close, as unit vectors, are one. */
const SAME_PATTERN = 0.2;

/** If `region` repeats a known one, the further repeats that really exist. */
export function* findTwins(task: SearchTask, region: Region, known: Region[]): Steps<Region[]> {
  const acting = actingVariables([region.direction], LEAST_IN_PATTERN);
  if (acting.length === 0 || acting.length > FEW || region.corner) return [];
  const pattern = unit(region.direction.map((x, i) => (acting.includes(i) ? x : 0)));
  const shifts = known
    .filter((other) => other !== region)
    .flatMap(({ direction }) => {
      const shift = actingVariables([direction])[0] - acting[0];
      return distance(shifted(pattern, shift), direction) < SAME_PATTERN ? [Math.abs(shift)] : [];
    });
  const period = shifts.reduce(greatestCommonDivisor, 0);
  if (period === 0) return [];

  const guesses: Vector[] = [];
  for (let lead = acting[0] % period; lead < pattern.length; lead += period) {
    const guess = shifted(pattern, lead - acting[0]);
    if (norm(guess) > 1 - 1e-9) guesses.push(guess);
  }
  const unknown = guesses.filter((guess) => !regionAt(scaled(guess, norm(region.centre)), known));
  return (yield* inParallel(unknown.map((guess) => likeIt(task, region, guess)))).flat();
}

/** The region on the other side of nominal, if it is much like this one. A failure there that is not goes into `strays`. */
export function* findOpposite(
  task: SearchTask,
  region: Region,
  known: Region[],
  strays: Sample[],
): Steps<Region[]> {
  if (regionAt(scaled(region.centre, -1), known)) return [];
  const opposite = yield* likeIt(task, region, scaled(region.direction, -1), strays);
  const mirrored = region.corner?.walls.map(({ normal, offset }) => ({ normal: scaled(normal, -1), offset }));
  return opposite.map((own) =>
    own.corner && mirrored
      ? { ...own, corner: new Wedge(mirrored), normals: mirrored.map(({ normal }) => normal) }
      : own,
  );
}

/** The region in this direction, if it is much like `region`. */
function* likeIt(task: SearchTask, region: Region, direction: Vector, strays?: Sample[]): Steps<Region[]> {
  const { limit } = region;
  const radius = norm(region.centre);
  const at = (factor: number): ReturnType<typeof sampleAt> => sampleAt(scaled(direction, factor * radius));
  let failing = yield* at(1 + TOLERANCE.equal);
  let passing = task.nominal;
  if (failing.margins[limit] < 0) {
    failing = yield* at(1 - TOLERANCE.equal);
    if (failing.margins[limit] >= 0)
      return [
        {
          ...region,
          centre: scaled(direction, radius),
          direction,
          normals: [direction],
          shape: undefined,
          rate: undefined,
        },
      ];
  } else {
    [passing, failing] = [failing, yield* at(1 + TOLERANCE.unequal)];
    if (failing.margins[limit] >= 0) return [];
  }
  const crossing = yield* narrow({ passing, failing }, limit);
  if (!(yield* fallsAlong(task, crossing.failing, limit, direction))) {
    strays?.push(crossing.failing);
    return [];
  }
  const found = regionAcross(task, crossing, limit, [direction]);
  return [
    {
      ...found,
      offset: found.offset - (radius - region.offset),
      roughness: region.roughness,
      bendsAway: region.bendsAway,
    },
  ];
}

function shifted(vector: Vector, by: number): Vector {
  return vector.map((_, i) => vector[i - by] ?? 0);
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
