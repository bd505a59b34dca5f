import { expect, it } from 'vitest';
import { latinHypercube } from '../../server/stats/latin-hypercube';
import { normalTail } from '../../server/stats/normal';
import { Random } from '../../server/stats/random';
import { mean } from '../../server/stats/summary';
import { dot } from '../../server/stats/vectors';

function columnsOf(count: number, dimension: number, seed = 1) {
  const points = latinHypercube(count, dimension, new Random(seed));
  return Array.from({ length: dimension }, (_, i) => Float64Array.from(points, (point) => point[i]));
}

it.each([
  [2, 5],
  [3, 7],
  [54, 54],
  [21, 3000],
  [500, 2],
])('puts one of %i samples in each slice of %i variables', (count, dimension) => {
  for (const column of columnsOf(count, dimension)) {
    const slices = [...column.toSorted()].map((z) => Math.floor(count * normalTail(-z)));
    expect(slices).toEqual([...column.keys()]);
    expect(mean(column)).toBeCloseTo(0, 10);
    if (count % 2 === 0) expect(dot(column, column) / count).toBeCloseTo(1, 10);
  }
});

it.each([
  [200, 6],
  [200, 150],
  [54, 54],
  [52, 54],
  [40, 400],
])('leaves %i samples of %i variables near the least possible correlation', (count, dimension) => {
  const columns = columnsOf(count, dimension);
  const squares = columns.flatMap((a, i) => columns.slice(0, i).map((b) => (dot(a, b) / count) ** 2));
  const byChance = 1 / (count - 1);
  const welchBound = Math.max(0, (dimension - count + 1) / (count - 1) / (dimension - 1));
  expect(mean(squares)).toBeLessThan(welchBound + 0.1 * byChance);
});

it('depends on the seed alone', () => {
  expect(columnsOf(20, 5, 3)).toEqual(columnsOf(20, 5, 3));
  expect(columnsOf(20, 5, 3)).not.toEqual(columnsOf(20, 5, 4));
});
