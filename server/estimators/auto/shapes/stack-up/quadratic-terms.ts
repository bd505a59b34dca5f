// A stack-up of squares along axes of their own, from a quadratic that is fitted to the margin.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { fitLinear } from '../../../../stats/least-squares';
import { variance } from '../../../../stats/summary';
import { dot, scaled } from '../../../../stats/vectors';
import type { Steps } from '../../../problem';
import type { SearchTask } from '../../search/noise';
import { CELL_CENTRES } from './density';
import { bestOf, scalesFor, type Fit, type Scale } from './separate-terms';

const SAMPLES_PER_TERM = 1.3;
const SIGMA = 1.5;
const RAYS = { count: 5, misfit: 0.05 };
/** Of the harm's sigma: a quadratic that leaves more is of no use far out. */
const MOST_UNEXPLAINED = 0.2;

export function samplesForQuadratic(variables: number): number {
  return Math.ceil((SAMPLES_PER_TERM * variables * (variables + 3)) / 2) + 20;
}

export function* fitQuadratic(task: SearchTask, limit: number, variables: number[]): Steps<Fit | undefined> {
  const k = variables.length;
  const scale = yield* scaleOfParabolas(task, limit);
  if (!scale) return undefined;
  const samples = yield task.random.points(samplesForQuadratic(k), task.dimension, SIGMA);
  const losses = samples.map(({ margins }) => task.nominal.margins[limit] - margins[limit]);
  if (!losses.every(Number.isFinite)) return undefined;
  const pairs = variables.flatMap((_, i) => variables.slice(i).map((_, j) => [i, i + j]));
  const rows = samples.map(({ point }) => {
    const row = new Float64Array(k + pairs.length);
    variables.forEach((i, v) => (row[v] = point[i]));
    pairs.forEach(([i, j], p) => (row[k + p] = row[i] * row[j]));
    return row;
  });
  const harms = losses.map(scale);
  const { coefficients, residual } = fitLinear(rows, harms);
  if (!(residual < MOST_UNEXPLAINED * Math.sqrt(variance(harms)))) return undefined;

  const form = new Matrix(k, k);
  pairs.forEach(([i, j], p) => {
    const value = coefficients[k + p] / (i === j ? 1 : 2);
    form.set(i, j, value).set(j, i, value);
  });
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(form, { assumeSymmetric: true });
  const axes = variables.map((_, column) => Float64Array.from(eigenvectorMatrix.getColumn(column)));
  const tables = axes.map((axis, i) => {
    const slope = dot(axis, coefficients);
    return CELL_CENTRES.map((y) => (slope + realEigenvalues[i] * y) * y);
  });
  return { terms: { variables, axes, tables }, scale, base: task.nominal };
}

/** The scale on which the harm is a parabola along lines through nominal. */
function* scaleOfParabolas({ random, dimension, nominal }: SearchTask, limit: number): Steps<Scale | undefined> {
  const rays = random.points(RAYS.count, dimension, 0.75 * SIGMA);
  const samples = yield rays.flatMap((ray) => [-1, 1, 2].map((steps) => scaled(ray, steps)));
  const losses = samples.map(({ margins }) => nominal.margins[limit] - margins[limit]);
  const misfitOf = (scale: Scale): number => {
    const harms = rays.map((_, r) => losses.slice(3 * r, 3 * r + 3).map(scale));
    return Math.hypot(...harms.map(([before, first, second]) => second - 3 * first - before)) / Math.hypot(...harms.flat());
  };
  return bestOf(scalesFor(losses), misfitOf, RAYS.misfit);
}
