// The package's typed library: the estimators, for any function of standard normal variables.
import { Estimation } from '../estimators/loop';
import { ESTIMATORS } from '../estimators/methods';
import { fails } from '../estimators/problem';
import { explainCommonFailure, explainRegions, rankVariables } from '../insight/blame';
import { evidenceOf } from '../insight/evidence';
import type { Status } from '../protocol/estimate';
import { DEFAULT_TARGETS, METHODS, type Method } from '../protocol/run';
import { sigmaOf } from '../stats/normal';

export { METHODS, type Method, type Status };

/** How far a point is from failing, or one such number for each limit. Negative fails, and so does NaN. */
export type Margin = number | ArrayLike<number>;

/** A function of `dimension` independent standard normals, one point or one batch at a time. */
export type Model = { dimension: number } & (
  | { margin(point: Float64Array): Margin | Promise<Margin> }
  | { margins(points: Float64Array[]): Margin[] | Promise<Margin[]> }
);

export interface Options {
  /** `auto` by default. */
  method?: Method;
  /** 1 by default. */
  seed?: number;
  /** The standard error to reach, over the estimate; 0.1 by default. */
  relError?: number;
  /** Ends as soon as the rate is known to lie on one side of this, rather than at `relError`. */
  verdictAt?: number;
  /** Never exceeded; 20,000 by default. */
  maxEvaluations?: number;
  /** Aborting gives the result so far, with the status `cancelled`. */
  signal?: AbortSignal;
}

export interface FailureRate {
  /** With the status `bound`, no failure was seen and this is an upper limit. */
  probability: number;
  /** 95% confidence. */
  interval: [low: number, high: number];
  relativeError: number | null;
  /** One-sided; null when the probability is 1. */
  sigma: number | null;
  evaluations: number;
  /** Evaluations that gave NaN. They count as failures. */
  unmeasured: number;
  status: Status;
  warnings: { code: string; message: string }[];
  summary: string;
  /** The variables by their share of the blame, and where each stands among failures. */
  blame: { index: number; share: number; shift: number }[];
}

export async function estimateFailureRate(model: Model, options: Options = {}): Promise<FailureRate> {
  const { dimension } = model;
  const {
    method = 'auto',
    seed = DEFAULT_TARGETS.seed,
    relError = DEFAULT_TARGETS.relError,
    maxEvaluations = DEFAULT_TARGETS.maxSims,
    verdictAt,
    signal,
  } = options;
  demand(Number.isInteger(dimension) && dimension >= 1, 'dimension must be a whole number from 1', dimension);
  demand(METHODS.includes(method), `method must be one of ${METHODS.join(', ')}`, method);
  demand(
    Number.isInteger(seed) && seed >= 0 && seed < 2 ** 32,
    'seed must be a whole number from 0 to 2^32 - 1',
    seed,
  );
  demand(relError > 0 && relError < 1, 'relError must be between 0 and 1', relError);
  demand(
    verdictAt === undefined || (verdictAt > 0 && verdictAt < 1),
    'verdictAt must be between 0 and 1',
    verdictAt,
  );
  demand(
    Number.isInteger(maxEvaluations) && maxEvaluations >= 2,
    'maxEvaluations must be a whole number from 2',
    maxEvaluations,
  );

  let [limits, unmeasured] = [0, 0];
  const evaluate = async (points: Float64Array[]): Promise<Float64Array[]> => {
    // The estimators keep their points, so the model gets copies that it may write on.
    const copies = points.map((point) => point.slice());
    const results =
      'margins' in model
        ? await model.margins(copies)
        : await Promise.all(copies.map(async (point) => model.margin(point)));
    demand(
      results.length === points.length,
      `margins() must give ${points.length} results for as many points`,
      results.length,
    );
    return results.map((result) => {
      const margins = typeof result === 'number' ? Float64Array.of(result) : Float64Array.from(result ?? []);
      limits ||= margins.length;
      demand(
        limits > 0 && margins.length === limits,
        `each point must have ${limits || 'one or more'} margins`,
        margins.length,
      );
      if (margins.some(Number.isNaN)) unmeasured++;
      return margins;
    });
  };
  const verdict = verdictAt === undefined ? undefined : { passBelow: verdictAt, failAbove: verdictAt };
  const estimation = new Estimation(ESTIMATORS[method], { dimension, evaluate }, { seed, signal, verdict });
  const outcome = await estimation.reach(relError, maxEvaluations);
  const { probability, interval, relativeError, evaluations, status, warnings, summary } = outcome;
  const evidence = evidenceOf(outcome);
  const failsAtNominal = status !== 'cancelled' && fails(estimation.nominal);
  const blame = rankVariables(
    failsAtNominal ? explainCommonFailure(evidence) : explainRegions(evidence, outcome.regions),
  );
  return {
    probability,
    interval,
    relativeError,
    sigma: probability < 1 ? sigmaOf(probability) : null,
    evaluations,
    unmeasured,
    status,
    warnings,
    summary,
    blame,
  };
}

function demand(holds: boolean, rule: string, value: unknown): void {
  if (!holds) throw new RangeError(`${rule}, got ${String(value)}.`);
}
