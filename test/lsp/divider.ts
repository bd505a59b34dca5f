import erfc from '@stdlib/math-base-special-erfc';
import { expect } from 'vitest';

const [TOP, BOTTOM, SPREAD] = [30e3, 10e3, 0.02];

/** A 3:1 divider of 2% resistors. `lines` come from line 7 on; without an `*@estimate` the budget is small. */
export function divider(...lines: string[]): string {
  const circuit = ['vdd in 0 1', `rtop in out ${TOP}`, `rbottom out 0 ${BOTTOM}`, '.op'];
  const vary = `*@vary rtop rbottom normal sigma=${100 * SPREAD}%`;
  const budget = lines.some((line) => line.startsWith('*@estimate')) ? [] : ['*@estimate max-sims=4000'];
  return ['Quarter divider', ...circuit, vary, ...lines, ...budget, '.end', ''].join('\n');
}

/** Sampling that could not end by itself within any test. */
export const ENDLESS = '*@estimate method=mc rel-error=0.0001 max-sims=50000000';

/** v(out) > level exactly when (1 - level) rbottom - level rtop > 0, and that difference is normal. */
export function chanceAbove(level: number): number {
  const mean = (1 - level) * BOTTOM - level * TOP;
  const sigma = SPREAD * Math.hypot((1 - level) * BOTTOM, level * TOP);
  return erfc(-mean / sigma / Math.SQRT2) / 2;
}

/** Within four standard errors, which must themselves be small enough for that to mean something. */
export function expectRate(
  found: { probability: number; relativeError: number | null },
  truth: number,
): void {
  expect(found.relativeError).toBeLessThan(0.25);
  expect(Math.abs(Math.log(found.probability / truth))).toBeLessThan(4 * found.relativeError!);
}
