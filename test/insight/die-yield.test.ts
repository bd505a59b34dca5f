import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DieYield } from '../../server/insight/die-yield';
import { normalDensity, normalTail } from '../../server/stats/normal';
import { Random } from '../../server/stats/random';
import { integral } from '../problems/circuit-like';
import { describeWith, ngspice, root } from '../support/components';
import { estimate, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';
import { solve } from '../support/trials';

/** The first variable is the die's. */
async function yieldOf(dimension: number, margins, cells: number) {
  const { regions } = await solve('auto', { dimension, margins, probability: 0 }, 1);
  const simulate = async (points) =>
    points.map((point) => ({ index: 0, point, margins: Float64Array.from([margins(point)].flat()) }));
  const isDieWide = Array.from({ length: dimension }, (_, i) => i === 0);
  return new DieYield(regions, isDieWide, new Random(1), simulate).of(cells);
}

const exactLoss = (rateOn: (die: number) => number, cells: number) =>
  integral((z) => -normalDensity(z) * Math.expm1(cells * Math.log1p(-rateOn(z))), -8, 8);

describe('the yield of dies', () => {
  const KINDS = {
    'a plane': [2, (x) => 6 - x[0] - x[1], (z) => normalTail(6 - z)],
    'a die that acts ever more': [
      2,
      (x) => 6 - x[0] - 0.1 * x[0] ** 2 - x[1],
      (z) => normalTail(6 - z - 0.1 * z * z),
    ],
    'a die that scales the mismatch': [
      2,
      (x) => 6.5 - x[1] * Math.exp(0.2 * x[0]),
      (z) => normalTail(6.5 * Math.exp(-0.2 * z)),
    ],
    'a window': [
      2,
      (x) => [6 - x[0] - x[1], 6.3 + x[0] + x[1]],
      (z) => normalTail(6 - z) + normalTail(6.3 + z),
    ],
    'a die-wide and a local way': [
      3,
      (x) => [4.2 - x[0] - 0.1 * x[2], 5.2 - x[1]],
      (z) => Math.min(1, normalTail((4.2 - z) / 0.1) + normalTail(5.2)),
    ],
  } as const;

  it.each(Object.keys(KINDS).flatMap((name) => [1000, 262_144].map((cells) => [name, cells] as const)))(
    'is right for %s, with %d cells',
    async (name, cells) => {
      const [dimension, margins, rateOn] = KINDS[name];
      const found = await yieldOf(dimension, margins, cells);
      const loss = exactLoss(rateOn, cells);
      expectClose(1 - found.yield, loss, 0.15);
      expect([found.interval[0] < 1 - loss, 1 - loss < found.interval[1]]).toEqual([true, true]);
    },
  );

  it('is not given for a failure that takes a bad die and a bad cell', async () =>
    expect(await yieldOf(2, (x) => Math.max(3 - x[0], 3.2 - x[1]), 262_144)).toBeUndefined());
});

describeWith([ngspice], 'an array', () => {
  const ARRAY = join(root, 'test/cases/die/array.cir');
  const arrayOf = async (file: string, ...args) =>
    (await estimate(file, '--cells', 262_144, ...args)).guidance.arrays[0];

  it('has its failures on bad dies', async () => {
    const array = await arrayOf(ARRAY);
    expectClose(1 - array.yield, 1 - 0.9135, 0.15);
    expect(array.isLeast).toBeUndefined();
  });

  it('has only a least yield without samples of its own', async () => {
    const { isLeast, interval } = await arrayOf(ARRAY, '--no-guidance');
    expect([isLeast, interval[0] < 0.1, interval[1] > 0.9135]).toEqual([true, true, true]);
  });

  it.each([
    ['', (rate) => (1 - rate) ** 262_144],
    [' shared', (rate) => 1 - rate],
  ])('follows from the rate where "*@vary v1%s" is all that varies', async (shared, yieldAt) => {
    const file = writeNetlist(`v1 a 0 0\n.op\n*@vary v1 normal sigma=1${shared}\n*@fail v(a) > 4.5`);
    expectClose((await arrayOf(file)).yield, yieldAt(normalTail(4.5)), 0.05);
  });
});
