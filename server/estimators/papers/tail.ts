// The tail that a blockade has simulated, and the failure rate that a Pareto fit reads from it.
import type { Warning } from '../../protocol/estimate';
import { fitPareto, paretoMisfit, paretoTail, paretoTailError } from '../../stats/pareto';
import { effectiveCount, quantile, sum } from '../../stats/summary';
import { fails, type WeightedSample } from '../problem';
import type { Rate } from './importance';

const LEAST_TAIL = 50;
const WORST_MISFIT = 1.3;
/** Standard errors by which the fit may differ from the count of failures. */
const AGREEMENT = 3;
const LEAST_FAILURES = 10;
/** The part of the tail that may lie among the tenth of samples that passed the classifier most narrowly. */
const TOLERATED_LEAK = 0.025;

/** A simulated candidate. Its weight is the number of candidates that it stands for. */
export interface Passed extends WeightedSample {
  score: number;
  clearance: number;
}

/** Zhao et al., eq. 5. Where the fit is poor, the failures are counted instead. There must be one. */
export function tailRate(
  passed: Passed[],
  threshold: number,
  screened: number,
): Rate & { doubts: Warning[] } {
  const count = rateOf(passed.filter(fails), screened);
  const tail = passed.filter(({ score }) => score < threshold);
  const measured = tail.filter(({ score }) => score > -Infinity);
  const doubts = leaks(passed, tail) ? [LEAKY_CLASSIFIER] : [];
  if (passed.filter(fails).length < LEAST_FAILURES) doubts.push(FAR_EXTRAPOLATION);
  if (measured.length < LEAST_TAIL) return { ...count, doubts: [...doubts, POOR_FIT] };

  const excesses = measured.map(({ score, weight }) => ({ value: threshold - score, weight }));
  const fit = fitPareto(excesses);
  const reached = rateOf(measured, screened);
  const fitted = reached.probability * paretoTail(fit, threshold);
  const fitError = Math.hypot(reached.relativeError, paretoTailError(fit, threshold));
  // A missing measurement has no value to fit, so those are always counted.
  const missing = rateOf(
    tail.filter(({ score }) => score === -Infinity),
    screened,
  );
  const probability = fitted + missing.probability;
  const error = Math.hypot(fitted * fitError, missing.probability * missing.relativeError || 0);
  const agrees = Math.abs(Math.log(probability / count.probability)) <= AGREEMENT * count.relativeError;
  return agrees && fitted > 0 && paretoMisfit(fit, excesses) <= WORST_MISFIT
    ? { probability, relativeError: error / probability, doubts }
    : { ...count, doubts: [...doubts, POOR_FIT] };
}

/** The score that this share of all screened points reach. */
export function scoreAtRate(passed: Passed[], rate: number, screened: number): number {
  const sorted = passed.toSorted((a, b) => a.score - b.score);
  let reached = 0;
  return (sorted.find(({ weight }) => (reached += weight) >= rate * screened) ?? sorted.at(-1)!).score;
}

function rateOf(samples: Passed[], screened: number): Rate {
  const weights = samples.map(({ weight }) => weight);
  return { probability: sum(weights) / screened, relativeError: effectiveCount(weights) ** -0.5 };
}

/** A tail that reaches up to the classifier's edge also goes on beyond it. */
function leaks(passed: Passed[], tail: Passed[]): boolean {
  const narrow = quantile(
    passed.map(({ clearance }) => clearance),
    0.1,
  );
  const atEdge = tail.filter(({ clearance }) => clearance <= narrow);
  return rateOf(atEdge, 1).probability > TOLERATED_LEAK * rateOf(tail, 1).probability;
}

const LEAKY_CLASSIFIER: Warning = {
  code: 'classifier-leak',
  message:
    'Samples that the classifier nearly blocked were in the tail, so it probably blocked failures and the rate is too low. Use another method.',
};

const FAR_EXTRAPOLATION: Warning = {
  code: 'few-effective-samples',
  message:
    'Hardly any simulated sample failed, so the rate rests on extrapolating the tail. Allow more simulations.',
};

export const POOR_FIT: Warning = {
  code: 'poor-fit',
  message:
    'No Pareto tail fits the margins, so the simulated failures were counted instead. Compare with another method.',
};
