import { describe, expect, it } from 'vitest';
import { ESTIMATORS } from '../../server/estimators/methods';
import { evidenceOf } from '../../server/insight/evidence';
import { tailCurve } from '../../server/insight/tail-curve';
import { normalTail, sigmaOf } from '../../server/stats/normal';
import { sum } from '../../server/stats/summary';
import { expectAgreement } from '../support/statistics';
import { leastCoverage, runEstimator, solve, trial } from '../support/trials';

const plane = (dimension: number, sigma: number) => ({
  dimension,
  margins: (x) => sigma - sum(x) / Math.sqrt(dimension),
  probability: normalTail(sigma),
});

describe('subset', () => {
  it("covers at 1e-6 in 384 variables, about as narrowly as the paper's [2.3e-7, 4.5e-6]", async () => {
    const { coverage, width, outcomes } = await trial('subset', plane(384, sigmaOf(1e-6)), 200, 6000);
    expect(coverage).toBeGreaterThanOrEqual(0.93);
    expect(width).toBeLessThan(1.1 * (4.5e-6 / 2.3e-7));
    expect(Math.max(...outcomes.map(({ evaluations }) => evaluations))).toBeLessThanOrEqual(6000);
  });

  it.each([
    [
      'two sides in different units',
      { dimension: 2, margins: (x) => [1e-9 * (4 - x[0]), 1e3 * (4 + x[0])], probability: 2 * normalTail(4) },
    ],
    ['a staircase', { dimension: 3, margins: (x) => Math.floor(4 - x[0]), probability: normalTail(4) }],
    [
      'a pass/fail output',
      { dimension: 3, margins: (x) => (x[0] > 2.7 ? -1 : 1), probability: normalTail(2.7) },
    ],
    [
      'missing measurements',
      { dimension: 3, margins: (x) => (x[0] > 4 ? NaN : 5 - x[0]), probability: normalTail(4) },
    ],
    ['a circuit that fails half the time', plane(3, 0)],
  ])('covers with %s', async (_, problem) => {
    const { coverage, bias, error, bounds } = await trial('subset', problem, 40, 8000);
    // Bias and error are of the runs that gave an estimate.
    expect(bounds).toBeLessThan(0.5);
    expect(coverage).toBeGreaterThanOrEqual(leastCoverage(0.95, 40));
    expect(Math.abs(bias)).toBeLessThan((3.5 * error) / Math.sqrt(40 * (1 - bounds)));
  });

  it('stops once it meets the error asked for', async () => {
    const outcome = await solve('subset', plane(4, 3), 1, 1e6);
    expectAgreement(outcome, normalTail(3));
    expect(outcome.status).toBe('converged');
    expect(outcome.evaluations).toBeLessThan(1e5);
  });

  it('does not claim its target when it has passed by a way to fail', async () => {
    const margins = (x) => Math.min(1 - x[0] / 4.2, 50 * (1 - x[1] / 4.2));
    const statuses = [];
    for (let seed = 1; seed <= 5; seed++)
      statuses.push(
        (await solve('subset', { dimension: 2, margins, probability: 0 }, seed, 1e6, 0.3)).status,
      );
    expect(statuses).toEqual(Array(5).fill('budget'));
  });

  it('weights its samples so that they give the whole tail', async () => {
    const outcome = await solve('subset', plane(4, 4), 1);
    const { relativeError } = outcome;
    const curve = tailCurve(evidenceOf(outcome), 0).filter(({ margin }) => margin >= 0);
    expect(curve.length).toBeGreaterThan(20);
    for (const { margin, probability } of curve)
      expectAgreement({ probability, relativeError }, normalTail(4 - margin));
  });
});

describe('mc', () => {
  it('covers with its exact interval, though it stops on its own error', async () => {
    const { coverage, converged } = await trial('mc', plane(2, 1.5), 200);
    expect(coverage).toBeGreaterThanOrEqual(leastCoverage(0.95, 200));
    expect(converged).toBe(1);
  });
});

describe.each(Object.keys(ESTIMATORS))('%s', (method) => {
  it('bounds a circuit that cannot fail', async () => {
    for (const margins of [(x) => 2 - Math.tanh(x[0]), () => 1]) {
      const { status, probability, interval } = await solve(
        method,
        { dimension: 2, margins, probability: 0 },
        1,
        3000,
      );
      expect(status).toBe('bound');
      expect(probability).toBeGreaterThan(0);
      expect(interval).toEqual([0, probability]);
    }
  });

  it('keeps to any budget', async () => {
    for (const budget of [2, 3, 10, 57, 101, 333, 1000]) {
      const { evaluations, interval, probability } = await solve(method, plane(5, 3), budget, budget);
      expect(evaluations).toBeLessThanOrEqual(budget);
      expect(interval[0] <= probability && probability <= interval[1] && interval[1] <= 1).toBe(true);
    }
  });

  it('stops when cancelled', async () => {
    const cancellation = new AbortController();
    let batches = 0;
    const evaluate = (points) => {
      if (++batches === 3) cancellation.abort();
      return points.map((x) => Float64Array.of(5 - x[0]));
    };
    const options = { seed: 1, budget: 1e6, relError: 0.01, signal: cancellation.signal };
    expect((await runEstimator(ESTIMATORS[method], { dimension: 2, evaluate }, options)).status).toBe(
      'cancelled',
    );
    expect(batches).toBe(3);
  });
});
