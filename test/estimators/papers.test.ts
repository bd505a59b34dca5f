import { describe, expect, it } from 'vitest';
import { ESTIMATORS } from '../../server/estimators/methods';
import { normalTail } from '../../server/stats/normal';
import { mean, sum } from '../../server/stats/summary';
import { curvedDelay, PAPER_CASES } from '../problems/papers';
import { expectAgreement } from '../support/statistics';
import { leastCoverage, runEstimator, solve, trial } from '../support/trials';

const METHODS = [...new Set(PAPER_CASES.map(({ method }) => method))];
const SEEDS = { ce: 50, mnis: 50, mixis: 50, hdis: 8, sss: 4, ais: 3, ssais: 3, blockade: 2, elitescope: 2 };

const plane = { dimension: 3, margins: (x) => 3.2 - x[0], probability: normalTail(3.2) };
const codes = ({ warnings }) => warnings.map(({ code }) => code);

/** Runs a method on `plane`, and hands each partial finding to `onStep`. */
function watch(method, onStep?) {
  const evaluate = (points) => points.map((x) => Float64Array.of(plane.margins(x)));
  return runEstimator(
    ESTIMATORS[method],
    { dimension: 3, evaluate },
    { seed: 1, budget: 4000, relError: 0.1, onStep },
  );
}

describe("on its paper's problem", () => {
  it.each(PAPER_CASES)('$method is within its error: $name', async ({ method, problem, budget }) => {
    const seeds = SEEDS[method];
    const { outcomes, coverage, converged } = await trial(method, problem, seeds, budget);
    const scores = outcomes.map(
      (run) => Math.log(run.probability / problem.probability) / run.relativeError!,
    );
    expect(Math.abs(mean(scores))).toBeLessThan(3.5 / Math.sqrt(seeds));
    expect(coverage).toBeGreaterThanOrEqual(leastCoverage(0.95, seeds));
    // Extrapolation from wider sigmas never comes near 10%.
    if (method !== 'sss') expect(converged).toBeGreaterThanOrEqual(leastCoverage(0.95, seeds));
  });
});

describe.each(METHODS)('%s', (method) => {
  it.each([
    ['two limits in different units', (x) => [1e-9 * (3.4 - x[0]), 1e3 * (3.4 + x[0])], 2 * normalTail(3.4)],
    [
      'a second region of missing measurements',
      (x) => (x[1] > 3.4 ? NaN : 3.4 - x[0]),
      1 - (1 - normalTail(3.4)) ** 2,
    ],
    ['a pass/fail output', (x) => (x[0] > 3.2 ? -1 : 1), normalTail(3.2)],
  ])('is right or names its doubt with %s', async (_, margins, probability) => {
    const outcome = await solve(method, { dimension: 3, margins, probability }, 1, 4000);
    if (codes(outcome).every((code) => code === 'budget')) expectAgreement(outcome, probability);
    else expect(outcome.status).not.toBe('converged');
  });

  it('counts where the nominal circuit fails', async () => {
    const problem = { dimension: 3, margins: (x) => -0.5 - x[0], probability: normalTail(-0.5) };
    expectAgreement(await solve(method, problem, 1), problem.probability);
  });

  it('has nothing to say after one simulation', async () => {
    expect(await solve(method, plane, 1, 1)).toMatchObject({ status: 'bound', interval: [0, 1] });
  });

  it('gives the same result when watched, with samples that add up to it', async () => {
    const outcome = await watch(method, (_, soFar) => {
      const { interval, probability } = soFar();
      expect(interval[0] <= probability && probability <= interval[1]).toBe(true);
    });
    expect((await watch(method)).probability).toBe(outcome.probability);
    const failing = outcome.samples.filter(({ margins }) => margins[0] < 0);
    expectAgreement(outcome, sum(failing.map(({ weight }) => weight)));
  });
});

describe('health checks', () => {
  const twoSided = { dimension: 3, margins: (x) => 3.7 - Math.abs(x[0]), probability: 2 * normalTail(3.7) };
  const hiddenRegion = { ...twoSided, margins: (x) => (x[0] < -3.7 ? NaN : 3.7 - x[0]) };
  const passFail = { ...plane, margins: (x) => Math.sign(plane.margins(x)) };

  it.each([
    ['mnis', 'missed-region', twoSided],
    ['mnis', 'few-effective-samples', curvedDelay(100, 1e-5, 1)],
    ['blockade', 'classifier-leak', twoSided],
    ['blockade', 'missed-region', hiddenRegion],
    ['elitescope', 'poor-fit', passFail],
  ] as const)('%s warns of %s', async (method, code, problem) => {
    expect(codes(await solve(method, problem, 1, 4000))).toContain(code);
  });

  it.each(['ais', 'elitescope'] as const)('%s covers both sides of a spec', async (method) => {
    const outcome = await solve(method, twoSided, 1, 6000);
    expectAgreement(outcome, twoSided.probability);
    expect(codes(outcome)).not.toContain('missed-region');
  });
});
