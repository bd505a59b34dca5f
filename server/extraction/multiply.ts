// A dense matrix times a block of vectors. Most of a solve is spent here, so the inner loop is WebAssembly SIMD.
import {
  addIntegers,
  compile,
  doWhile,
  get,
  IN_PAIRS,
  isBelow,
  newMemory,
  PAGE_BYTES,
  set,
  SINGLY,
  smallInteger,
  TYPE,
  type Code,
  type Doubles,
} from './wasm';

/** With two registers of sums a row, five rows fill the sixteen registers of x86-64. */
const TILE_ROWS = 5;

/** Takes addresses and strides in bytes. */
type Tile = (
  matrix: number,
  matrixStride: number,
  input: number,
  output: number,
  blockStride: number,
) => void;

/** Made at the first product: it reserves gigabytes of addresses, which a limit on virtual memory may refuse. */
let memory: ReturnType<typeof newMemory> | undefined;
let scratch = new Float64Array(0);
let tiles: Record<'four' | 'two' | 'one', Tile> | undefined;

/**
 * Adds a row-major matrix, which starts at `at`, times the rows of `input` from `inputRow` on, to the rows
 * of `output` from `outputRow` on.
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
  if (rows === 0 || columns === 0) return;
  const { four, two, one } = (tiles ??= {
    four: tile(IN_PAIRS, 2),
    two: tile(IN_PAIRS, 1),
    one: tile(SINGLY, 1),
  });
  // The last tile may run past the last row; what it computes there is not copied back.
  const inputAt = rows * columns;
  const outputAt = inputAt + columns * width;
  reserve(outputAt + (rows + TILE_ROWS) * width + TILE_ROWS * columns);
  scratch.set(matrix.subarray(at, at + inputAt));
  scratch.set(input.subarray(inputRow * width, (inputRow + columns) * width), inputAt);
  scratch.set(output.subarray(outputRow * width, (outputRow + rows) * width), outputAt);
  for (let row = 0; row < rows; row += TILE_ROWS) {
    const from = 8 * row * columns;
    const to = outputAt + row * width;
    let lane = 0;
    for (; lane + 4 <= width; lane += 4)
      four(from, 8 * columns, 8 * (inputAt + lane), 8 * (to + lane), 8 * width);
    for (; lane + 2 <= width; lane += 2)
      two(from, 8 * columns, 8 * (inputAt + lane), 8 * (to + lane), 8 * width);
    if (lane < width) one(from, 8 * columns, 8 * (inputAt + lane), 8 * (to + lane), 8 * width);
  }
  output.set(scratch.subarray(outputAt, outputAt + rows * width), outputRow * width);
}

function reserve(doubles: number): void {
  if (doubles <= scratch.length) return;
  memory ??= newMemory();
  memory.grow(Math.max(0, Math.ceil((8 * doubles - memory.buffer.byteLength) / PAGE_BYTES)));
  scratch = new Float64Array(memory.buffer);
}

/** Keeps the sums of `TILE_ROWS` rows in registers, `across` to a row, while it walks along the matrix. */
function tile(doubles: Doubles, across: number): Tile {
  const [matrix, matrixStride, input, output, blockStride] = [0, 1, 2, 3, 4];
  const parameters = 5;
  const types: number[] = [];
  const local = (type: number): number => parameters + types.push(type) - 1;
  const registers = (): number[] => Array.from({ length: across }, () => local(doubles.type));
  const [end, cursor, entry, inputs] = [local(TYPE.i32), local(TYPE.i32), local(doubles.type), registers()];
  const sums = Array.from({ length: TILE_ROWS }, registers);
  const advance = (address: number, step: Code): Code => set(address, addIntegers(get(address), step));

  const oneColumn = [
    inputs.map((register, k) => set(register, doubles.load(get(input), k * doubles.bytes))),
    set(cursor, get(matrix)),
    sums.map((row) => [
      set(entry, doubles.broadcast(get(cursor))),
      row.map((sum, k) => set(sum, doubles.add(get(sum), doubles.multiply(get(entry), get(inputs[k]))))),
      advance(cursor, get(matrixStride)),
    ]),
    advance(matrix, smallInteger(8)),
    advance(input, get(blockStride)),
  ];
  const addToOutput = sums.map((row) => [
    row.map((sum, k) =>
      doubles.store(
        get(output),
        k * doubles.bytes,
        doubles.add(doubles.load(get(output), k * doubles.bytes), get(sum)),
      ),
    ),
    advance(output, get(blockStride)),
  ]);
  return compile((memory ??= newMemory()), parameters, types, [
    set(end, addIntegers(get(matrix), get(matrixStride))),
    doWhile(oneColumn, isBelow(get(matrix), get(end))),
    addToOutput,
  ]);
}
