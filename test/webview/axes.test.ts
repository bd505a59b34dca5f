import { expect, it } from 'vitest';
import {
  coveredStretches,
  decadesAround,
  decadeTicks,
  distinctLabels,
  valueRange,
} from '../../webview/charts/axes';

it.each([
  [1, [0.1, 1]],
  [2e-3, [1e-3, 1e-2, 0.1, 1]],
  [3e-9, [1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1]],
])('puts ticks on decades down to %d', (smallest, ticks) => {
  expect(decadeTicks(smallest)).toEqual(ticks);
});

it.each([
  { ticks: [8e-11, 9e-11, 1e-10], labels: ['80p', '90p', '100p'] },
  { ticks: [1.1999, 1.2, 1.2001], labels: ['1.1999', '1.2', '1.2001'] },
])('labels ticks as $labels', ({ ticks, labels }) => {
  expect(distinctLabels(ticks)).toEqual(labels);
});

it.each([0, 5e-12])('gives an axis some width when every value is %d', (value) => {
  const { min, max } = valueRange([value, value]);
  expect(min).toBeLessThan(value);
  expect(max).toBeGreaterThan(value);
});

it('encloses rates in decades', () => {
  expect(decadesAround([2e-7, 3e-6])).toEqual([1e-7, 1e-6, 1e-5]);
  expect(decadesAround([0.5, 1.2])).toEqual([0.1, 1]);
});

it('splits a tail curve where the samples leave a gap', () => {
  const points = [0.5, 0.2, 1e-3, 5e-4].map((probability) => ({ probability }));
  expect(coveredStretches(points)).toEqual([points.slice(0, 2), points.slice(2)]);
});
