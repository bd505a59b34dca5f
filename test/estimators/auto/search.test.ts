import { describe, expect, it } from 'vitest';
import { depthOf, wallsOf } from '../../../server/estimators/auto/region';
import { crossRay, narrow, radiusOf } from '../../../server/estimators/auto/search/boundary';
import { findCorner } from '../../../server/estimators/auto/search/corner';
import { descend } from '../../../server/estimators/auto/search/descent';
import { findRegion } from '../../../server/estimators/auto/search/design-point';
import { enclose } from '../../../server/estimators/auto/search/enclosure';
import { measureNoise } from '../../../server/estimators/auto/search/noise';
import { scan } from '../../../server/estimators/auto/search/scan';
import { marginSlope } from '../../../server/estimators/auto/search/slope';
import { followTeeth } from '../../../server/estimators/auto/search/teeth';
import { findTooth, tipNear, type Tooth } from '../../../server/estimators/auto/search/tooth';
import { rhythmOf, truePlace } from '../../../server/estimators/auto/shapes/rhythm';
import { fails } from '../../../server/estimators/problem';
import { normalTail } from '../../../server/stats/normal';
import { axis, distance } from '../../../server/stats/vectors';
import { bench } from '../../support/stages';
import { expectClose } from '../../support/statistics';

const { abs, log, max, round, sin } = Math;
const of = (dimension: number, margins) => bench({ dimension, margins });
const left = (x) => x[0] - 0.5 * round(x[0] / 0.5) + 0.1 * x[1];

describe('noise', () => {
  const noiseOf = (margins) => {
    const { task, run, plain } = of(30, margins);
    return run(measureNoise(task, plain()))[0];
  };

  it('is none on a plane, or on the kinks of the third worst of many', () => {
    expect(noiseOf((x) => 5 - x[0])).toBe(0);
    expect(noiseOf((x) => x.map((value) => 4 - value).sort()[2])).toBe(0);
  });

  it('is about as large as a jitter', () => {
    const noise = noiseOf((x) => 5 - x[0] + 0.1 * sin(1e6 * x[1]));
    expect([noise > 0.03, noise < 0.2]).toEqual([true, true]);
  });
});

describe('a slope', () => {
  it('of 2 variables among 400 takes a few dozen simulations', () => {
    const { task, run } = of(400, (x) => 5 - 3 * x[17] + x[290]);
    const slope = run(marginSlope(task, task.nominal, 0, {}));
    expect(distance(slope, new Float64Array(400).with(17, -3).with(290, 1))).toBeLessThan(1e-6);
    expect(20_000 - task.remaining).toBeLessThan(60);
  });
});

describe('the likeliest failure', () => {
  it('is found from a crossing far beside it', () => {
    const { task, run, sampleAt } = of(6, (x) => 5 - 0.6 * x[0] - 0.8 * x[1]);
    const start = run(crossRay(task.nominal, sampleAt([6, 0, 3]).point, 0, 12));
    if (!('failing' in start)) throw new Error('The ray met no failure.');
    expectClose(radiusOf(start, 0), (5 / 0.6) * Math.hypot(1, 0.5), 0.01);
    const region = run(findRegion(task, { limit: 0, start, known: [], relevantWithin: 8 }));
    expect(distance(region.centre, sampleAt([3, 4]).point)).toBeLessThan(0.05);
    expect(region.isFlat).toBe(true);
  });

  const first = [{ normal: axis(4, 0), offset: 3, steepness: 1 }];

  it('is a corner where two conditions must meet', () => {
    const { task, run } = of(4, (x) => max(3 - x[0], 2.5 - x[1]));
    const region = run(findCorner(task, 0, first));
    expectClose(normalTail(depthOf(region)), normalTail(3) * normalTail(2.5), 0.05);
    expect(region.leaks).toBe(false);
  });

  it('is a corner that leaks where a jump makes the walls take turns', () => {
    const { task, run } = of(4, (x) =>
      x[2] > 0
        ? max(3 - x[0], 2.5 - x[1]) - 0.3 * Number(x[3] > 0.3)
        : max(3 - x[0], 2.5 - x[1]) - 0.3 * Number(x[3] < -0.3),
    );
    expect(run(findCorner(task, 0, first)).leaks).toBe(true);
  });

  it('is enclosed without a slope, in a cliff of three conditions', () => {
    const { task, run, sampleAt } = of(8, (x) => (x[0] > 2 && x[1] > 1.5 && x[2] < -2.5 ? -1 : 1));
    const start = run(narrow({ passing: task.nominal, failing: sampleAt([7, 3, -9, 4, -5]) }, 0));
    const region = run(enclose(task, 0, start, 8));
    expect(wallsOf(region)).toHaveLength(3);
    expect(distance(region.centre, sampleAt([2, 1.5, -2.5]).point)).toBeLessThan(0.2);
  });
});

describe('chains that stay among the failures', () => {
  function descended(depth: number) {
    const { task, run, sampleAt } = of(10, (x) => (x[3] > depth ? -1 : 1));
    const failures = task.random.points(600, 10, 4).map(sampleAt).filter(fails);
    return run(descend(task, { failures, sigma: 4, rate: failures.length / 600 }, 1e-8, () => false));
  }

  it('end at the nearest, with its rate roughly', () => {
    const region = descended(4);
    expect(region.direction[3]).toBeGreaterThan(0.9);
    expect(abs(depthOf(region) - 4)).toBeLessThan(0.6);
  });

  it('give up on a failure that is too rare to matter', () => expect(descended(9)).toBeUndefined());
});

describe('a scan along a slope', () => {
  const scanned = (margins) => {
    const { task, run } = of(3, margins);
    return run(scan(task, 0, axis(3, 0), 7));
  };

  it('sees nothing in a margin that only levels off', () =>
    expect(scanned((x) => 2 - Math.tanh(x[0]))).toEqual({ isJagged: false, sheet: undefined }));

  it('sees teeth', () => expect(scanned((x) => 0.7 - left(x)).isJagged).toBe(true));

  it.each([2.85, 0.02, -0.4])('finds a peak at %d sigma that is a millionth wide', (place) => {
    const { sheet } = scanned((x) => log(abs(x[0] - place) / 5e-7));
    expect(abs(sheet.offset - place)).toBeLessThan(5e-7);
  });
});

describe('a peak whose tails are all but level', () => {
  it('is followed to its top', () => {
    const { task, run } = of(3, (x) => 1000 - 1 / abs(x[0] - 3.1));
    expect(abs(run(scan(task, 0, axis(3, 0), 7)).sheet.offset - 3.1)).toBeLessThan(1e-3);
  });
});

describe('teeth', () => {
  const written = {
    'an upper limit': [(x) => 0.7 - left(x), 1],
    'a window': [(x) => [0.7 - left(x), 0.7 + left(x)], 2],
    'a magnitude': [(x) => 0.7 - abs(left(x)), 2],
    'a square': [(x) => 0.49 - left(x) ** 2, 2],
    'a noisy magnitude': [(x) => 0.7 - abs(left(x)) + 0.001 * sin(1e5 * (x[0] + x[1] + x[2])), 2],
  } as const;

  it.each(Object.keys(written))('of %s lead along the drift', (name) => {
    const [margins, sides] = written[name];
    const { task, run } = of(4, margins);
    const tooth = run(findTooth(task, 0, axis(4, 0))) as Tooth;
    expectClose(tooth.pitch, 0.5, 0.05);
    const [tip] = run(tipNear(tooth, axis(4, 1)));
    expect(abs(abs(tip.point[0]) - 0.25)).toBeLessThan(0.005);
    const regions = run(followTeeth(task, tooth));
    expect(regions).toHaveLength(sides);
    for (const { direction, offset } of regions) {
      expect(abs(direction[1])).toBeGreaterThan(0.99);
      expectClose(offset, 4.5, 0.03);
    }
  });

  it('are not seen in noise', () => {
    const { task, run } = of(4, (x) => 5 - x[0] + 0.3 * sin(1e9 * (x[0] + x[1]) ** 2));
    expect(run(findTooth(task, 0, axis(4, 0)))).toBeUndefined();
  });

  it.each([0, 0.03])('have a rhythm that grows by %d', (growth) => {
    const places = [-7, -5, -2, -1, 0, 1, 3, 4, 8].map((k) => truePlace(0.1 + 0.3 * k, growth));
    const rhythm = rhythmOf(places, 0.32);
    expect(rhythm.growth).toBeCloseTo(growth, 3);
    expect([rhythm.pitch, rhythm.tip, rhythm.scatter]).toEqual(
      [0.3, 0.1, 0].map((x) => expect.closeTo(x, 2)),
    );
  });
});
