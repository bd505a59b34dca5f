import { mean } from './summary';
import { addTo, dot, scaled, type Vector } from './vectors';

export interface LinearFit {
  constant: number;
  coefficients: Vector;
  /** The standard deviation of what the fit leaves unexplained. */
  residual: number;
}

const MOST_ITERATIONS = 300;
const TOLERANCE = 1e-7;

/**
 * Least squares by conjugate gradients. On random rows they end in a few dozen passes, where a factorisation
 * of a thousand columns would take seconds.
 */
export function fitLinear(rows: Vector[], values: number[]): LinearFit {
  const { length } = rows[0];
  const centre = rows.reduce((total, row) => addTo(total, row, 1 / rows.length), new Float64Array(length));
  const spread = centre.map((middle, j) => Math.sqrt(mean(rows.map((row) => (row[j] - middle) ** 2))) || 1);
  const standard = rows.map((row) => row.map((x, j) => (x - centre[j]) / spread[j]));
  const level = mean(values);
  const residuals = Float64Array.from(values, (value) => value - level);
  const gradient = (): Vector =>
    standard.reduce<Vector>((total, row, i) => addTo(total, row, residuals[i]), new Float64Array(length));

  const solution = new Float64Array(length);
  let search = gradient();
  const first = dot(search, search);
  for (let i = 0, squares = first; i < MOST_ITERATIONS && squares > TOLERANCE ** 2 * first; i++) {
    const image = Float64Array.from(standard, (row) => dot(row, search));
    const step = squares / dot(image, image);
    addTo(solution, search, step);
    addTo(residuals, image, -step);
    const next = gradient();
    search = addTo(scaled(search, dot(next, next) / squares), next);
    squares = dot(next, next);
  }
  const coefficients = solution.map((x, j) => x / spread[j]);
  return {
    constant: level - dot(coefficients, centre),
    coefficients,
    residual: Math.sqrt(dot(residuals, residuals) / Math.max(1, rows.length - length - 1)),
  };
}
