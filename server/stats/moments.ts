import { mean } from './summary';

export interface Shape {
  mean: number;
  sigma: number;
  skewness: number;
  /** Excess kurtosis. */
  kurtosis: number;
}

/** The means of the powers 0 to `order`. */
export function rawMoments(values: number[], order: number): number[] {
  const sums = new Array<number>(order + 1).fill(0);
  for (const value of values) {
    for (let k = 0, power = 1; k <= order; k++, power *= value) sums[k] += power;
  }
  return sums.map((total) => total / values.length);
}

/** Divides by n, not n - 1: a Latin hypercube's mean has next to no error to make up for. */
export function shapeOf(values: number[]): Shape {
  // Summing differences keeps a constant's mean exact, and so its sigma 0.
  const centre = values[0] + mean(values.map((value) => value - values[0]));
  const sigma = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  if (sigma === 0) return { mean: centre, sigma, skewness: 0, kurtosis: 0 };
  const standardised = values.map((value) => (value - centre) / sigma);
  const [, , , skewness, fourth] = rawMoments(standardised, 4);
  return { mean: centre, sigma, skewness, kurtosis: fourth - 3 };
}
