import { describe, expect, it } from 'vitest';
import { explainRegions, rankVariables } from '../../server/insight/blame';
import { evidenceOf } from '../../server/insight/evidence';
import { adviseRanges } from '../../server/insight/ranges';
import { HALVED, halvedTogether, marginForRate, reweightedRate } from '../../server/insight/what-if';
import { normalTail, sigmaOf } from '../../server/stats/normal';
import { Random } from '../../server/stats/random';
import { sobolPoints } from '../../server/stats/sobol';
import { PROBLEMS } from '../problems/all';
import { padded } from '../problems/circuit-like';
import { leastCoverage, solve } from '../support/trials';

/** Fails beyond a plane with these weights. */
function plane(weights: number[], sigma: number) {
  const length = Math.hypot(...weights);
  return {
    dimension: weights.length,
    probability: normalTail(sigma),
    margins: (x) => sigma - weights.reduce((total, w, i) => total + w * x[i], 0) / length,
  };
}

async function explain(method, problem, seed = 1, budget = 8000, relError = 0.1) {
  const outcome = await solve(method, problem, seed, budget, relError);
  const evidence = evidenceOf(outcome);
  return { evidence, regions: explainRegions(evidence, outcome.regions) };
}

/** Of the seeds that give an answer, how many cover, against the least that 95% allows. */
async function expectCoverage(seeds: number, truth: number, answerAt) {
  const answers = [];
  for (let seed = 1; seed <= seeds; seed++) answers.push(await answerAt(seed));
  const given = answers.filter((answer) => !('refused' in answer));
  expect(given.length).toBeGreaterThan(seeds / 2);
  const covered = given.filter(({ interval: [low, high] }) => low <= truth && truth <= high);
  expect(covered.length / given.length).toBeGreaterThanOrEqual(leastCoverage(0.95, given.length));
}

describe.each(['auto', 'subset', 'mc'])('blame from %s', (method) => {
  it('finds two variables among 100, with their shares and signs', async () => {
    const { regions } = await explain(method, padded(plane([0, 2, 0, -1], method === 'mc' ? 2.2 : 4), 100));
    const [first, second] = rankVariables(regions);
    expect([first.index, second.index, Math.sign(first.shift), Math.sign(second.shift)]).toEqual([
      25, 75, 1, -1,
    ]);
    expect(Math.abs(first.share - 0.8)).toBeLessThan(0.15);
  });

  it('does not let two sides behind one limit cancel', async () => {
    const problem = { dimension: 5, margins: (x) => 2.8 - Math.abs(x[3]), probability: 0 };
    const { regions } = await explain(method, problem);
    expect(
      regions
        .slice(0, 2)
        .map(({ point }) => Math.sign(point[3]))
        .sort(),
    ).toEqual([-1, 1]);
    const [first] = rankVariables(regions);
    expect(first.index).toBe(3);
    expect(Math.abs(first.shift)).toBeGreaterThan(2.7);
  });
});

describe.each(['auto', 'subset'])('what-if from %s', (method) => {
  const problem = plane([3, 0.8, 0.6, 1], 4);

  it('covers the rate with two variables halved', () =>
    expectCoverage(method === 'auto' ? 100 : 30, normalTail(4 * Math.sqrt(11 / 10.25)), async (seed) => {
      const { evidence, regions } = await explain(method, problem, seed);
      return reweightedRate(evidence, halvedTogether([1, 2], regions));
    }));

  it('refuses to halve the variable that causes nearly all failures', async () => {
    for (let seed = 1; seed <= 10; seed++) {
      const { evidence } = await explain(method, problem, seed);
      expect(reweightedRate(evidence, ({ point }) => HALVED.normal(point[0]))).toHaveProperty('refused');
    }
  });

  it.each([1e-4, 5e-6])('covers the margin for a rate of %d', (rate) =>
    expectCoverage(method === 'auto' ? 100 : 30, 4 - sigmaOf(rate), async (seed) =>
      marginForRate((await explain(method, problem, seed)).evidence, 0, rate),
    ),
  );

  it('refuses a rate far beyond its samples', async () => {
    expect(marginForRate((await explain(method, problem)).evidence, 0, 1e-20)).toHaveProperty('refused');
  });
});

describe('ranges', () => {
  it.each([
    ['one strong variable', plane([5, 1, 0.3, 0.2], 5), [0, 1]],
    ['two sides', PROBLEMS['Two-sided'], [0, 1, 2, 3]],
    ['four regions', PROBLEMS['RP111'], [0, 1]],
  ])('hold with %s', async (_, problem, variables) => {
    const random = new Random(2);
    const simulate = async (values) =>
      values.map((at) => {
        const point = random.point(problem.dimension);
        variables.forEach((index, v) => (point[index] = at[v]));
        return { index: 0, point, margins: Float64Array.from([problem.margins(point)].flat()) };
      });
    const { box, check } = await adviseRanges({
      evidence: (await explain('auto', problem)).evidence,
      variables,
      extra: [],
      random,
      simulate,
    });
    const inside = await simulate(
      Array.from({ length: 5000 }, () => box.map(([low, high]) => low + (high - low) * random.uniform())),
    );
    expect(inside.filter(({ margins }) => Math.min(...margins) < 0).length / inside.length).toBeLessThan(
      0.02,
    );
    expect(check.inside).toBeGreaterThan(0.8);
    expect(check.probability ?? 0).toBeLessThan(problem.probability / 10);
  });
});

it('Sobol points fill every axis, and the first two together, evenly', () => {
  const points = sobolPoints(256, 12, new Random(1));
  for (let axis = 0; axis < 12; axis++)
    expect(new Set(points.map((point) => Math.floor(256 * point[axis]))).size).toBe(256);
  expect(new Set(points.map(([x, y]) => `${Math.floor(16 * x)} ${Math.floor(16 * y)}`)).size).toBe(256);
});
