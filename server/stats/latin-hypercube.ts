// Latin hypercube sampling with Iman and Conover's correlation control (Gong 2012, section 4.3.3).
//
// Dividing the scores by the Cholesky factor of their correlation is Gram-Schmidt on their columns. Done one
// column at a time, it needs no matrix that must be regular, and each column can correct for the rounding to
// ranks of those before it.
import { sigmaOf } from './normal';
import type { Random } from './random';
import { addTo, dot, norm, unit, type Vector } from './vectors';

/** Ranking brings back a little correlation, which a second pass takes out. */
const PASSES = 2;
/** Bounds samples × variables × block size, and so the time that a very large design takes. */
const MOST_WORK = 3e8;

/** Standard normal points with one in each of `count` equally likely slices of every variable. */
export function latinHypercube(count: number, dimension: number, random: Random): Float64Array[] {
  const levels = sliceLevels(count);
  const points = Array.from({ length: count }, () => new Float64Array(dimension));
  // At most count - 1 centred columns can be uncorrelated, so further variables start a new block.
  const blockSize = Math.max(1, Math.min(count - 1, Math.floor(MOST_WORK / (count * dimension))));
  let basis: Vector[] = [];
  for (let variable = 0; variable < dimension; variable++) {
    if (variable % blockSize === 0) basis = [];
    let column = inOrderOf(random.point(count), levels);
    for (let pass = 0; pass < PASSES && basis.length > 0; pass++)
      column = inOrderOf(residual(column, basis), levels);
    const novelty = residual(column, basis);
    if (norm(novelty) > 1e-6) basis.push(unit(novelty));
    points.forEach((point, sample) => (point[variable] = column[sample]));
  }
  return points;
}

/** Each slice's root mean square, with its sign. Midpoints would lose variance, and random places add noise. */
function sliceLevels(count: number): Vector {
  const edgeTerm = (edge: number): number => {
    const z = -sigmaOf(edge / count);
    return edge === 0 ? 0 : (z * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
  };
  const levels = new Float64Array(count);
  for (let slice = 0; slice < Math.floor(count / 2); slice++) {
    const level = Math.sqrt(Math.max(0, 1 - count * (edgeTerm(slice + 1) - edgeTerm(slice))));
    levels[slice] = -level;
    levels[count - 1 - slice] = level;
  }
  return levels;
}

function residual(column: Vector, basis: Vector[]): Vector {
  const rest = column.slice();
  for (const known of basis) addTo(rest, known, -dot(rest, known));
  return rest;
}

/** The ascending `levels`, rearranged to have the ranks of `scores`. */
function inOrderOf(scores: Vector, levels: Vector): Vector {
  const order = Array.from(scores.keys()).sort((a, b) => scores[a] - scores[b]);
  const column = new Float64Array(scores.length);
  order.forEach((sample, rank) => (column[sample] = levels[rank]));
  return column;
}
