// Approximate inverses made from the matrix's own entries.
import { transposed } from './vector-blocks';
import { multiplyAdd } from './multiply';
import { coefficient, facetCount, squaredDistance, type Facets } from './facets';
import type { Preconditioner } from './gmres';
import type { Operator } from './passes';

/** How many facets from around a leaf join its small problem. */
const OVERLAP = 64;
/** Keeps a small problem regular when a conductor lists a panel twice. */
const DIAGONAL_BOOST = 1.001;

export function diagonalInverse({ facets }: Operator): Preconditioner {
  const diagonal = Float64Array.from({ length: facetCount(facets) }, (_, facet) =>
    coefficient(facets, facet, facet),
  );
  return (block, width) => block.map((value, at) => value / diagonal[Math.floor(at / width)]);
}

/** Restricted additive Schwarz: solves each leaf together with its surroundings, and keeps the leaf's part. */
export function localInverse(operator: Operator): Preconditioner {
  const { facets, firstFacets, leafSizes } = operator;
  const patches = [...leafSizes.keys()]
    .filter((cell) => leafSizes[cell] > 0)
    .map((leaf) => {
      const [first, size] = [firstFacets[leaf], leafSizes[leaf]];
      const members = [...Array.from({ length: size }, (_, k) => first + k), ...surroundings(operator, leaf)];
      return { first, size, members, inverse: leadingRowsOfInverse(facets, members, size) };
    });
  const largest = patches.reduce((most, { members }) => Math.max(most, members.length), 0);

  return (block, width) => {
    const result = new Float64Array(block.length);
    const gathered = new Float64Array(largest * width);
    for (const { first, size, members, inverse } of patches) {
      for (let row = 0; row < members.length; row++)
        for (let lane = 0; lane < width; lane++)
          gathered[row * width + lane] = block[members[row] * width + lane];
      multiplyAdd(inverse, 0, size, members.length, gathered, 0, result, first, width);
    }
    return result;
  };
}

/**
 * Gaussian elimination of the transposed matrix, with unit vectors beside it. It is written out because
 * ml-matrix takes longer over these than the whole solve of a small mesh.
 */
function leadingRowsOfInverse(facets: Facets, members: number[], count: number): Float64Array {
  const size = members.length;
  const rows = members.map((source, row) => {
    const entries = new Float64Array(size + count);
    for (let column = 0; column < size; column++)
      entries[column] = coefficient(facets, members[column], source);
    entries[row] *= DIAGONAL_BOOST;
    if (row < count) entries[size + row] = 1;
    return entries;
  });
  for (let k = 0; k < size; k++) {
    let pivot = k;
    for (let row = k + 1; row < size; row++)
      if (Math.abs(rows[row][k]) > Math.abs(rows[pivot][k])) pivot = row;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    for (let row = k + 1; row < size; row++)
      subtractFrom(rows[row], rows[k], rows[row][k] / rows[k][k], k + 1);
  }
  const solution = new Float64Array(size * count);
  for (let k = size - 1; k >= 0; k--) {
    for (let lane = 0; lane < count; lane++) solution[k * count + lane] = rows[k][size + lane] / rows[k][k];
    for (let row = 0; row < k; row++) subtractFrom(rows[row], rows[k], rows[row][k] / rows[k][k], size);
  }
  return transposed(solution, count);
}

function subtractFrom(row: Float64Array, other: Float64Array, factor: number, start: number): void {
  for (let at = start; at < row.length; at++) row[at] -= factor * other[at];
}

function surroundings({ facets, firstFacets, leafSizes, near }: Operator, leaf: number): number[] {
  const first = firstFacets[leaf],
    end = first + leafSizes[leaf];
  const candidates: { facet: number; gap: number }[] = [];
  for (let run = near.starts[leaf]; run < near.starts[leaf + 1]; run += 3)
    for (let facet = near.items[run]; facet < near.items[run] + near.items[run + 1]; facet++) {
      if (facet >= first && facet < end) continue;
      let gap = Infinity;
      for (let own = first; own < end; own++) gap = Math.min(gap, squaredDistance(facets, facet, own));
      candidates.push({ facet, gap });
    }
  return candidates
    .sort((a, b) => a.gap - b.gap)
    .slice(0, OVERLAP)
    .map(({ facet }) => facet);
}
