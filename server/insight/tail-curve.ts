import type { WeightedSample } from '../estimators/problem';
import { logNormalInterval } from '../stats/intervals';
import { Z95 } from '../stats/normal';
import type { Evidence } from './evidence';

export interface TailPoint {
  margin: number;
  probability: number;
  low: number;
  high: number;
}

const POINTS_PER_DECADE = 8;
/** The curve has a point only where this many effective samples lie beyond it. */
const LEAST_EFFECTIVE = 7;
const WIDENING = 6;

/** How likely one limit's margin is to fall to each value or below, from likely to rare. */
export function tailCurve(
  evidence: Pick<Evidence, 'samples' | 'deepest'>,
  limit: number,
  perDecade = POINTS_PER_DECADE,
): TailPoint[] {
  const sorted = evidence.samples.toSorted((a, b) => a.margins[limit] - b.margins[limit] || 0);
  const points: TailPoint[] = [];
  let [probability, squares] = [0, 0];
  sorted.forEach(({ margins, weight }, i) => {
    probability += weight;
    squares += weight ** 2;
    const margin = margins[limit];
    const next = sorted[i + 1]?.margins[limit] ?? Infinity;
    const isSpaced = probability >= (points.at(-1)?.probability ?? 0) * 10 ** (1 / perDecade);
    const isAtLimit = margin < 0 && next >= 0;
    const effective = probability ** 2 / squares;
    if (
      !Number.isFinite(margin) ||
      next === margin ||
      !(isAtLimit || isSpaced) ||
      effective < LEAST_EFFECTIVE - 1e-9 ||
      probability > 1.5
    )
      return;
    const capped = Math.min(1, probability);
    // The estimator's own error builds up on the way down the tail.
    const { deepest } = evidence;
    const built =
      deepest.probability < 1
        ? deepest.relativeError * Math.sqrt(Math.log(capped) / Math.log(deepest.probability))
        : 0;
    // Few and uneven weights understate their spread.
    const errors = Z95 + WIDENING / effective;
    const [low, high] = logNormalInterval(
      capped,
      Math.max(built, Math.sqrt((1 - capped) / effective)),
      errors,
    );
    points.push({ margin, probability: capped, low, high });
  });
  return points.reverse();
}

/** Plain samples give the top of a curve whose estimator sampled only near the failure. */
export function withBulk(curve: TailPoint[], bulk: WeightedSample[], limit: number): TailPoint[] {
  const top = tailCurve({ samples: bulk, deepest: { probability: 1, relativeError: 0 } }, limit);
  const last = top.at(-1);
  return [
    ...top,
    ...curve.filter(
      ({ margin, probability }) => !last || (margin < last.margin && probability < last.probability),
    ),
  ];
}
