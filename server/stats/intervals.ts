import betaQuantile from '@stdlib/stats-base-dists-beta-quantile';
import { Z95 } from './normal';

export type Interval = [low: number, high: number];

/** Clopper and Pearson's exact 95% interval for a binomial proportion. */
export function binomialInterval(hits: number, trials: number): Interval {
  return [
    hits === 0 ? 0 : betaQuantile(0.025, hits, trials - hits + 1),
    hits === trials ? 1 : betaQuantile(0.975, hits + 1, trials - hits),
  ];
}

/** The 95% interval of a probability whose logarithm is normal. */
export function logNormalInterval(probability: number, relativeError: number, errors = Z95): Interval {
  const factor = Math.exp(errors * relativeError);
  return [probability / factor, Math.min(1, probability * factor)];
}
