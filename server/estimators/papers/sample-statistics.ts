import { effectiveCount, sum } from '../../stats/summary';
import { addTo, dot } from '../../stats/vectors';
import type { Point, Sample } from '../problem';

/** Standard errors within which an estimate is taken for noise. */
const NOISE = 2;
const SLOPE_STEPS = 12;

export interface Moments {
  means: Point;
  variances: Point;
  effective: number;
}

export function nearest(samples: Sample[]): Point {
  return samples.map(({ point }) => point).reduce((a, b) => (dot(a, a) <= dot(b, b) ? a : b));
}

export function momentsOf(samples: Sample[], weights = samples.map(() => 1)): Moments {
  const total = sum(weights);
  const means = new Float64Array(samples[0].point.length);
  samples.forEach(({ point }, i) => addTo(means, point, weights[i] / total));
  const variances = new Float64Array(means.length);
  samples.forEach(({ point }, i) => {
    for (let j = 0; j < point.length; j++) variances[j] += (weights[i] / total) * (point[j] - means[j]) ** 2;
  });
  return { means, variances, effective: effectiveCount(weights) };
}

/** The means without their noise, each unit of whose squared length would multiply the cost by e. */
export function centroid({ means, variances, effective }: Moments): Point {
  return means.map((value, j) => denoise(value, Math.sqrt(Math.max(1, variances[j]) / effective)));
}

/** Breiman's garrote: zero within the noise, and nearly unchanged well beyond it. */
export function denoise(value: number, error: number): number {
  return Math.abs(value) > NOISE * error ? value - (NOISE * error) ** 2 / value : 0;
}

/** The least-squares slope of `values`, by conjugate gradients, which need no matrix. */
export function slopeOf(samples: Sample[], values: number[]): Point {
  const { means } = momentsOf(samples);
  const backProject = (factors: number[]): Point => {
    const result = means.map((centre) => -centre * sum(factors));
    samples.forEach(({ point }, i) => addTo(result, point, factors[i]));
    return result;
  };
  const slope = new Float64Array(means.length);
  const residual = backProject(values);
  let direction = residual.slice();
  const solved = 1e-12 * dot(residual, residual);
  for (let step = 0; step < SLOPE_STEPS && dot(residual, residual) > solved; step++) {
    const [before, offset] = [dot(residual, residual), dot(means, direction)];
    const image = backProject(samples.map(({ point }) => dot(point, direction) - offset));
    const length = before / dot(direction, image);
    addTo(slope, direction, length);
    addTo(residual, image, -length);
    const carried = dot(residual, residual) / before;
    direction = direction.map((value, j) => residual[j] + carried * value);
  }
  return slope;
}

/** The indices of the `count` largest values, largest first. */
export function largest(values: ArrayLike<number>, count: number): number[] {
  return Array.from(values, (_, i) => i)
    .sort((a, b) => values[b] - values[a])
    .slice(0, count);
}
