import { clamp, effectiveCount, sum } from './summary';

/** Densities between equal edges. The outermost thousandth of the weight on each side does not stretch them. */
export function histogram(
  values: number[],
  weights = values.map(() => 1),
): { edges: number[]; densities: number[] } {
  const [low, high] = weightedQuantiles(values, weights, [0.001, 0.999]);
  const count = high > low ? clamp(Math.round(2 * Math.cbrt(effectiveCount(weights))), 5, 60) : 1;
  const width = high > low ? (high - low) / count : Math.abs(low) * 1e-6 || 1;
  const start = high > low ? low : low - width / 2;
  const densities = new Array<number>(count).fill(0);
  const total = sum(weights);
  values.forEach((value, i) => {
    if (value >= low && value <= high)
      densities[Math.min(count - 1, Math.floor((value - start) / width))] += weights[i] / total / width;
  });
  return { edges: Array.from({ length: count + 1 }, (_, i) => start + i * width), densities };
}

/** `fractions` must rise. */
export function weightedQuantiles(values: number[], weights: number[], fractions: number[]): number[] {
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const total = sum(weights);
  let [next, below] = [0, 0];
  return fractions.map((fraction) => {
    while (next < order.length - 1 && below + weights[order[next]] < fraction * total)
      below += weights[order[next++]];
    return values[order[next]];
  });
}
