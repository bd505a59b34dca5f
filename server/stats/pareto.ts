// The generalised Pareto distribution, which excesses over a high threshold tend to follow.
import { effectiveCount, sum } from './summary';

export interface Excess {
  value: number;
  weight: number;
}

export interface Pareto {
  shape: number;
  scale: number;
  /** The effective number of excesses behind the fit. */
  count: number;
}

/** Below this shape, maximum likelihood loses its normal errors. */
const LEAST_REGULAR_SHAPE = -0.5;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Weighted maximum likelihood for positive excesses. Given shape / scale, the best shape has a closed form. */
export function fitPareto(excesses: Excess[]): Pareto {
  const weights = excesses.map(({ weight }) => weight);
  const [total, count] = [sum(weights), effectiveCount(weights)];
  const top = excesses.reduce((most, { value }) => Math.max(most, value), 0);
  const candidate = (position: number): Pareto => {
    const ratio = Math.expm1(position) / top;
    const shape = sum(excesses.map(({ value, weight }) => weight * Math.log1p(ratio * value))) / total;
    return { shape, scale: shape / ratio, count };
  };
  const loss = ({ shape, scale }: Pareto): number => Math.log(scale) + shape;
  let [low, high] = [-6, 12];
  while (high - low > 1e-3) {
    const [left, right] = [high - GOLDEN * (high - low), low + GOLDEN * (high - low)];
    if (loss(candidate(left)) < loss(candidate(right))) high = right;
    else low = left;
  }
  return candidate((low + high) / 2);
}

export function paretoTail({ shape, scale }: Pareto, excess: number): number {
  const growth = (shape * excess) / scale;
  return growth > -1 ? Math.exp(-Math.log1p(growth) / shape) : 0;
}

/** The relative error of `paretoTail`, from the inverse of Fisher's information. */
export function paretoTailError({ shape, scale, count }: Pareto, excess: number): number {
  const growth = (shape * excess) / scale;
  const byLogScale = excess / scale / (1 + growth);
  const byShape = Math.log1p(growth) / shape ** 2 - byLogScale / shape;
  const k = 1 + Math.max(shape, LEAST_REGULAR_SHAPE);
  return Math.sqrt((k * (k * byShape ** 2 + 2 * byLogScale ** 2 - 2 * byShape * byLogScale)) / count);
}

/** Kolmogorov and Smirnov's distance, times the root of the count. A true model seldom exceeds 1.2. */
export function paretoMisfit(fit: Pareto, excesses: Excess[]): number {
  const total = sum(excesses.map(({ weight }) => weight));
  let [beyond, distance] = [1, 0];
  for (const { value, weight } of excesses.toSorted((a, b) => a.value - b.value)) {
    const expected = paretoTail(fit, value);
    distance = Math.max(distance, beyond - expected, expected - (beyond -= weight / total));
  }
  return distance * Math.sqrt(fit.count);
}
