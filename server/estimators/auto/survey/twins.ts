// Equal cells have their variables in the same order, so one cell's way to fail, moved along by a
// cell's worth of variables, is the next one's. Each such guess is checked by simulation.
import { distance, scaled, type Vector } from '../../stats/vectors';
import type { Steps } from '../problem';
import { actingVariables, FEW, regionAt, type Region } from './region';

const TOLERANCE = 0.04;

/** If `region` repeats a known one, the further repeats that really exist. */
export function* findTwins(region: Region, known: Region[]): Steps<Region[]> {
  const acting = actingVariables([region.centre]);
  if (acting.length > FEW) return [];
  const shifts = known
    .filter((other) => other !== region)
    .flatMap((other) => {
      const shift = actingVariables([other.centre])[0] - acting[0];
      return distance(shifted(region.centre, shift), other.centre) < 1 ? [Math.abs(shift)] : [];
    });
  const period = shifts.reduce(greatestCommonDivisor, 0);
  if (period === 0) return [];

  const guesses: Region[] = [];
  for (let lead = acting[0] % period; lead < region.centre.length; lead += period) {
    const move = (vector: Vector): Vector => shifted(vector, lead - acting[0]);
    const centre = move(region.centre);
    if (!regionAt(centre, known))
      guesses.push({ ...region, centre, normals: region.normals.slice(-1).map(move) });
  }
  const beyond = yield guesses.map(({ centre }) => scaled(centre, 1 + TOLERANCE));
  const failing = guesses.filter((_, i) => beyond[i].margins[region.limit] < 0);
  const before = yield failing.map(({ centre }) => scaled(centre, 1 - TOLERANCE));
  return failing.filter((_, i) => before[i].margins[region.limit] >= 0);
}

function shifted(vector: Vector, by: number): Vector {
  return vector.map((_, i) => vector[i - by] ?? 0);
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
