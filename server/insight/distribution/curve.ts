/** A density on ascending values, straight between them, and its integral. */
export interface Curve {
  values: number[];
  densities: number[];
  probabilities: number[];
}

export interface Fit {
  curve: Curve;
  /** The highest moment that it matches. */
  order: number;
  /** How many numbers it took from the samples. */
  parameters: number;
  logLikelihood: number;
}

const GRID_POINTS = 257;

export function grid(low: number, high: number): number[] {
  return Array.from({ length: GRID_POINTS }, (_, i) => low + ((high - low) * i) / (GRID_POINTS - 1));
}

/** The trapezoid rule's integral up to each value. */
export function runningIntegral(values: number[], heights: number[]): number[] {
  let area = 0;
  return values.map((value, i) =>
    i === 0 ? 0 : (area += ((value - values[i - 1]) * (heights[i] + heights[i - 1])) / 2),
  );
}

/** Scales heights to an area of 1 (Gong 2012, eq. 4.11). The values may ascend or descend. */
export function normalisedCurve(values: number[], heights: number[]): Curve {
  if (values[0] > values[values.length - 1])
    return normalisedCurve(values.toReversed(), heights.toReversed());
  const areas = runningIntegral(values, heights);
  const total = areas[areas.length - 1];
  return {
    values,
    densities: heights.map((height) => height / total),
    probabilities: areas.map((area) => area / total),
  };
}

/** The broken line through (xs, ys) at x, level beyond its ends. */
export function interpolate(xs: number[], ys: number[], x: number): number {
  let [low, high] = [0, xs.length - 1];
  if (x < xs[low]) return ys[low];
  if (x >= xs[high]) return ys[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  return ys[low] + ((ys[high] - ys[low]) * (x - xs[low])) / (xs[high] - xs[low]);
}

export function fitOf(curve: Curve, samples: number[], order: number, parameters: number): Fit {
  let logLikelihood = 0;
  for (const sample of samples) logLikelihood += Math.log(interpolate(curve.values, curve.densities, sample));
  return { curve, order, parameters, logLikelihood };
}

/** Schwarz's criterion: a further parameter must explain more than the samples' noise. */
export function bestFit<T extends Fit>(fits: T[], count: number): T | undefined {
  const merit = (fit: Fit): number => fit.logLikelihood - (fit.parameters * Math.log(count)) / 2;
  return fits.filter((fit) => Number.isFinite(merit(fit))).sort((a, b) => merit(b) - merit(a))[0];
}

/** Kolmogorov and Smirnov's distance. Equal samples count at the middle of their step. */
export function distanceFromSamples({ values, probabilities }: Curve, sorted: number[]): number {
  let distance = 0;
  for (let first = 0, next = 0; first < sorted.length; first = next) {
    while (sorted[next] === sorted[first]) next++;
    const share = (first + next) / 2 / sorted.length;
    distance = Math.max(distance, Math.abs(interpolate(values, probabilities, sorted[first]) - share));
  }
  return distance;
}
