import { Estimation, type Outcome } from '../estimators/loop';
import { ESTIMATORS } from '../estimators/methods';
import { fails } from '../estimators/problem';
import { explainCommonFailure, explainRegions, rankVariables } from '../insight/blame';
import { evidenceOf } from '../insight/evidence';
import type { Status } from '../protocol/estimate';
import { sigmaOf } from '../stats/normal';
import { demand, marginReader, settled, type CommonOptions, type Margin } from './model';

/** A function of `dimension` independent standard normals, one point or one batch at a time. */
export type Model = { dimension: number } & (
  | { margin(point: Float64Array): Margin | Promise<Margin> }
  | { margins(points: Float64Array[]): Margin[] | Promise<Margin[]> }
);

export interface Options extends CommonOptions {
  /** Ends as soon as the rate is known to lie on one side of this, rather than at `relError`. */
  verdictAt?: number;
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
  return (await estimateOutcome(model, options)).rate;
}

export async function estimateOutcome(
  model: Model,
  options: Options,
): Promise<{ rate: FailureRate; outcome: Outcome }> {
  const { dimension } = model;
  const { method, seed, relError, maxEvaluations } = settled(dimension, options);
  const { verdictAt, signal } = options;
  demand(
    verdictAt === undefined || (verdictAt > 0 && verdictAt < 1),
    'verdictAt must be between 0 and 1',
    verdictAt,
  );

  const read = marginReader();
  let unmeasured = 0;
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
      const margins = read(result);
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
  const rate = {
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
  return { rate, outcome };
}
