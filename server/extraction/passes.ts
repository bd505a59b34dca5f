// The fast multipole method, one cell at a time. A pass writes only its own cell's numbers, always in the same
// order, so any thread may take any cell without changing a bit of the result.
import { multiplyAdd } from './multiply';
import {
  centreOf,
  coefficient,
  fieldWeightOf,
  forEachGaussPoint,
  isInterface,
  normalOf,
  radiusOf,
  type Facets,
} from './facets';
import {
  localToChild,
  multipoleOfCharge,
  multipoleToLocal,
  multipoleToParent,
  potentialOfLocal,
  TERMS,
  type Translation,
} from './harmonics';

/** A list for each cell: its items are those from `starts[cell]` up to `starts[cell + 1]`. */
export interface Lists {
  starts: Int32Array;
  items: Int32Array;
}

/** The boundary-element matrix, in memory that threads share. */
export interface Operator {
  facets: Facets;
  centres: Float64Array;
  parents: Int32Array;
  firstFacets: Int32Array;
  /** Zero unless the cell is a leaf. */
  leafSizes: Int32Array;
  far: Lists;
  /** Runs of source facets, three numbers each: the first, their count, and their place in `nearEntries`. */
  near: Lists;
  nearEntries: Float64Array;
  /** For each leaf, the matrix from its charges to its multipole expansion. */
  toMultipole: Float64Array;
  /** For each leaf, the matrix from its local expansion to its equations. */
  fromLocal: Float64Array;
}

/** The blocks of one product. */
export interface Vectors {
  width: number;
  input: Float64Array;
  output: Float64Array;
  multipoles: Float64Array;
  locals: Float64Array;
}

export const PASSES = { assemble, expand, interact, evaluate };

function assemble(operator: Operator, cell: number): void {
  const { facets, near, nearEntries } = operator;
  const first = operator.firstFacets[cell],
    size = operator.leafSizes[cell];
  for (let run = near.starts[cell]; run < near.starts[cell + 1]; run += 3) {
    const start = near.items[run],
      end = start + near.items[run + 1];
    let at = near.items[run + 2];
    for (let target = first; target < first + size; target++)
      for (let source = start; source < end; source++)
        nearEntries[at++] = coefficient(facets, target, source);
  }
  for (let facet = first; facet < first + size; facet++) assembleExpansions(operator, cell, facet);
}

function assembleExpansions(operator: Operator, cell: number, facet: number): void {
  const { facets, centres, toMultipole, fromLocal } = operator;
  const first = operator.firstFacets[cell],
    size = operator.leafSizes[cell];
  const [cx, cy, cz] = [centres[3 * cell], centres[3 * cell + 1], centres[3 * cell + 2]];
  forEachGaussPoint(facets, facet, (x, y, z, weight) => {
    const terms = multipoleOfCharge(x - cx, y - cy, z - cz);
    for (let term = 0; term < TERMS; term++)
      toMultipole[TERMS * first + term * size + facet - first] += weight * terms[term];
  });

  const addPotential = (x: number, y: number, z: number, weight: number): void => {
    const terms = potentialOfLocal(x - cx, y - cy, z - cz);
    for (let term = 0; term < TERMS; term++) fromLocal[TERMS * facet + term] += weight * terms[term];
  };
  if (!isInterface(facets, facet)) return addPotential(...centreOf(facets, facet), 1);
  // A local expansion is a polynomial of low degree, so a central difference gives its field to rounding.
  const step = 1e-4 * radiusOf(facets, facet);
  const [dx, dy, dz] = normalOf(facets, facet).map((component) => step * component);
  const scale = fieldWeightOf(facets, facet) / (2 * step);
  forEachGaussPoint(facets, facet, (x, y, z, weight) => {
    addPotential(x - dx, y - dy, z - dz, scale * weight);
    addPotential(x + dx, y + dy, z + dz, -scale * weight);
  });
}

function expand(operator: Operator, cell: number, { input, multipoles, width }: Vectors): void {
  const first = operator.firstFacets[cell],
    size = operator.leafSizes[cell];
  multipoles.fill(0, TERMS * cell * width, TERMS * (cell + 1) * width);
  if (size > 0)
    multiplyAdd(
      operator.toMultipole,
      TERMS * first,
      TERMS,
      size,
      input,
      first,
      multipoles,
      TERMS * cell,
      width,
    );
}

function interact(
  operator: Operator,
  cell: number,
  { input, output, multipoles, locals, width }: Vectors,
): void {
  const { far, near } = operator;
  const first = operator.firstFacets[cell],
    size = operator.leafSizes[cell];
  locals.fill(0, TERMS * cell * width, TERMS * (cell + 1) * width);
  for (let item = far.starts[cell]; item < far.starts[cell + 1]; item++) {
    const source = far.items[item];
    const matrix = between(operator, multipoleToLocal, cell, source);
    multiplyAdd(matrix, 0, TERMS, TERMS, multipoles, TERMS * source, locals, TERMS * cell, width);
  }
  output.fill(0, first * width, (first + size) * width);
  for (let run = near.starts[cell]; run < near.starts[cell + 1]; run += 3)
    multiplyAdd(
      operator.nearEntries,
      near.items[run + 2],
      size,
      near.items[run + 1],
      input,
      near.items[run],
      output,
      first,
      width,
    );
}

function evaluate(operator: Operator, cell: number, { output, locals, width }: Vectors): void {
  const first = operator.firstFacets[cell];
  multiplyAdd(
    operator.fromLocal,
    TERMS * first,
    operator.leafSizes[cell],
    TERMS,
    locals,
    TERMS * cell,
    output,
    first,
    width,
  );
}

export function gatherMultipoles(operator: Operator, { multipoles, width }: Vectors): void {
  for (let cell = operator.parents.length - 1; cell > 0; cell--) {
    const parent = operator.parents[cell];
    const matrix = between(operator, multipoleToParent, cell, parent);
    multiplyAdd(matrix, 0, TERMS, TERMS, multipoles, TERMS * cell, multipoles, TERMS * parent, width);
  }
}

export function spreadLocals(operator: Operator, { locals, width }: Vectors): void {
  for (let cell = 1; cell < operator.parents.length; cell++) {
    const parent = operator.parents[cell];
    const matrix = between(operator, localToChild, parent, cell);
    multiplyAdd(matrix, 0, TERMS, TERMS, locals, TERMS * parent, locals, TERMS * cell, width);
  }
}

function between({ centres }: Operator, translation: Translation, head: number, tail: number): Float64Array {
  return translation(
    centres[3 * head] - centres[3 * tail],
    centres[3 * head + 1] - centres[3 * tail + 1],
    centres[3 * head + 2] - centres[3 * tail + 2],
  );
}
