// Problems whose rate is known for any spread of their first variables, to hold "how much larger?" against.
import { explainRegions } from '../../server/insight/blame';
import { evidenceOf } from '../../server/insight/evidence';
import { deviationsOf, planesOfRegions } from '../../server/insight/planes';
import { Scaling } from '../../server/insight/scaling';
import type { Method } from '../../server/protocol/options';
import type { Law } from '../../server/stats/deviation';
import { normalDensity, normalTail } from '../../server/stats/normal';
import { Random } from '../../server/stats/random';
import { median, sum } from '../../server/stats/summary';
import { solve } from '../support/trials';

interface Remediable {
  laws: Law[];
  /** Of the deviations. */
  margin: (d: Float64Array) => number | number[];
  /** The variables whose spread changes. */
  group: number[];
  rateAt: (factor: number) => number;
  target: number;
  method?: Method;
}

const normals = (count: number): Law[] => Array(count).fill({ distribution: 'normal' });
const integral = (f, from: number, to: number, steps = 4000) =>
  (sum(Array.from({ length: steps }, (_, i) => f(from + ((i + 0.5) * (to - from)) / steps))) * (to - from)) /
  steps;

/** A pair that has 80% of the variance, among 18 lesser variables. */
const offset = (d: Float64Array) => Math.sqrt(0.4) * (d[0] - d[1]) + sum(d.subarray(2)) / Math.sqrt(90);
const pair = (
  depth: number,
  margin = (x: number): number | number[] => depth - x,
  sides = 1,
): Remediable => ({
  laws: normals(20),
  margin: (d) => margin(offset(d)),
  group: [0, 1],
  rateAt: (factor) => sides * normalTail(depth / Math.sqrt(0.2 + 0.8 * factor ** 2)),
  target: 1e-7,
});

export const REMEDIABLE: Record<string, Remediable> = {
  'A pair, two-sided': pair(3.5, (x) => [3.5 - x, 3.5 + x], 2),
  'An exponential': pair(3.5, (x) => Math.exp(3.5) - Math.exp(x)),
  'Only pass or fail': pair(3.5, (x) => (x < 3.5 ? 1 : -1)),
  'After Monte Carlo': { ...pair(2.4), target: 1e-5, method: 'mc' },
  'After subset simulation': { ...pair(3.5), method: 'subset' },
  'Area to spare': { ...pair(6), target: 1e-6 },
  'The worst of eight cells': {
    laws: normals(16),
    margin: (d) => Math.min(...Array.from({ length: 8 }, (_, i) => 4 - 0.8 * d[i] - 0.6 * d[8 + i])),
    group: [0, 1, 2, 3, 4, 5, 6, 7],
    rateAt: (factor) => 8 * normalTail(4 / Math.hypot(0.8 * factor, 0.6)),
    target: 1e-6,
  },
  'A curved boundary': {
    laws: normals(2),
    margin: ([a, b]) => 3.5 - a - 0.3 * b - 0.04 * b * b,
    group: [0],
    rateAt: (factor) =>
      integral((b) => normalDensity(b) * normalTail((3.5 - 0.3 * b - 0.04 * b * b) / factor), -9, 9),
    target: 1e-7,
  },
  'A tolerance beside noise': {
    laws: [{ distribution: 'uniform' }, { distribution: 'normal' }],
    margin: ([a, b]) => 6.5 - 5 * a - b,
    group: [0],
    rateAt: (factor) => integral((a) => normalTail(6.5 - 5 * factor * a) / 2, -1, 1),
    target: 1e-6,
  },
  'Three tolerances': {
    laws: Array(3).fill({ distribution: 'uniform' }),
    margin: ([a, b, c]) => 4 - 3 * a - b - c,
    group: [0],
    rateAt: (factor) => Math.max(0, 3 * factor - 2) ** 3 / (48 * 3 * factor),
    target: 1e-5,
  },
  'Sorted parts': {
    laws: [{ distribution: 'normal', clip: 2 }, { distribution: 'normal' }],
    margin: ([a, b]) => 7 - 3 * a - b,
    group: [0],
    rateAt: (factor) =>
      integral((a) => normalDensity(a) * normalTail(7 - 3 * factor * a), -2, 2) / (1 - 2 * normalTail(2)),
    target: 1e-6,
  },
};

/** The error of the factor on area, whether the rate at half the sigma was covered, and the simulations for both. */
async function judgeRemedy(
  { laws, margin, group, rateAt, target, method = 'auto' }: Remediable,
  seed: number,
) {
  const marginsAt = (point: Float64Array, factor = 1) =>
    Float64Array.from(
      [margin(deviationsOf(point, laws).map((d, i) => (group.includes(i) ? factor * d : d)))].flat(),
    );
  const problem = {
    dimension: laws.length,
    margins: (point) => [...marginsAt(point)],
    probability: rateAt(1),
  };
  const outcome = await solve(method, problem, seed, 20_000);
  const evidence = evidenceOf(outcome);
  const planes = planesOfRegions(explainRegions(evidence, outcome.regions), evidence, laws);
  let simulations = 0;
  const scaling = new Scaling(planes, laws, new Random(~seed), async (points, { factor }) => {
    simulations += points.length;
    return points.map((point, index) => ({ index, point, margins: marginsAt(point, factor) }));
  });
  let [low, high] = [0.01, 2];
  while (high - low > 1e-5)
    [low, high] = rateAt((low + high) / 2) > target ? [low, (low + high) / 2] : [(low + high) / 2, high];
  const needed = await scaling.factorFor(group, target, true);
  const halved = await scaling.rateWith({ variables: group, factor: 0.5 });
  return {
    error: needed && 'factor' in needed ? (low / needed.factor) ** 2 - 1 : undefined,
    covers: halved && halved.interval[0] <= rateAt(0.5) && rateAt(0.5) <= halved.interval[1],
    simulations,
  };
}

export async function remedyAccuracy(problem: Remediable, seeds: number) {
  const judged = [];
  for (let seed = 1; seed <= seeds; seed++) judged.push(await judgeRemedy(problem, seed));
  const errors = judged.flatMap(({ error }) => (error === undefined ? [] : Math.abs(error)));
  const covers = judged.flatMap((own) => own.covers ?? []);
  return {
    given: errors.length / seeds,
    median: median(errors),
    worst: Math.max(...errors),
    coverage: covers.filter(Boolean).length / covers.length,
    simulations: median(judged.map(({ simulations }) => simulations)),
  };
}
