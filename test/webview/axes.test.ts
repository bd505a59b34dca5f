import { expect, it } from 'vitest';
import { decadeTicks, distinctLabels, valueRange } from '../../webview/axes';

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
