// A small seeded part of `npm run bench -- hard` and `guidance`.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { normalTail } from '../../server/stats/normal';
import { axis } from '../../server/stats/vectors';
import { anyOf, blend, chiSquaredTail } from '../problems/circuit-like';
import { tailOfRange, tailOfSum, unionOf } from '../problems/exact';
import { GUIDED_RUNS, guidanceCoverage } from '../problems/guidance';
import { FAMILIES, HARD } from '../problems/hard';
import { expectAgreement, expectClose } from '../support/statistics';
import { leastCoverage, solve, trial } from '../support/trials';

const SEEDS = 8;

describe('the exact rates', () => {
  it('agree with closed forms', () => {
    const square = (value) => 2 * normalTail(Math.sqrt(value));
    expectClose(tailOfSum(Array(12).fill(square), 50), chiSquaredTail(12, 50), 0.01);
    expectClose(tailOfRange([1, 2], 10), 2 * normalTail(10 / Math.sqrt(5)), 1e-3);
    const spaces = [1, 1.5].map((offset, i) => ({ normal: axis(2, i), offset }));
    expectClose(unionOf(spaces), anyOf(normalTail(1), normalTail(1.5)), 0.01);
  });
});

describe('auto on hard kinds', () => {
  it.each([
    ['Smooth, 12', 330],
    ['Smooth, 40', 360],
    ['Absolute offset, 200', 1000],
    ['Noise of 2%', 1500],
    ['Noise of 15%', 2500],
    ['Steps of half a sigma', 2500],
    ['Two conditions of 40', 3000],
    ['Two equal conditions of 40', 3000],
    ['Leakage of 48', 2500],
    ['12 squares', 2500],
    ['Trimmed', 3000],
    ['Slow decision', 3000],
    ['Dead at start-up', 4000],
    ['Two of 39 bits', 6000],
    ['Two of 39 bits, as a count', 6000],
    ['64 cells on one die', 6000],
  ])('covers %s within %d simulations', async (name, most) => {
    const { coverage, converged, simulations } = await trial('auto', HARD[name], SEEDS);
    expect(coverage).toBeGreaterThanOrEqual(leastCoverage(0.95, SEEDS));
    expect(converged).toBe(1);
    expect(simulations).toBeLessThanOrEqual(most);
  });

  it('reaches 2% on a smooth boundary within 1,200', async () => {
    const { coverage, simulations } = await trial('auto', HARD['Smooth, 40'], SEEDS, undefined, 0.02);
    expect(coverage).toBeGreaterThanOrEqual(leastCoverage(0.95, SEEDS));
    expect(simulations).toBeLessThanOrEqual(1200);
  });

  it.each(['Spread of 16', '32 unequal cells'])(
    'lists the regions of %s, in batches for 16 workers',
    async (name) => {
      const outcome = await solve('auto', HARD[name], 1);
      expect(outcome.status).toBe('converged');
      expectAgreement(outcome, HARD[name].probability, 0.025);
      const rounds = outcome.batches.reduce((total, size) => total + Math.ceil(size / 16), 0);
      expect(outcome.evaluations / rounds).toBeGreaterThan(10);
    },
  );

  it('does not say converged when the budget ends a crowded survey', async () => {
    const { status, interval } = await solve('auto', HARD['Spread of 16'], 1, 2500);
    expect(status).toBe('budget');
    expect(interval[1]).toBeGreaterThan(HARD['Spread of 16'].probability);
  });

  it('covers problems that are drawn at random', async () => {
    const held = [];
    for (const member of Object.values(FAMILIES)) {
      for (const seed of [1, 2]) {
        const problem = member(seed);
        const { interval } = await solve('auto', problem, seed);
        held.push(interval[0] <= problem.probability && problem.probability <= interval[1]);
      }
    }
    expect(held.filter(Boolean).length / held.length).toBeGreaterThanOrEqual(
      leastCoverage(0.95, held.length),
    );
  });

  it('keeps to any budget, and to a sound interval, whatever the margin', async () => {
    const odd = [
      { dimension: 1, margins: (x) => 4 - Math.abs(x[0]) },
      { dimension: 5, margins: () => 1 },
      { dimension: 5, margins: () => [0, Infinity] },
      { dimension: 5, margins: (x) => [x[0] > 1.5 ? NaN : 3 - x[1], 1e-300 * (5 - x[2])] },
      { dimension: 3, margins: (x) => 1e300 * (4 - x[0]) },
      { dimension: 8, margins: (x) => Math.exp(-50 * x[0]) - Math.exp(-200) },
    ].map((problem) => ({ ...problem, probability: 0 }));
    const problems = [
      ...odd,
      ...[
        'Two equal conditions of 40',
        'Steps of half a sigma',
        '12 squares',
        'Spread of 16',
        'Trimmed',
        'Slow decision',
        'Dead at start-up',
        'Two of 22 bits',
      ].map((name) => HARD[name]),
    ];
    const runs = fc.record({
      problem: fc.constantFrom(...problems),
      seed: fc.nat(1000),
      budget: fc.integer({ min: 2, max: 1500 }),
      max: fc.constantFrom(undefined, 0.3, 1e-4, 1e-9),
    });
    await fc.assert(
      fc.asyncProperty(runs, async ({ problem, seed, budget, max }) => {
        const { evaluations, probability, interval } = await solve(
          'auto',
          problem,
          seed,
          budget,
          undefined,
          max,
        );
        expect(evaluations).toBeLessThanOrEqual(budget);
        expect([probability > 0, interval[0] <= probability, probability <= interval[1]]).toEqual([
          true,
          true,
          true,
        ]);
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  it('places many limits from one gradient', async () => {
    const margins = (x) => [...x].flatMap((a, i) => [...x].flatMap((b, j) => (i === j ? [] : 7.7 - a + b)));
    const outcome = await solve('auto', { ...HARD['Spread of 16'], margins }, 1);
    expectAgreement(outcome, HARD['Spread of 16'].probability);
    expect(outcome.evaluations).toBeLessThan(800);
  });
});

describe('a verdict', () => {
  const flat = (depth) => ({
    dimension: 100,
    margins: (x) => depth - blend(x, 0, 100),
    probability: normalTail(depth),
  });
  const until = (problem, max, method: 'auto' | 'mc' = 'auto', seed = 1) =>
    solve(method, problem, seed, undefined, undefined, max);

  it('takes under 350 simulations in 100 variables, on either side', async () => {
    const problem = flat(4.75);
    const [passed, failed] = [
      await until(problem, 100 * problem.probability),
      await until(problem, problem.probability / 100),
    ];
    expect(passed.interval[1]).toBeLessThan(100 * problem.probability);
    expect(failed.interval[0]).toBeGreaterThan(problem.probability / 100);
    for (const outcome of [passed, failed]) {
      expect(outcome).toMatchObject({ status: 'converged', warnings: [] });
      expect(outcome.evaluations).toBeLessThan(350);
      expectAgreement(outcome, problem.probability);
    }
  });

  it('is as quick where nothing fails', async () => {
    const { status, probability, evaluations } = await until(flat(40), 1e-6);
    expect([status, probability < 1e-6, evaluations < 350]).toEqual(['bound', true, true]);
  });

  it('is no Pass where a far slope hides a near failure', async () => {
    const margins = (x) => Math.min(40 - blend(x, 0, 5), 100 * (4.6 - blend(x, 5, 5)));
    for (let seed = 1; seed <= 30; seed++)
      expect((await until({ dimension: 10, margins }, 1e-6, 'auto', seed)).interval[1]).toBeGreaterThan(1e-6);
  });

  it.each(['Trimmed', 'Dead at start-up', 'Slow decision', 'Two of 22 bits'])(
    'is no Pass at a quarter of the rate: %s',
    async (name) => {
      const max = HARD[name].probability / 4;
      for (let seed = 1; seed <= 4; seed++)
        expect((await until(HARD[name], max, 'auto', seed)).interval[0]).toBeGreaterThan(max);
    },
  );

  it('is no Pass for the sum of two trims, whose teeth show no trend', async () => {
    const left = (value, step) => value - step * Math.round(value / step);
    const margins = (x) => 0.69 - Math.abs(left(x[0], 0.5) + 0.6 * left(x[1], 0.7) + 0.07 * x[2]);
    // The sum of two uniform errors and a normal one is beyond that limit 1.5 times in a million.
    for (let seed = 1; seed <= 8; seed++)
      expect((await until({ dimension: 4, margins }, 4e-7, 'auto', seed)).interval[1]).toBeGreaterThan(4e-7);
  });

  it('leaves the upper end open when it does not look for all the ways to fail', async () => {
    const problem = HARD['32 unequal cells'];
    const { interval, evaluations } = await until(problem, problem.probability / 1000);
    expect(interval[0]).toBeGreaterThan(problem.probability / 1000);
    expect([interval[1], evaluations < 400]).toEqual([1, true]);
  });

  it('ends Monte Carlo early too', async () => {
    const { interval, evaluations } = await until(flat(1.5), 1e-4, 'mc');
    expect([interval[0] > 1e-4, evaluations < 300]).toEqual([true, true]);
  });
});

describe('guidance', () => {
  it.each(['A tenth of the rate', 'Ten times the rate', 'No failure'])(
    'gives a limit that holds: %s',
    async (name) => {
      const { limits, bands } = await guidanceCoverage(GUIDED_RUNS[name], 20);
      expect(limits.answers).toBeGreaterThan(17);
      for (const { coverage } of [limits, bands])
        expect(coverage).toBeGreaterThanOrEqual(leastCoverage(0.95, 20));
    },
  );

  it('advises no limit from short chains that met no failure, and widens their bands', async () => {
    const { limits, bands } = await guidanceCoverage(GUIDED_RUNS['No failure, subset'], 20);
    expect(limits.answers).toBe(0);
    expect(bands.coverage).toBeGreaterThanOrEqual(leastCoverage(0.95, 20));
  });
});
