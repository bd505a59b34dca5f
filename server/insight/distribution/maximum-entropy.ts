// Of all densities on an interval with given moments, the one of most entropy is exp(polynomial). It cannot be
// negative, and its coefficients minimise a convex function, so Newton's method finds them at any order.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { rawMoments, shapeOf } from '../../stats/moments';
import { sum } from '../../stats/summary';
import { bestFit, fitOf, grid, interpolate, normalisedCurve, type Fit } from './curve';
import { scalesFor, type Scale } from './scales';

export interface EntropyFit extends Fit {
  scale: Scale['name'];
}

const ORDERS = [2, 3, 4, 6, 8];
const SAMPLES_PER_MOMENT = 5;
/** How far an open end reaches beyond the last sample, in sigmas. */
const REACH = 1.25;
/** A hard edge always flatters the samples, so it is charged as more than one parameter. */
const EDGE_PARAMETERS = 2;
const MOST_STEPS = 60;

/** The best of the orders, scales and intervals. */
export function maximiseEntropy(sorted: number[]): EntropyFit | undefined {
  const fits = scalesFor(sorted).flatMap((scale) => fitsOnScale(sorted, scale));
  return bestFit(fits, sorted.length);
}

function fitsOnScale(sorted: number[], scale: Scale): EntropyFit[] {
  const count = sorted.length;
  const positions = sorted.map((value) => scale.position(value));
  const { mean, sigma } = shapeOf(positions);
  const scores = positions.map((position) => (position - mean) / sigma).sort((a, b) => a - b);
  const [least, most] = [scores[0], scores[count - 1]];
  const orders = ORDERS.filter((order) => order === 2 || order * SAMPLES_PER_MOMENT <= count);
  const moments = rawMoments(scores, Math.max(...orders));
  const ends = [
    { isOpen: true, reach: REACH, parameters: 0 },
    { isOpen: false, reach: 1 / count, parameters: EDGE_PARAMETERS },
  ];

  const fits: EntropyFit[] = [];
  for (const [low, high] of ends.flatMap((low) => ends.map((high) => [low, high]))) {
    const nodes = grid(least - low.reach, most + high.reach);
    const values = nodes.map((node) => scale.value(mean + sigma * node));
    for (const order of orders) {
      const masses = massesWithMoments(nodes, moments.slice(0, order + 1));
      if (!masses) continue;
      // A fit can meet its moments by piling up mass where no sample is.
      if (low.isOpen && masses[0] > interpolate(nodes, masses, least)) continue;
      if (high.isOpen && masses[masses.length - 1] > interpolate(nodes, masses, most)) continue;
      const curve = normalisedCurve(
        values,
        masses.map((mass, i) => mass * scale.slope(values[i])),
      );
      const parameters = order + scale.parameters + low.parameters + high.parameters;
      fits.push({ ...fitOf(curve, sorted, order, parameters), scale: scale.name });
    }
  }
  return fits;
}

/** Probabilities at the nodes, of the form exp(polynomial), with these moments of a standardised variable. */
export function massesWithMoments(nodes: number[], moments: number[]): number[] | undefined {
  const targets = moments.slice(1);
  const evaluate = (coefficients: number[]): { coefficients: number[]; masses: number[]; loss: number } => {
    const exponents = nodes.map((node) => coefficients.reduceRight((rest, next) => (rest + next) * node, 0));
    const peak = Math.max(...exponents);
    const heights = exponents.map((exponent) => Math.exp(exponent - peak));
    const total = sum(heights);
    const loss = peak + Math.log(total) - sum(coefficients.map((coefficient, k) => coefficient * targets[k]));
    return { coefficients, masses: heights.map((height) => height / total), loss };
  };

  let current = evaluate(targets.map((_, k) => (k === 1 ? -0.5 : 0)));
  for (let step = 0; step < MOST_STEPS; step++) {
    const { coefficients, masses, loss } = current;
    const reached = weightedMoments(nodes, masses, 2 * targets.length).slice(1);
    const misses = targets.map((target, k) => target - reached[k]);
    const covariance = new CholeskyDecomposition(
      targets.map((_, i) => targets.map((_, j) => reached[i + j + 1] - reached[i] * reached[j])),
    );
    if (!covariance.isPositiveDefinite()) return undefined;
    const move = covariance.solve(Matrix.columnVector(misses)).to1DArray();
    if (sum(move.map((change, k) => change * misses[k])) < 1e-10) return masses;
    for (let length = 1; !(current.loss < loss); length /= 2) {
      if (length < 1e-6) return undefined;
      current = evaluate(coefficients.map((coefficient, k) => coefficient + length * move[k]));
    }
  }
  return undefined;
}

function weightedMoments(nodes: number[], masses: number[], order: number): Float64Array {
  const moments = new Float64Array(order + 1);
  for (let i = 0; i < nodes.length; i++) {
    for (let k = 0, term = masses[i]; k <= order; k++, term *= nodes[i]) moments[k] += term;
  }
  return moments;
}
