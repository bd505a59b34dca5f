import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';

/** Standard errors in half of a 95% interval. */
export const Z95 = 1.959963984540054;

export function normalDensity(z: number): number {
  return Math.exp(-(z ** 2) / 2) / Math.sqrt(2 * Math.PI);
}

/** P(Z > z), accurate far into the tail. */
export function normalTail(z: number): number {
  return 0.5 * erfc(z / Math.SQRT2);
}

/** The z whose tail has this probability: a rate as a one-sided sigma. It too is accurate far into the tail. */
export function sigmaOf(probability: number): number {
  return Math.SQRT2 * erfcinv(2 * probability);
}
