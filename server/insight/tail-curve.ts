import type { WeightedSample } from '../estimators/problem';

const POINTS_PER_DECADE = 8;
/** The curve ends where fewer samples than this lie beyond it. */
const LEAST_SAMPLES = 5;

/** How likely one limit's margin is to fall to each value or below, from likely to rare. */
export function tailCurve(
  samples: WeightedSample[],
  limit: number,
): { margin: number; probability: number }[] {
  const sorted = samples.toSorted((a, b) => a.margins[limit] - b.margins[limit] || 0);
  const points: { margin: number; probability: number }[] = [];
  let probability = 0;
  sorted.forEach(({ margins, weight }, i) => {
    probability += weight;
    const margin = margins[limit];
    const next = sorted[i + 1]?.margins[limit] ?? Infinity;
    const isSpaced = probability >= (points.at(-1)?.probability ?? 0) * 10 ** (1 / POINTS_PER_DECADE);
    const isAtLimit = margin < 0 && next >= 0;
    if (Number.isFinite(margin) && next > margin && (isAtLimit || (isSpaced && i + 1 >= LEAST_SAMPLES))) {
      points.push({ margin, probability: Math.min(1, probability) });
    }
  });
  return points.reverse();
}
