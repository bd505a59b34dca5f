// Measured values → moments, density, CDF and the quantiles that so many samples support.
import type { Distribution } from '../../protocol/distribution';
import type { Warning } from '../../protocol/estimate';
import { formatCount, formatPercent, formatQuantity } from '../../protocol/format';
import { shapeOf, type Shape } from '../../stats/moments';
import { quantile } from '../../stats/summary';
import { bestFit, distanceFromSamples, interpolate, type Curve, type Fit } from './curve';
import { maximiseEntropy } from './maximum-entropy';
import { matchMoments } from './moment-matching';

type Curves = Pick<Distribution, 'quantiles' | 'pdf' | 'cdf' | 'summary' | 'warnings'>;
export type Description = Shape & Curves;

const PROBABILITIES = [
  0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999,
];
const SAMPLES_BEYOND_QUANTILE = 2;
const LEAST_FOR_DENSITY = 8;
/** A value that holds more of the samples than this is a step in the CDF, which no density has. */
const MOST_SHARE_OF_ONE_VALUE = 0.1;
/** Times the root of the count, a distance that a true model exceeds once in twenty. */
const MOST_MISFIT = 1.36;
/** However many samples there are, a curve this close to them is good enough for the bulk. */
const HARMLESS_DISTANCE = 0.02;
const MOST_SIGMA_ERROR = 0.15;

/** The moments are NaN if there are no values. */
export function describeValues(values: number[]): Description {
  const sorted = values.toSorted((a, b) => a - b);
  const shape = shapeOf(sorted);
  const curves = curvesOf(sorted);
  return { ...shape, ...curves, warnings: [...curves.warnings, ...heavyTailWarning(shape, sorted.length)] };
}

function curvesOf(sorted: number[]): Curves {
  const count = sorted.length;
  if (count < LEAST_FOR_DENSITY) {
    const message = `A density needs at least ${LEAST_FOR_DENSITY} measured samples, got ${count}.`;
    return fromSamples(sorted, { code: 'few-samples', message });
  }
  const { value, repeats } = commonest(sorted);
  if (repeats === count) {
    const message = `The metric is ${formatQuantity(value)} in every sample: no variable moves it.`;
    return fromSamples(sorted, { code: 'constant-metric', message });
  }
  if (repeats > Math.max(2, MOST_SHARE_OF_ONE_VALUE * count)) {
    const message = `${formatPercent(repeats / count)} of the samples are exactly ${formatQuantity(value)}: the metric is discrete, saturates, or is measured too coarsely.`;
    return fromSamples(sorted, { code: 'discrete-metric', message });
  }

  const allowed = Math.max(HARMLESS_DISTANCE, MOST_MISFIT / Math.sqrt(count));
  const ifClose = <T extends Fit>(fit: T | undefined): T | undefined =>
    fit && distanceFromSamples(fit.curve, sorted) <= allowed ? fit : undefined;
  const response = matchMoments(sorted);
  const [matched, entropic] = [ifClose(response), ifClose(maximiseEntropy(sorted))];
  // With enough poles a response follows the samples' noise in ripples that stay above zero, so it must earn them.
  const candidates = [matched, entropic].filter((fit) => fit !== undefined);
  if (matched && bestFit(candidates, count) === matched) {
    const poles = (matched.order + 1) / 2;
    const summary = `Moment matching with ${poles} ${poles === 1 ? 'pole' : 'poles'}, up to moment ${matched.order}.`;
    return fromCurve(matched.curve, count, summary);
  }
  if (entropic) {
    const reason = response ? 'fits less well for its order' : 'rings at every order';
    const summary = `Maximum entropy from ${entropic.order} moments on the ${entropic.scale} scale, since moment matching ${reason}.`;
    return fromCurve(entropic.curve, count, summary);
  }
  const message =
    'No smooth density follows the samples, which may lie in narrow clusters. See the histogram.';
  return fromSamples(sorted, { code: 'poor-fit', message });
}

function fromCurve({ values, densities, probabilities }: Curve, count: number, summary: string): Curves {
  return {
    quantiles: supportedQuantiles(count, (probability) => interpolate(probabilities, values, probability)),
    pdf: values.map((value, i) => ({ value, density: densities[i] })),
    cdf: values.map((value, i) => ({ value, probability: probabilities[i] })),
    summary: `${summary} ${scopeOf(count)}`,
    warnings: [],
  };
}

/** The CDF has both corners of each step, so that straight lines between its points draw it. */
function fromSamples(sorted: number[], reason: Warning): Curves {
  const count = sorted.length;
  return {
    quantiles: supportedQuantiles(count, (probability) => quantile(sorted, probability)),
    pdf: [],
    cdf: sorted.flatMap((value, i) => [
      ...(value === sorted[i - 1] ? [] : [{ value, probability: i / count }]),
      ...(value === sorted[i + 1] ? [] : [{ value, probability: (i + 1) / count }]),
    ]),
    summary:
      count === 0
        ? 'No sample was measured.'
        : `No density: the CDF and quantiles are the samples' own. ${scopeOf(count)}`,
    warnings: [reason],
  };
}

function supportedProbabilities(count: number): number[] {
  return PROBABILITIES.filter((probability) =>
    probability === 0.5
      ? count > 0
      : count * Math.min(probability, 1 - probability) >= SAMPLES_BEYOND_QUANTILE - 1e-9,
  );
}

function supportedQuantiles(count: number, valueAt: (probability: number) => number): Curves['quantiles'] {
  return supportedProbabilities(count).map((probability) => ({ probability, value: valueAt(probability) }));
}

function scopeOf(count: number): string {
  const [least] = supportedProbabilities(count);
  const reach = least === 0.5 ? 'only the median' : `quantiles from ${least * 100}% to ${100 - least * 100}%`;
  return `A sample of ${formatCount(count)} supports ${reach}; this is no estimate of the tails.`;
}

function commonest(sorted: number[]): { value: number; repeats: number } {
  let [best, repeats] = [{ value: NaN, repeats: 0 }, 0];
  sorted.forEach((value, i) => {
    repeats = value === sorted[i - 1] ? repeats + 1 : 1;
    if (repeats > best.repeats) best = { value, repeats };
  });
  return best;
}

function heavyTailWarning({ kurtosis }: Shape, count: number): Warning[] {
  const sigmaError = Math.sqrt((kurtosis + 2) / (4 * count));
  if (!(kurtosis > 3 && sigmaError > MOST_SIGMA_ERROR)) return [];
  const message = `A few extreme samples decide sigma, which may be off by ${formatPercent(sigmaError)} or more, and the skewness. The quantiles are a better guide.`;
  return [{ code: 'heavy-tail', message }];
}
