import erfc from '@stdlib/math-base-special-erfc';
import quantile from '@stdlib/stats-base-dists-normal-quantile';

/** Standard errors in half of a 95% interval. */
export const Z95 = 1.959963984540054;

/** P(Z > z), accurate far into the tail. */
export function normalTail(z: number): number {
  return 0.5 * erfc(z / Math.SQRT2);
}

/** The z whose tail has this probability: a rate as a one-sided sigma. */
export function sigmaOf(probability: number): number {
  return 0 - quantile(probability, 0, 1);
}
