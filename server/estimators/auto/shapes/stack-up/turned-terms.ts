// A stack-up whose terms lie along axes of their own, as harmonics do, or leakages that each depend on several variables.
// Where terms add up, the margin's curvature at any point has their axes for its own.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { addTo, plus, scaled, unit, type Vector } from '../../../../stats/vectors';
import type { Point, Sample, Steps } from '../../../problem';
import { moved } from '../../../steps';
import type { SearchTask } from '../../search/noise';
import {
  bestOf,
  fitSeparately,
  PLAIN,
  scalesFor,
  SIMULATIONS_PER_VARIABLE,
  type Fit,
  type Scale,
} from './separate-terms';

/** Equal terms curve alike at nominal, and differently this many sigmas from it. */
const ASIDE = 1;
/** The shortest step is taken over which a bend is as it is over twice that, to within so much. */
const STEPS = { tried: [0.02, 0.1], longest: 0.7, within: 0.02 };
/** Another scale must leave no more than this part of the plain one's misfit. */
const RAYS = { count: 5, sigma: 1.1, gain: 0.1 };

export function simulationsToTurn(variables: number): number {
  return (variables * (variables + 3)) / 2 + SIMULATIONS_PER_VARIABLE * variables;
}

export function* fitTurned(task: SearchTask, limit: number, variables: number[]): Steps<Fit | undefined> {
  const axes = yield* axesOfCurvature(task, limit, variables, yield* scaleOfParabolas(task, limit));
  if (!axes) return undefined;
  const turned = (point: Point): Point => {
    const own = axes.reduce(
      (total, axis, i) => addTo(total, axis, point[variables[i]]),
      new Float64Array(axes.length),
    );
    const result = point.slice();
    variables.forEach((variable, i) => (result[variable] = own[i]));
    return result;
  };
  const fit = yield* moved(fitSeparately(task, limit, variables), turned);
  return fit && { ...fit, terms: { ...fit.terms, axes } };
}

function* axesOfCurvature(
  task: SearchTask,
  limit: number,
  variables: number[],
  scale: Scale,
): Steps<Vector[] | undefined> {
  const base = task.random.point(task.dimension, ASIDE);
  const harmOf = ({ margins }: Sample): number => scale(task.nominal.margins[limit] - margins[limit]);
  const step = yield* stepAboveNoise(base, unit(task.random.point(task.dimension)), harmOf);
  const along = (...moves: number[]): Point =>
    moves.reduce((point, v) => point.with(variables[v], point[variables[v]] + step), base);
  const pairs = variables.flatMap((_, i) => variables.slice(i).map((_, j) => [i, i + j]));
  const [level, ...ofOne] = (yield [base, ...variables.map((_, i) => along(i))]).map(harmOf);
  const bends = (yield pairs.map((pair) => along(...pair))).map(
    (sample, p) => harmOf(sample) - ofOne[pairs[p][0]] - ofOne[pairs[p][1]] + level,
  );
  if (!bends.every(Number.isFinite)) return undefined;
  const curvature = new Matrix(variables.length, variables.length);
  pairs.forEach(([i, j], p) => curvature.set(i, j, bends[p]).set(j, i, bends[p]));
  const { eigenvectorMatrix } = new EigenvalueDecomposition(curvature, { assumeSymmetric: true });
  return variables.map((_, column) => Float64Array.from(eigenvectorMatrix.getColumn(column)));
}

function* stepAboveNoise(base: Point, direction: Vector, harmOf: (sample: Sample) => number): Steps<number> {
  for (const step of STEPS.tried) {
    const [a, b, c, d, e] = (yield [-2, -1, 0, 1, 2].map((steps) => plus(base, direction, steps * step))).map(
      harmOf,
    );
    if (Math.abs((a - 2 * c + e) / (b - 2 * c + d) / 4 - 1) < STEPS.within) return step;
  }
  return STEPS.longest;
}

/** The scale on which the harm is a parabola along lines through nominal, as under the root or logarithm of squares. */
function* scaleOfParabolas({ random, dimension, nominal }: SearchTask, limit: number): Steps<Scale> {
  const rays = random.points(RAYS.count, dimension, RAYS.sigma);
  const samples = yield rays.flatMap((ray) => [-1, 1, 2].map((steps) => scaled(ray, steps)));
  const losses = samples.map(({ margins }) => nominal.margins[limit] - margins[limit]);
  const misfitOf = (scale: Scale): number => {
    const harms = rays.map((_, r) => losses.slice(3 * r, 3 * r + 3).map(scale));
    return (
      Math.hypot(...harms.map(([before, first, second]) => second - 3 * first - before)) /
      Math.hypot(...harms.flat())
    );
  };
  return bestOf(scalesFor(losses), misfitOf, RAYS.gain * misfitOf(PLAIN)) ?? PLAIN;
}
