// A small seeded part of `npm run bench`.
import { describe, expect, it } from 'vitest';
import { mean } from '../../server/stats/summary';
import { PADDED, PROBLEMS } from '../problems/all';
import { expectAgreement } from '../support/statistics';
import { leastCoverage, solve, trial } from '../support/trials';

const SLOW = ['RP63', 'Sphere of 100', '400 act, curved', 'Worst of 400 cells', 'Cannot fail'];
const SEEDS = 12;

describe('auto', () => {
  it('covers on the closed-form problems', async () => {
    const coverages = [];
    for (const [name, problem] of Object.entries(PROBLEMS).filter(([name]) => !SLOW.includes(name))) {
      const { coverage, converged } = await trial('auto', problem, SEEDS);
      expect(coverage, name).toBeGreaterThanOrEqual(leastCoverage(0.93, SEEDS));
      expect(converged, name).toBeGreaterThan(0.8);
      coverages.push(coverage);
    }
    expect(mean(coverages)).toBeGreaterThanOrEqual(0.93);
  });

  it('covers when they are padded to 400 variables', async () => {
    const coverages = [];
    for (const problem of Object.values(PADDED)) coverages.push((await trial('auto', problem, 2)).coverage);
    expect(mean(coverages)).toBeGreaterThanOrEqual(leastCoverage(0.95, 2 * coverages.length));
  });

  it.each(['400 act, curved', 'Worst of 400 cells', 'Sphere of 100'])('agrees on %s', async (name) => {
    expectAgreement(await solve('auto', PROBLEMS[name], 1), PROBLEMS[name].probability);
  });

  it.each(['RP63'])('hands %s to subset simulation, and does not claim its target', async (name) => {
    const outcome = await solve('auto', PROBLEMS[name], 1);
    expectAgreement(outcome, PROBLEMS[name].probability);
    expect(outcome).toMatchObject({
      status: 'budget',
      warnings: expect.arrayContaining([expect.objectContaining({ code: 'budget' })]),
    });
    expect(outcome.summary).toMatch(/Subset simulation/);
  });

  it('says which regions it found, and what each adds', async () => {
    const { summary, regions } = await solve('auto', PROBLEMS['Two-sided'], 1);
    expect(summary).toMatch(/2 failure regions, at 4\.6\dσ, 4\.8\dσ/);
    expect(regions.map(({ limit }) => limit)).toEqual([0, 1]);
    expect(regions[0].share).toBeCloseTo(0.727, 0);
  });

  it('warns when the budget cuts its search short', async () => {
    const { status, warnings } = await solve('auto', PROBLEMS['Worst of 8 cells'], 1, 280);
    expect(status).toBe('budget');
    expect(warnings.map(({ code }) => code)).toContain('unfinished-search');
  });

  it('spends little on a circuit that fails only beyond any rate that matters', async () => {
    const { status, probability, evaluations } = await solve(
      'auto',
      { dimension: 12, margins: (x) => 13 - (x[0] + x[1] + x[2] + x[3]) / 2, probability: 0 },
      1,
    );
    expect([status, probability < 1e-9, evaluations < 8000]).toEqual(['bound', true, true]);
  });

  it('bounds a circuit that cannot fail far below one in a billion', async () => {
    const { status, probability } = await solve('auto', PROBLEMS['Cannot fail'], 1);
    expect(status).toBe('bound');
    expect(probability).toBeLessThan(1e-9);
  });
});
