// Approximate inverses made from the matrix's own entries.
import { LuDecomposition, Matrix } from 'ml-matrix';
import { multiplyAdd } from './blocks';
import { coefficient, facetCount, squaredDistance } from './facets';
import type { Preconditioner } from './gmres';
import type { Operator } from './passes';

/** How many facets from around a leaf join its small problem. */
const OVERLAP = 32;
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
      const transpose = new Matrix(members.length, members.length);
      members.forEach((source, row) =>
        members.forEach((target, column) =>
          transpose.set(
            row,
            column,
            coefficient(facets, target, source) * (row === column ? DIAGONAL_BOOST : 1),
          ),
        ),
      );
      const ownRows = new LuDecomposition(transpose).solve(Matrix.eye(members.length, size)).transpose();
      return { first, size, members, inverse: Float64Array.from(ownRows.to1DArray()) };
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
