import { describe, expect, it } from 'vitest';
import { grid, interpolate, runningIntegral } from '../../server/insight/distribution/curve';
import { describeValues } from '../../server/insight/distribution/describe';
import { massesWithMoments } from '../../server/insight/distribution/maximum-entropy';
import { impulseResponse } from '../../server/insight/distribution/moment-matching';
import { latinHypercube } from '../../server/stats/latin-hypercube';
import { normalTail } from '../../server/stats/normal';
import { Random } from '../../server/stats/random';
import { quantile, sum } from '../../server/stats/summary';

type Metric = (point: Float64Array) => number;

const COUNT = 200;
const sample = (metric: Metric, seed = 1, count = COUNT) =>
  latinHypercube(count, 3, new Random(seed)).map(metric);
const codesOf = (values: number[]) => describeValues(values).warnings.map(({ code }) => code);
const mixed: Metric = ([a, b]) => (a + b) / Math.SQRT2;
const exponential: Metric = ([a]) => -Math.log(normalTail(a));

describe('moment matching', () => {
  it('recovers a response with one real and two complex poles', () => {
    // h(t) = 2 e^-t (1 - cos t), whose transform at -s expands into these moments.
    const moments = [0, 1, 2, 3, 4, 5].map(
      (k) => 2 - 2 * Math.SQRT1_2 ** (k + 1) * Math.cos(((k + 1) * Math.PI) / 4),
    );
    const response = impulseResponse(moments, 3)!;
    for (const t of [0, 0.5, 2, 5]) expect(response(t)).toBeCloseTo(2 * Math.exp(-t) * (1 - Math.cos(t)), 8);
  });

  it('refuses an unstable pole', () => expect(impulseResponse([1, -2], 1)).toBeUndefined());

  it.each([1, -1])('is chosen for an exponential of sign %i', (sign) => {
    expect(describeValues(sample((point) => 7 + sign * exponential(point))).summary).toMatch(
      /^Moment matching/,
    );
  });
});

it('maximum entropy meets the moments that it is given', () => {
  const [nodes, moments] = [grid(-4, 4), [1, 0, 1, 0.4, 2.1]];
  const masses = massesWithMoments(nodes, moments)!;
  moments.forEach((moment, k) =>
    expect(sum(masses.map((mass, i) => mass * nodes[i] ** k))).toBeCloseTo(moment, 3),
  );
});

describe('a density', () => {
  const population = new Random(99).points(40_000, 3);

  it.each<[string, Metric]>([
    ['normal, in picoseconds', (point) => 1e-10 + 1e-15 * mixed(point)],
    ['lognormal over six decades', (point) => 1e-9 * Math.exp(2.5 * mixed(point))],
    ['skewed to the left', (point) => 2 - Math.exp(mixed(point))],
    ['exponential', exponential],
    ['uniform', (point) => normalTail(mixed(point))],
    ['folded', (point) => Math.abs(mixed(point))],
    ['bimodal', (point) => 3 * Math.sign(point[2]) + mixed(point)],
    ['long-tailed on both sides', ([a, b]) => a / b],
  ])('is proper and close to the truth: %s', (_, metric) => {
    const truth = population.map(metric);
    const deciles = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((i) => [i / 10, quantile(truth, i / 10)]);
    for (const seed of [1, 2, 3]) {
      const { pdf, cdf } = describeValues(sample(metric, seed));
      const [values, densities] = [pdf.map(({ value }) => value), pdf.map(({ density }) => density)];
      const probabilities = cdf.map(({ probability }) => probability);
      expect(Math.min(...densities)).toBeGreaterThanOrEqual(0);
      expect(runningIntegral(values, densities).at(-1)).toBeCloseTo(1, 9);
      expect(probabilities).toEqual(probabilities.toSorted((a, b) => a - b));
      // The 95% bound on the CDF of as many random samples.
      for (const [probability, value] of deciles)
        expect(Math.abs(interpolate(values, probabilities, value) - probability)).toBeLessThan(
          1.36 / Math.sqrt(COUNT),
        );
    }
  });

  it('has a valley between two modes', () => {
    const { pdf } = describeValues(sample((point) => 3 * Math.sign(point[2]) + mixed(point)));
    const at = (x: number) => pdf.find(({ value }) => value >= x)!.density;
    expect(at(0)).toBeLessThan(Math.min(at(-3), at(3)) / 3);
  });

  it.each([
    [20, 0.1],
    [198, 0.025],
    [2000, 0.001],
  ])('from %i samples gives no quantile beyond %f', (count, least) => {
    const { quantiles, summary } = describeValues(sample(mixed, 1, count));
    expect([quantiles[0].probability, quantiles.at(-1)!.probability]).toEqual([least, 1 - least]);
    expect(summary).toContain(`from ${100 * least}% to`);
    expect(summary).toContain('no estimate of the tails');
  });
});

describe('a metric with no density', () => {
  it('is constant', () => {
    const values = sample(() => 0.1);
    expect(describeValues(values)).toMatchObject({ mean: 0.1, sigma: 0, skewness: 0, pdf: [] });
    expect(codesOf(values)).toEqual(['constant-metric']);
  });

  it('has two values', () => {
    const { mean, cdf, quantiles } = describeValues(sample(([a]) => Number(normalTail(a) < 0.2)));
    expect(mean).toBeCloseTo(0.2);
    expect(cdf.map(({ value, probability }) => `${value}: ${probability}`)).toEqual([
      '0: 0',
      '0: 0.8',
      '1: 0.8',
      '1: 1',
    ]);
    expect(new Set(quantiles.map(({ value }) => value))).toEqual(new Set([0, 1]));
  });

  it('saturates', () => expect(codesOf(sample(([a]) => Math.min(a, 0.5)))).toEqual(['discrete-metric']));

  it('lies in narrow clusters', () =>
    expect(codesOf(sample(([a, b]) => Math.sign(a) + 1e-5 * b))).toEqual(['poor-fit']));

  it('was never measured', () => {
    expect(describeValues([])).toMatchObject({ mean: NaN, sigma: NaN, quantiles: [], pdf: [], cdf: [] });
  });
});

it('warns when a few samples decide sigma', () => {
  expect(codesOf(sample(([a]) => Math.exp(2 * a)))).toEqual(['heavy-tail']);
  expect(codesOf(sample(mixed))).toEqual([]);
});
