export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function mean(values: number[] | Float64Array): number {
  return sum(values) / values.length;
}

/** The unbiased sample variance. */
export function variance(values: number[] | Float64Array): number {
  const centre = mean(values);
  let squares = 0;
  for (const value of values) squares += (value - centre) ** 2;
  return squares / (values.length - 1);
}

/** The least of the values that has at least `fraction` of them at or below it. */
export function quantile(values: ArrayLike<number>, fraction: number): number {
  const sorted = Float64Array.from(values).sort();
  return sorted[clamp(Math.ceil(fraction * sorted.length - 1e-9) - 1, 0, sorted.length - 1)];
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** How many equal weights would average as well as these (Kish). */
export function effectiveCount(weights: number[]): number {
  const total = sum(weights);
  return total > 0 ? 1 / sum(weights.map((weight) => (weight / total) ** 2)) : 0;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}
