import { fitLinear } from '../../stats/least-squares';
import { sigmaOf } from '../../stats/normal';
import { mean, sum, variance } from '../../stats/summary';
import type { Vector } from '../../stats/vectors';

/** The chance that any idle variable is named. */
const FALSE_BLAME = 0.02;
const MOST = { named: 12, samples: 2000 };
const LEAST_SAMPLES = 20;

/**
 * The variables' parts of a measurement's variance, as far as it is linear in them. They are taken in one by one, each
 * while it explains more of the rest than chance would, so that it works with fewer samples than variables.
 */
export function contributorsTo(allPoints: Vector[], allValues: number[]): { index: number; share: number }[] {
  const [points, values] = [allPoints.slice(0, MOST.samples), allValues.slice(0, MOST.samples)];
  const total = variance(values);
  if (values.length < LEAST_SAMPLES || !(total > 0)) return [];
  const columns = [...points[0].keys()].map((i) => points.map((point) => point[i]));
  const spreads = columns.map(variance);
  const byChance = sigmaOf(FALSE_BLAME / (2 * columns.length)) / Math.sqrt(values.length);
  const chosen: number[] = [];
  let slopes: Vector = new Float64Array();
  let rest = values.map((value, _, all) => value - mean(all));
  while (chosen.length < Math.min(MOST.named, columns.length) && variance(rest) > 1e-4 * total) {
    const scale = Math.sqrt(variance(rest)) * values.length;
    const correlations = columns.map((column, i) =>
      chosen.includes(i)
        ? 0
        : Math.abs(sum(column.map((z, s) => z * rest[s]))) / (scale * Math.sqrt(spreads[i])),
    );
    const best = correlations.reduce((a, own, i) => (own > correlations[a] ? i : a), 0);
    if (!(correlations[best] > byChance)) break;
    chosen.push(best);
    const rows = points.map((point) => Float64Array.from(chosen, (i) => point[i]));
    const fit = fitLinear(rows, values);
    slopes = fit.coefficients;
    rest = values.map(
      (value, s) => value - fit.constant - sum(rows[s].map((z, i) => z * fit.coefficients[i])),
    );
  }
  const whole = sum(slopes.map((slope) => slope ** 2)) + variance(rest);
  return chosen
    .map((index, i) => ({ index, share: slopes[i] ** 2 / whole }))
    .sort((a, b) => b.share - a.share);
}
