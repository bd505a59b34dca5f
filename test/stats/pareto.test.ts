import { describe, expect, it } from 'vitest';
import { fitPareto, paretoMisfit, paretoTail, paretoTailError } from '../../server/stats/pareto';
import { Random } from '../../server/stats/random';
import { mean, variance } from '../../server/stats/summary';

const excessAt = (tail: number, shape: number) => (2 * (tail ** -shape - 1)) / shape;
const draw = (random: Random, shape: number) =>
  Array.from({ length: 1000 }, () => ({ value: excessAt(1 - random.uniform(), shape), weight: 1 }));

describe('the Pareto fit', () => {
  it.each([-0.15, 0.3])('finds a tail of shape %f, with the error that it states', (shape) => {
    const [random, repeats, excess] = [new Random(1), 100, excessAt(0.03, shape)];
    const scores = Array.from({ length: repeats }, () => {
      const fit = fitPareto(draw(random, shape));
      return Math.log(paretoTail(fit, excess) / 0.03) / paretoTailError(fit, excess);
    });
    expect(Math.abs(mean(scores))).toBeLessThan(3.5 / Math.sqrt(repeats));
    expect(Math.abs(variance(scores) - 1)).toBeLessThan(3.5 * Math.sqrt(2 / repeats));
  });

  it('takes a weight of two as two equal excesses', () => {
    const excesses = draw(new Random(1), 0.1);
    const repeated = fitPareto([...excesses, ...excesses.filter(({ value }) => value > 3)]);
    const weighted = fitPareto(excesses.map(({ value }) => ({ value, weight: value > 3 ? 2 : 1 })));
    expect(weighted.shape).toBeCloseTo(repeated.shape, 3);
  });

  it('tells a smooth tail from a staircase', () => {
    const smooth = draw(new Random(1), 0.1);
    const stairs = smooth.map(({ value }) => ({ value: Math.ceil(value), weight: 1 }));
    expect(paretoMisfit(fitPareto(smooth), smooth)).toBeLessThan(1.3);
    expect(paretoMisfit(fitPareto(stairs), stairs)).toBeGreaterThan(1.3);
  });
});
