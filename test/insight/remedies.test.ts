import { expect, it } from 'vitest';
import { deviationAt, normalAt, type Law } from '../../server/stats/deviation';
import { Random } from '../../server/stats/random';
import { mean } from '../../server/stats/summary';
import { dot } from '../../server/stats/vectors';
import { WeightedSum } from '../../server/stats/weighted-sum';
import { REMEDIABLE, remedyAccuracy } from '../problems/remedies';

it.each(Object.entries(REMEDIABLE))(
  '%s: the area for the target is near the true one',
  async (_, problem) => {
    const { given, median, coverage } = await remedyAccuracy(problem, 10);
    expect(given).toBeGreaterThanOrEqual(0.8);
    expect(median).toBeLessThan(0.06);
    // With three tolerances halved, nothing can fail.
    if (problem.rateAt(0.5) > 0) expect(coverage).toBeGreaterThanOrEqual(0.7);
  },
);

const LAWS: Law[] = [
  { distribution: 'uniform' },
  { distribution: 'normal', clip: 1.5 },
  { distribution: 'normal' },
  { distribution: 'binary' },
];

it('a weighted sum has the tail that counting gives, and its tilted draws have the right weights', () => {
  const weights = Float64Array.of(2, -1.5, 0.7, 0.4);
  const [total, random] = [new WeightedSum(weights, LAWS), new Random(1)];
  const level = total.levelFor(0.01);
  const plain = random.points(200_000, 4).map((point) => point.map((z, i) => deviationAt(LAWS[i], z)));
  expect(mean(plain.map((own) => Number(dot(weights, own) > level))) / 0.01).toBeCloseTo(1, 1);

  const tilt = total.tiltTo(level);
  const { logScale } = total.cumulants(tilt);
  const levels = Array.from({ length: 20_000 }, () => dot(weights, total.draw(tilt, random)));
  expect(mean(levels.map((own) => Number(own > level) * Math.exp(logScale - tilt * own))) / 0.01).toBeCloseTo(
    1,
    1,
  );
});

it('a sum of bounded deviations never passes its worst case', () => {
  const total = new WeightedSum(Float64Array.of(2, -1), LAWS);
  expect(total.tail(3.49)).toBeGreaterThan(0);
  expect(total.tail(3.51)).toBe(0);
});

it.each(LAWS.slice(0, 3))('a deviation of %j leads back to its normal', (law) => {
  for (const z of [-4, -0.3, 0, 2]) expect(normalAt(law, deviationAt(law, z))).toBeCloseTo(z, 6);
});
