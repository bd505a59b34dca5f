import { fails, type Finding, type WeightedSample } from '../estimators/problem';
import type { Interval } from '../stats/intervals';
import { effectiveCount, sum } from '../stats/summary';

/** An estimator's weighted samples, ready to be asked other questions. */
export interface Evidence {
  /** Each once, however often a chain stayed on it. */
  samples: WeightedSample[];
  failures: WeightedSample[];
  probability: number;
  interval: Interval;
  relativeError: number;
  /** The rarest event that was measured: the failure, if there was any. */
  deepest: NonNullable<Finding['deepest']>;
  /** How much more variance an average over the failures has than if they were independent. */
  dependence: number;
  /** How many independent failures they are worth. */
  effectiveFailures: number;
  isIrregular?: boolean;
}

export function evidenceOf(
  finding: Pick<
    Finding,
    'samples' | 'probability' | 'interval' | 'relativeError' | 'deepest' | 'regions' | 'isIrregular'
  >,
): Evidence {
  const merged = new Map<number, WeightedSample>();
  for (const sample of finding.samples) {
    merged.set(sample.index, { ...sample, weight: sample.weight + (merged.get(sample.index)?.weight ?? 0) });
  }
  const samples = [...merged.values()].filter(({ weight }) => weight > 0);
  const failures = samples.filter(fails);
  const relativeError = finding.relativeError ?? 0;
  const count = effectiveCount(failures.map(({ weight }) => weight));
  // Chains' errors come from all their levels, and only a part of that from the last.
  const dependence = Math.max(1, Math.sqrt(count) * relativeError);
  const { probability, interval } = finding;
  return {
    samples,
    failures,
    probability,
    interval,
    relativeError,
    deepest: finding.deepest ?? { probability, relativeError, regions: finding.regions },
    dependence,
    effectiveFailures: count / dependence,
    isIrregular: finding.isIrregular,
  };
}

export function totalWeight(samples: WeightedSample[]): number {
  return sum(samples.map(({ weight }) => weight));
}
