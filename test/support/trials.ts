import { Estimation } from '../../server/estimators/loop';
import { ESTIMATORS } from '../../server/estimators/methods';
import type { Estimator } from '../../server/estimators/problem';
import type { Method } from '../../server/protocol/options';
import { mean, median } from '../../server/stats/summary';

/** A problem whose failure probability is known. */
export interface ClosedForm {
  dimension: number;
  margins(point: Float64Array): number | number[];
  probability: number;
}

export const runEstimator = (estimator, problem, options) =>
  new Estimation(estimator, problem, options).reach(options.relError, options.budget);

/** With `max`, it ends at a verdict. `batches` are the sizes in which it asked for evaluations. */
export async function solve(
  method: Method | Estimator,
  problem: ClosedForm,
  seed: number,
  budget = 20_000,
  relError = 0.1,
  max?: number,
) {
  const batches: number[] = [];
  const evaluate = (points: Float64Array[]) => {
    batches.push(points.length);
    return points.map((point) => Float64Array.from([problem.margins(point)].flat()));
  };
  const verdict = max ? { passBelow: max, failAbove: max } : undefined;
  const outcome = await runEstimator(
    typeof method === 'string' ? ESTIMATORS[method] : method,
    { dimension: problem.dimension, evaluate },
    { seed, budget, relError, verdict },
  );
  return { ...outcome, batches };
}

/** How a method does over seeds 1 to `seeds`. */
export async function trial(
  method: Method | Estimator,
  problem: ClosedForm,
  seeds: number,
  budget?: number,
  relError?: number,
) {
  const outcomes = [];
  // Both of these hold every sample, which over many seeds is gigabytes.
  const shed = { samples: [], goOn: undefined };
  for (let seed = 1; seed <= seeds; seed++)
    outcomes.push({ ...(await solve(method, problem, seed, budget, relError)), ...shed });
  return summarize(outcomes, problem.probability);
}

export function summarize(outcomes, truth: number) {
  const share = (holds) => outcomes.filter(holds).length / outcomes.length;
  const covers = ({ interval: [low, high] }) => low <= truth && truth <= high;
  const isBound = ({ relativeError }) => relativeError === null;
  const ratios = outcomes
    .filter((outcome) => !isBound(outcome))
    .map(({ probability }) => probability / truth);
  return {
    outcomes,
    simulations: median(outcomes.map(({ evaluations }) => evaluations)),
    coverage: share(covers),
    converged: share(({ status }) => status === 'converged'),
    /** Missed the truth and gave no warning. */
    silentlyWrong: share((outcome) => outcome.status === 'converged' && !covers(outcome)),
    /** Gave only an upper limit, which has no bias or error. */
    bounds: share(isBound),
    bias: mean(ratios) - 1,
    error: Math.sqrt(mean(ratios.map((ratio) => (ratio - 1) ** 2))),
    width: median(outcomes.map(({ interval: [low, high] }) => high / low)),
  };
}

/** The least coverage that a method whose true coverage is `rate` shows 999 times in 1,000. */
export function leastCoverage(rate: number, seeds: number) {
  return rate - 3.1 * Math.sqrt((rate * (1 - rate)) / seeds);
}
