import { fails, type WeightedSample } from '../estimators/problem';
import { effectiveCount, median, sum } from '../stats/summary';

export interface Blame {
  index: number;
  share: number;
  /** The mean among failures, in sigmas. */
  shift: number;
}

const LEAST_FAILURES = 5;

/**
 * Ranks coordinates by how much further from nominal they lie among failures than chance puts them:
 * E[z² | failure] - 1. Unlike the mean shift, that does not cancel between two sides of a spec.
 */
export function rankByBlame(samples: WeightedSample[]): Blame[] {
  const failing = samples.filter(fails);
  if (new Set(failing.map(({ index }) => index)).size < LEAST_FAILURES) return [];
  const total = sum(failing.map(({ weight }) => weight));
  const dimension = failing[0].point.length;
  const [shifts, excesses] = [new Float64Array(dimension), new Float64Array(dimension).fill(-1)];
  for (const { point, weight } of failing) {
    for (let i = 0; i < dimension; i++) {
      shifts[i] += (weight / total) * point[i];
      excesses[i] += (weight / total) * point[i] ** 2;
    }
  }
  // Hundreds of idle variables would each take a little blame by chance, and most of it together.
  const shortfalls = excesses.filter((excess) => excess < 0).map(Math.abs);
  const chance = Math.sqrt(2 / effectiveCount(failing.map(({ weight }) => weight)));
  const noise = shortfalls.length >= 10 ? Math.max(chance, median(shortfalls) / 0.6745) : chance;
  const floor = noise * Math.sqrt(2 * Math.log(dimension + 1)) * 1.3;
  const clear = excesses.map((excess) => (excess > floor ? excess : 0));
  const blames = sum(clear) > 0 ? clear : shifts.map((shift) => shift ** 2);
  const whole = sum(blames);
  return Array.from(blames, (blame, index) => ({ index, share: blame / whole, shift: shifts[index] })).sort(
    (a, b) => b.share - a.share || Math.abs(b.shift) - Math.abs(a.shift),
  );
}
