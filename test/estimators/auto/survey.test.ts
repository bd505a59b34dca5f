import { describe, expect, it } from 'vitest';
import { BLANK, cappedAt, rateOf, relevantIn } from '../../../server/estimators/auto/chart';
import { passClearly } from '../../../server/estimators/auto/clear-pass';
import { chanceOfMeeting, scoutsOwed } from '../../../server/estimators/auto/promise';
import { regionAround } from '../../../server/estimators/auto/region';
import { revised } from '../../../server/estimators/auto/survey/atlas';
import { findLeads } from '../../../server/estimators/auto/survey/leads';
import { StackUpSearch } from '../../../server/estimators/auto/survey/stack-up-search';
import { survey } from '../../../server/estimators/auto/survey/survey';
import { normalTail, sigmaOf } from '../../../server/stats/normal';
import { Random } from '../../../server/stats/random';
import { axis, norm, scaled } from '../../../server/stats/vectors';
import { FAMILIES, HARD } from '../../problems/hard';
import { bench } from '../../support/stages';
import { expectClose } from '../../support/statistics';
import { leastCoverage } from '../../support/trials';

const regionOn = (variable: number, depth: number) =>
  regionAround(0, scaled(axis(6, variable), depth), [axis(6, variable)]);
const allBeyond = (x, conditions: number, rate: number) =>
  x.slice(1, conditions + 1).every((value) => value > sigmaOf(rate ** (1 / conditions)));

function surveyed(problem, chart = BLANK, allowance = 15_000) {
  const { task, run, plain } = bench(problem);
  const leads = run(findLeads(task, plain()));
  return run(survey(task, chart, { leads, suspects: [], allowance, mayEndEarly: false }));
}

describe('the promise', () => {
  it('takes the chance of the region that is hardest to meet', () => {
    const met = new Random(1).points(40_000, 4, 4).filter((x) => allBeyond(x, 3, 1e-6));
    expectClose(chanceOfMeeting(1e-6, 4), met.length / 40_000, 0.1);
  });

  it('takes more scouts for a rarer failure, and counts those that have flown', () => {
    const owed = scoutsOwed(1e-6, 4);
    expect((1 - chanceOfMeeting(1e-6, 4)) ** owed).toBeLessThan(0.1);
    expect(scoutsOwed(1e-9, 4)).toBeGreaterThan(owed);
    expect(scoutsOwed(1e-6, 4, Array(50).fill(4))).toBe(owed - 50);
  });

  it.each([1, 2, 3])('is kept by a Pass, for %d conditions', (conditions) => {
    const seeds = Array.from({ length: 100 }, (_, seed) => seed);
    const refused = seeds.filter((seed) => {
      const margins = (x) => (allBeyond(x, conditions, 1e-6) ? -1 : 40 - x[0]);
      const { task, run, plain } = bench({ dimension: 6, margins }, { random: new Random(seed) });
      return !run(passClearly(task, run(findLeads(task, plain())), 1e-6)).finding;
    });
    expect(refused.length / seeds.length).toBeGreaterThanOrEqual(leastCoverage(0.95, seeds.length));
  });
});

describe('a clear Pass', () => {
  const look = (margins) => {
    const { task, run, plain } = bench({ dimension: 6, margins });
    return run(passClearly(task, run(findLeads(task, plain())), 1e-6)).finding;
  };

  it('is given with room to spare', () => expect(look((x) => 40 - x[0]).probability).toBeLessThan(1e-6));

  it('is not given where the slope runs into teeth or past a peak', () => {
    expect(look((x) => 0.7 - x[0] + 0.5 * Math.round(x[0] / 0.5) - 0.01 * x[1])).toBeUndefined();
    expect(look((x) => Math.log(Math.abs(x[0] - 2) / 1e-4))).toBeUndefined();
  });
});

describe('a chart', () => {
  const chart = { ...BLANK, regions: [regionOn(0, 2), regionOn(1, 5)] };

  it('leaves out a region that adds nothing, until the other proves overstated', () => {
    expect(relevantIn(chart, { relError: 0.1 })).toEqual([chart.regions[0]]);
    const capped = cappedAt(chart, 1e-6);
    expect(relevantIn(capped, { relError: 0.1 })).toHaveLength(2);
    expectClose(rateOf(capped), 1e-6 + normalTail(5), 1e-6);
  });
});

describe('leads', () => {
  it('point to each limit, the nearest first', () => {
    const { task, run, plain } = bench({ dimension: 6, margins: (x) => [6 - x[0], 8 + 2 * x[1], 1] });
    const leads = run(findLeads(task, plain()));
    expect(leads.map(({ limit, target }) => [limit, norm(target)])).toEqual([
      [1, expect.closeTo(4)],
      [0, expect.closeTo(6)],
    ]);
  });
});

describe('a survey', () => {
  const hidden = { dimension: 6, margins: (x) => Math.min(4.8 - x[0], 9 * (4.7 - x[1])) };

  it('finds a region that has no lead, and leaves the chart that it was given as it was', () => {
    const given = { ...BLANK, regions: [regionOn(5, 11)] };
    const { chart, result } = surveyed(hidden, given);
    expect(result).toBe('complete');
    expectClose(rateOf(chart), normalTail(4.8) + normalTail(4.7), 0.05);
    expect(given).toEqual({ ...BLANK, regions: [regionOn(5, 11)] });
  });

  it('gives what it has, and no ending, when its allowance is spent', () => {
    const { chart, result } = surveyed(hidden, BLANK, 60);
    expect([result, chart.regions.length]).toEqual([undefined, 1]);
  });

  it.each(['Two of 22 bits', 'Three of 64 cells', '64 cells on one die'])('takes a census of %s', (name) => {
    const { chart } = surveyed(HARD[name]);
    expect(chart.bodies).toHaveLength(1);
    expectClose(chart.bodies[0].probability, HARD[name].probability, 0.3);
  });
});

describe('a stack-up', () => {
  const fitted = (problem) => {
    const { task, run } = bench(problem);
    return run(revised(task, BLANK, 10_000, (atlas) => new StackUpSearch(atlas).tryAll())).chart.bodies;
  };

  it.each([
    ['leakages', HARD['Leakage of 48']],
    ['an ENOB', HARD['ENOB of 30 harmonics']],
    ['rotated leakages', FAMILIES['Leakages, rotated'](1)],
    ['two-valued draws', FAMILIES['Two-valued draws'](1)],
  ])('foresees the rate of %s', (_, problem) =>
    expectClose(fitted(problem)[0].probability, problem.probability, 0.3),
  );

  it('is refused where effects do not add up', () => expect(fitted(HARD['Spread of 16'])).toEqual([]));
});
