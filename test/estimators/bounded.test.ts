// Circuits that cannot fail, because their variables run out before the limit.
import { describe, expect, it } from 'vitest';
import { normalTail } from '../../server/stats/normal';
import { solve } from '../support/trials';

/** Uniform over ±1, as a measurement of few digits shows it. */
const uniform = (z: number) => Math.round(3e4 * (1 - 2 * normalTail(z))) / 3e4;

const BOUNDED = {
  'one tolerance': { dimension: 1, margins: (x) => 10 - uniform(x[0]) },
  'three tolerances': { dimension: 3, margins: (x) => 10 - uniform(x[0]) - uniform(x[1]) - uniform(x[2]) },
  'sorted parts': { dimension: 2, margins: (x) => 7 - Math.min(3, x[0]) - Math.min(3, x[1]) },
};

describe.each(Object.entries(BOUNDED))('auto, with %s out of reach of the limit', (_, shape) => {
  const problem = { ...shape, probability: 0 };

  it.each([20, 60, 200, 500, 1000])('bounds the rate by real samples within %d', async (budget) => {
    const { status, interval, summary } = await solve('auto', problem, 1, budget);
    expect(status).toBe('bound');
    // What the first sixteen samples alone support.
    expect(interval[1]).toBeLessThan(0.21);
    expect(summary).not.toContain('0 of 0');
  });

  it.each([2000, 3000, 5000])('bounds it below one in ten thousand within %d', async (budget) => {
    for (const seed of [1, 2, 3])
      expect((await solve('auto', problem, seed, budget)).interval[1]).toBeLessThan(1e-4);
  });
});
