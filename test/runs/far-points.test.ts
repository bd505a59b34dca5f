import { expect, it } from 'vitest';
import { farPoints } from '../../server/runs/audit/challenge';
import { Random } from '../../server/stats/random';

it.each([1, 2, 3, 4, 50])('with %d variables, each lies beyond its depth on both sides', (dimension) => {
  const points = farPoints(dimension, [6, 5, 4], new Random(dimension));
  for (let i = 0; i < dimension; i++) {
    const own = points.map((point) => point[i]);
    expect(own.map((z) => Math.floor(Math.abs(z)))).toEqual([6, 6, 5, 5, 4, 4]);
    expect(own.filter((z) => z > 0)).toHaveLength(3);
  }
});

it.each([1, 2, 3, 4, 5])(
  'any two of four variables meet in all combinations of signs, at seed %d',
  (seed) => {
    const points = farPoints(4, [6, 5, 4], new Random(seed));
    for (let a = 0; a < 4; a++)
      for (let b = 0; b < a; b++)
        expect(new Set(points.map((point) => `${point[a] > 0} ${point[b] > 0}`)).size).toBe(4);
  },
);
