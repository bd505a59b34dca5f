import { describe, expect, it } from 'vitest';
import { BLANK } from '../../../server/estimators/auto/chart';
import { conclude } from '../../../server/estimators/auto/conclusion';
import { checked } from '../../../server/estimators/auto/hand-over';
import { START } from '../../../server/estimators/auto/progress';
import { regionAround } from '../../../server/estimators/auto/region';
import { measure } from '../../../server/estimators/auto/sampling/measure';
import { Counted } from '../../../server/estimators/auto/shapes/counted';
import { sawtoothOf } from '../../../server/estimators/auto/shapes/sawtooth';
import { pursue, unexplained, withWitnesses } from '../../../server/estimators/auto/witnesses';
import { bound } from '../../../server/estimators/problem';
import { normalDensity, normalTail } from '../../../server/stats/normal';
import { Random } from '../../../server/stats/random';
import { mean } from '../../../server/stats/summary';
import { axis, distance, scaled } from '../../../server/stats/vectors';
import { integral } from '../../problems/circuit-like';
import { bench } from '../../support/stages';
import { expectAgreement, expectClose } from '../../support/statistics';

const DIMENSION = 20;
const on = (variable: number) => axis(DIMENSION, variable);
const chartOf = (...depths: number[]) => ({
  ...BLANK,
  regions: depths.map((depth, i) => regionAround(0, scaled(on(i), depth), [on(i)])),
});
const of = (margins, changes = {}) => bench({ dimension: DIMENSION, margins }, changes);

describe('a shape only steers: its weights give the true rate', () => {
  function rateBy(density, isFailure: (coordinates: number[]) => boolean) {
    const random = new Random(1);
    const draws = Array.from({ length: 4000 }, () => density.draw(random));
    return mean(draws.map((own) => (isFailure(own) ? Math.exp(-density.logRatio(own)) : 0)));
  }

  it('for counted cells', () => {
    const cells = Array.from({ length: 10 }, (_, i) => ({ direction: on(i), low: -Infinity, high: 3 }));
    const counted = new Counted({ limit: 0, cells, common: scaled(on(0), 0), pull: 0, bad: 2, roughness: 0 });
    const bad = normalTail(3);
    const truth = 1 - (1 - bad) ** 10 - 10 * bad * (1 - bad) ** 9;
    expectClose(counted.probability, truth, 1e-3);
    expectClose(
      rateBy(counted.layers()[0], ([, ...own]) => own.filter((x) => x > 3).length >= 2),
      truth,
      0.03,
    );
  });

  it('for teeth', () => {
    const rhythm = { pitch: 0.5, tip: 0.25, scatter: 0, growth: 0 };
    const shape = sawtoothOf({
      direction: on(1),
      offset: 4.5,
      roughness: 0,
      across: on(0),
      gain: 0.1,
      ...rhythm,
    });
    const truth = integral((left) => normalTail((0.7 - left) / 0.1) / 0.5, -0.25, 0.25);
    const isFailure = ([drift, raw]) => raw - 0.5 * Math.round(raw / 0.5) + 0.1 * drift > 0.7;
    expectClose(rateBy(shape.layers()[0], isFailure), truth, 0.06);
  });
});

describe('a measurement', () => {
  it('is right though the chart is off', () => {
    const { task, run } = of((x) => 4.5 - x[0] - 0.2 * x[1]);
    const { finding, isSettled } = run(measure(task, chartOf(4.2)));
    expect(isSettled).toBe(true);
    expectAgreement(finding, normalTail(4.5 / Math.hypot(1, 0.2)));
  });

  it('adds a sheet to a region, and counts no failure twice', () => {
    const { task, run } = of((x) => Math.min(4.2 - x[0], Math.log(Math.abs(x[1] - 3) / 1e-3)));
    const sheets = [{ limit: 0, direction: on(1), offset: 3, width: 2e-3 }];
    const { finding } = run(measure(task, { ...chartOf(4.2), sheets }));
    expectAgreement(finding, normalTail(4.2) + 2e-3 * normalDensity(3));
    expect(finding.regions.map(({ share }) => share)).toEqual([0.6, 0.4].map((x) => expect.closeTo(x, 1)));
  });
});

describe('a witness', () => {
  const twoWays = (x) => (x[1] > 3.5 ? -1 : 5.5 - x[0]);
  const truth = normalTail(3.5) + normalTail(5.5);

  it('vouches for the half-space behind it, and a passing sample is none', () => {
    const { sampleAt } = of(twoWays);
    const witnesses = withWitnesses([], [sampleAt([6]), sampleAt([1]), sampleAt([0, 4])]);
    expect(witnesses.map(({ weight }) => weight)).toEqual([normalTail(4), normalTail(6)]);
  });

  it('is unexplained where the mixture has no weight, and leads to its region', () => {
    const { task, run, sampleAt } = of(twoWays);
    const { chart, tally } = run(measure(task, chartOf(5.5)));
    const strays = unexplained(withWitnesses([], [sampleAt([5.6]), sampleAt([0, 4, 1])]), chart, 1e-9, tally);
    expect(strays.map(({ point }) => point[1])).toEqual([4]);
    expect(
      distance(run(pursue(task, chart, strays)).chart.regions[1].centre, scaled(on(1), 3.5)),
    ).toBeLessThan(0.1);
  });

  const concluded = (changes = {}, pursuits = 0) => {
    const { task, run, sampleAt } = of(twoWays, changes);
    const witnesses = withWitnesses([], [sampleAt([0, 4, 1])]);
    return run(conclude(task, { chart: chartOf(5.5), witnesses, ending: 'complete', pursuits }));
  };

  it('corrects an estimate that leaves it out', () => {
    const finding = concluded();
    expect(finding.doubts).toEqual([]);
    expectAgreement(finding, truth);
  });

  it('leaves the interval open if it cannot be followed', () => {
    const { doubts, interval } = concluded({}, 3);
    expect([doubts.map(({ code }) => code), interval[1]]).toEqual([['missed-region'], 1]);
  });

  it('refutes a bound by another method, whose plain samples then give the limit', () => {
    const { run, sampleAt } = of(twoWays);
    const found = { ...bound(1e-12, ''), atMost: 0.01 };
    expect(run(checked(START, found))).toMatchObject({ interval: [0, 1e-12], doubts: [] });
    const witnesses = withWitnesses([], [sampleAt([0, 4])]);
    expect(run(checked({ ...START, witnesses }, found))).toMatchObject({
      interval: [0, 0.01],
      doubts: [{ code: 'missed-region' }],
    });
  });
});

describe('a chart that overstates a region', () => {
  it('does not keep the others from the estimate', () => {
    const { task, run } = of((x) => (x[0] > 5 || x[1] > 4.8 ? -1 : 1));
    const { regions } = chartOf(5, 4.8);
    const chart = { ...BLANK, regions: [{ ...regions[0], rate: 0.05 }, regions[1]] };
    expectAgreement(
      run(conclude(task, { ...START, chart, ending: 'complete' })),
      normalTail(5) + normalTail(4.8),
    );
  });
});
