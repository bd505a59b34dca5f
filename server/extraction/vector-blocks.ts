// A block holds several vectors side by side, `width` numbers to a row, so that one pass over a matrix
// serves every conductor's right-hand side.

export function sharedFloats(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * length));
}

export function sharedIntegers(values: ArrayLike<number>): Int32Array {
  const integers = new Int32Array(new SharedArrayBuffer(4 * values.length));
  integers.set(values);
  return integers;
}

/** The dot product of each vector of `a` with the same vector of `b`. */
export function dots(a: Float64Array, b: Float64Array, width: number): Float64Array {
  const totals = new Float64Array(width);
  for (let at = 0; at < a.length; at += width)
    for (let lane = 0; lane < width; lane++) totals[lane] += a[at + lane] * b[at + lane];
  return totals;
}

export function norms(block: Float64Array, width: number): Float64Array {
  return dots(block, block, width).map(Math.sqrt);
}

/** Adds to each vector of `block` its own multiple of the same vector of `other`. */
export function addMultiples(block: Float64Array, other: Float64Array, factors: Float64Array): Float64Array {
  const width = factors.length;
  for (let at = 0; at < block.length; at += width)
    for (let lane = 0; lane < width; lane++) block[at + lane] += factors[lane] * other[at + lane];
  return block;
}

export function transposed(block: Float64Array, width: number): Float64Array {
  const rows = block.length / width;
  const result = new Float64Array(block.length);
  for (let row = 0; row < rows; row++)
    for (let lane = 0; lane < width; lane++) result[lane * rows + row] = block[row * width + lane];
  return result;
}
