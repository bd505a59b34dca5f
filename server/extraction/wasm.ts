// Just enough of WebAssembly's binary format to write one numerical loop. Code is a nested list of bytes, with
// operands before their instruction.
import { SimulatorError, WASM_NEEDS_ADDRESSES } from '../protocol/failure';

export type Code = number | Code[];

export const TYPE = { i32: 0x7f, f64: 0x7c, v128: 0x7b };
export const PAGE_BYTES = 65536;

const SIMD = 0xfd;
const END = 0x0b;
/** Aligned to eight bytes. */
const ALIGNMENT = 3;

export const get = (local: number): Code => [0x20, unsigned(local)];
export const set = (local: number, value: Code): Code => [value, 0x21, unsigned(local)];
/** For values from 0 to 63, which take one byte. */
export const smallInteger = (value: number): Code => [0x41, value];
export const addIntegers = (a: Code, b: Code): Code => [a, b, 0x6a];
export const isBelow = (a: Code, b: Code): Code => [a, b, 0x49];
export const doWhile = (body: Code, condition: Code): Code => [0x03, 0x40, body, condition, 0x0d, 0, END];

/** Arithmetic on one double, or on several at once. */
export interface Doubles {
  type: number;
  bytes: number;
  load(address: Code, offset: number): Code;
  /** One double, in every lane. */
  broadcast(address: Code): Code;
  store(address: Code, offset: number, value: Code): Code;
  add(a: Code, b: Code): Code;
  multiply(a: Code, b: Code): Code;
}

export const SINGLY: Doubles = {
  type: TYPE.f64,
  bytes: 8,
  load: (address, offset) => [address, 0x2b, ALIGNMENT, unsigned(offset)],
  broadcast: (address) => SINGLY.load(address, 0),
  store: (address, offset, value) => [address, value, 0x39, ALIGNMENT, unsigned(offset)],
  add: (a, b) => [a, b, 0xa0],
  multiply: (a, b) => [a, b, 0xa2],
};

export const IN_PAIRS: Doubles = {
  type: TYPE.v128,
  bytes: 16,
  load: (address, offset) => [address, SIMD, 0x00, ALIGNMENT, unsigned(offset)],
  broadcast: (address) => [address, SIMD, 0x0a, ALIGNMENT, 0],
  store: (address, offset, value) => [address, value, SIMD, 0x0b, ALIGNMENT, unsigned(offset)],
  add: (a, b) => [a, b, SIMD, unsigned(0xf0)],
  multiply: (a, b) => [a, b, SIMD, unsigned(0xf2)],
};

export interface Memory {
  buffer: ArrayBuffer;
  grow(pages: number): number;
}

// TypeScript declares this global only together with the DOM.
declare const WebAssembly: {
  Memory: new (limits: { initial: number }) => Memory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { run: (...integers: number[]) => void } };
};

export function newMemory(): Memory {
  try {
    return new WebAssembly.Memory({ initial: 1 });
  } catch {
    throw new SimulatorError(`Extraction cannot start. ${WASM_NEEDS_ADDRESSES}`);
  }
}

/** A function of integer parameters, which come first in the numbering of locals. */
export function compile(
  memory: Memory,
  parameters: number,
  localTypes: number[],
  body: Code,
): (...integers: number[]) => void {
  const signature = [0x60, list(new Array<Code>(parameters).fill(TYPE.i32)), list([])];
  const module = [
    [0, ...Buffer.from('asm'), 1, 0, 0, 0],
    section(1, signature),
    section(2, [name('host'), name('memory'), 0x02, 0x00, 1]),
    section(3, 0),
    section(7, [name('run'), 0x00, 0]),
    section(10, sized([list(localTypes.map((type) => [1, type])), body, END])),
  ];
  return new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(bytesOf(module))), {
    host: { memory },
  }).exports.run;
}

const bytesOf = (code: Code): number[] => (typeof code === 'number' ? [code] : code.flatMap(bytesOf));
const unsigned = (value: number): Code =>
  value < 128 ? value : [128 | (value & 127), unsigned(value >>> 7)];
const list = (items: Code[]): Code => [unsigned(items.length), items];
const sized = (code: Code): Code => list(bytesOf(code));
const name = (text: string): Code => list([...Buffer.from(text)]);
const section = (id: number, onlyEntry: Code): Code => [id, sized(list([onlyEntry]))];
