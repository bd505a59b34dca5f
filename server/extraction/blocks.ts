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

/**
 * Adds a row-major matrix, which starts at `at`, times the rows of `input` from `inputRow` on, to the rows
 * of `output` from `outputRow` on. Most of a solve is spent here, so sums are kept in registers, 3 by 4.
 */
export function multiplyAdd(
  matrix: Float64Array,
  at: number,
  rows: number,
  columns: number,
  input: Float64Array,
  inputRow: number,
  output: Float64Array,
  outputRow: number,
  width: number,
): void {
  const tiled = width & ~3;
  for (let row = 0; row < rows; row += 3) {
    // A last, short tile repeats a row and drops the copy.
    const first = (at + row * columns) | 0;
    const second = row + 1 < rows ? (first + columns) | 0 : first;
    const third = row + 2 < rows ? (second + columns) | 0 : first;
    for (let lane = 0; lane < tiled; lane += 4) {
      let a0 = 0,
        a1 = 0,
        a2 = 0,
        a3 = 0,
        b0 = 0,
        b1 = 0,
        b2 = 0,
        b3 = 0,
        c0 = 0,
        c1 = 0,
        c2 = 0,
        c3 = 0;
      for (let k = 0, from = (inputRow * width + lane) | 0; k < columns; k++, from = (from + width) | 0) {
        const a = matrix[(first + k) | 0],
          b = matrix[(second + k) | 0],
          c = matrix[(third + k) | 0];
        let x = input[from];
        a0 += a * x;
        b0 += b * x;
        c0 += c * x;
        x = input[(from + 1) | 0];
        a1 += a * x;
        b1 += b * x;
        c1 += c * x;
        x = input[(from + 2) | 0];
        a2 += a * x;
        b2 += b * x;
        c2 += c * x;
        x = input[(from + 3) | 0];
        a3 += a * x;
        b3 += b * x;
        c3 += c * x;
      }
      const to = (outputRow + row) * width + lane;
      addFour(output, to, a0, a1, a2, a3);
      if (row + 1 < rows) addFour(output, to + width, b0, b1, b2, b3);
      if (row + 2 < rows) addFour(output, to + 2 * width, c0, c1, c2, c3);
    }
    for (let lane = tiled; lane < width; lane++) {
      let a = 0,
        b = 0,
        c = 0;
      for (let k = 0, from = (inputRow * width + lane) | 0; k < columns; k++, from = (from + width) | 0) {
        const x = input[from];
        a += matrix[(first + k) | 0] * x;
        b += matrix[(second + k) | 0] * x;
        c += matrix[(third + k) | 0] * x;
      }
      const to = (outputRow + row) * width + lane;
      output[to] += a;
      if (row + 1 < rows) output[to + width] += b;
      if (row + 2 < rows) output[to + 2 * width] += c;
    }
  }
}

function addFour(output: Float64Array, at: number, a: number, b: number, c: number, d: number): void {
  output[at] += a;
  output[at + 1] += b;
  output[at + 2] += c;
  output[at + 3] += d;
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
