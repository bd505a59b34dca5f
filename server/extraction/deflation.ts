// The spectral preconditioner (Gong 2012, section 5.5). With B the matrix times a simpler preconditioner, V an
// orthonormal basis near B's leading eigenvectors and H = VᵀBV, the map I + (V − BV) H⁻¹ Vᵀ moves their
// eigenvalues to 1. Unlike equation 5.20, it does so exactly even when V is rough.
import { inverse, Matrix } from 'ml-matrix';
import { orthonormal, unit } from '../stats/vectors';
import { transposed } from './vector-blocks';
import { multiplyAdd } from './multiply';
import type { Preconditioner } from './gmres';
import type { LinearMap } from './multipole';

const MOST_MODES = 64;
const POWER_STEPS = 2;

export interface Modes {
  count: number;
  basis: Float64Array;
}

/** Subspace iteration. It starts from patches of even charge, because the leading modes are smooth. */
export async function leadingModes(product: LinearMap, base: Preconditioner, size: number): Promise<Modes> {
  let count = Math.min(MOST_MODES, size);
  let basis: Float64Array = new Float64Array(size * count);
  for (let row = 0; row < size; row++) basis[row * count + Math.floor((row * count) / size)] = 1;
  for (let step = 0; step < POWER_STEPS; step++) {
    const images = transposed(await product(base(basis, count), count), count);
    const vectors = orthonormal(
      Array.from({ length: count }, (_, k) => unit(images.subarray(k * size, (k + 1) * size))),
      1e-6,
    );
    vectors.forEach((vector, k) => images.set(vector, k * size));
    count = vectors.length;
    basis = transposed(images.subarray(0, count * size), size);
  }
  return { count, basis };
}

/** One product fits the modes to a matrix, which is all that an incremental update needs. */
export async function deflated(
  product: LinearMap,
  base: Preconditioner,
  { count, basis }: Modes,
): Promise<Preconditioner> {
  const size = basis.length / count;
  const images = await product(base(basis, count), count);
  const rows = transposed(basis, count);
  const projected = Matrix.from1DArray(count, count, times(rows, count, images, count));
  const projectedInverse = Float64Array.from(inverse(projected).to1DArray());
  const correction = basis.map((value, at) => value - images[at]);
  return (block, width) => {
    const amounts = times(projectedInverse, count, times(rows, count, block, width), width);
    const result = block.slice();
    multiplyAdd(correction, 0, size, count, amounts, 0, result, 0, width);
    return base(result, width);
  };
}

function times(matrix: Float64Array, rows: number, block: Float64Array, width: number): Float64Array {
  const result = new Float64Array(rows * width);
  multiplyAdd(matrix, 0, rows, matrix.length / rows, block, 0, result, 0, width);
  return result;
}
