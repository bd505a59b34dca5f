// A soft-margin support vector machine, trained by coordinate descent on its dual.
import { clamp } from './summary';
import { dot } from './vectors';

export type Kernel = (a: Float64Array, b: Float64Array) => number;

const PENALTY = 10;
const TOLERANCE = 0.02;
const MOST_STEPS = 5000;

export const linearKernel: Kernel = dot;

export function radialKernel(width: number): Kernel {
  return (a, b) => {
    let squares = 0;
    for (let i = 0; i < a.length; i++) squares += (a[i] - b[i]) * (a[i] - b[i]);
    return Math.exp(-squares / (2 * width * width));
  };
}

/** Returns the decision function, which is positive on the side of the points marked `isInside`. */
export function trainSvm(
  points: Float64Array[],
  isInside: boolean[],
  kernel: Kernel,
): (point: Float64Array) => number {
  const signs = isInside.map((inside) => (inside ? 1 : -1));
  const multipliers = new Float64Array(points.length);
  const gradient = new Float64Array(points.length).fill(-1);
  // A constant added to the kernel stands for the bias, and frees the dual of its equality constraint.
  const rows: Float64Array[] = [];
  const row = (i: number): Float64Array =>
    (rows[i] ??= Float64Array.from(
      points,
      (other, j) => signs[i] * signs[j] * (kernel(points[i], other) + 1),
    ));

  for (let step = 0; step < MOST_STEPS; step++) {
    let [worst, violation] = [-1, TOLERANCE];
    for (let i = 0; i < points.length; i++) {
      const canMove = gradient[i] < 0 ? multipliers[i] < PENALTY : multipliers[i] > 0;
      if (canMove && Math.abs(gradient[i]) > violation) [worst, violation] = [i, Math.abs(gradient[i])];
    }
    if (worst < 0) break;
    const products = row(worst);
    const next = clamp(multipliers[worst] - gradient[worst] / products[worst], 0, PENALTY);
    const change = next - multipliers[worst];
    multipliers[worst] = next;
    for (let j = 0; j < points.length; j++) gradient[j] += change * products[j];
  }

  const supports = points
    .map((point, i) => ({ point, factor: signs[i] * multipliers[i] }))
    .filter(({ factor }) => factor !== 0);
  return (query) => {
    let decision = 0;
    for (const { point, factor } of supports) decision += factor * (kernel(point, query) + 1);
    return decision;
  };
}
