import { closeSync, existsSync, fstatSync, ftruncateSync, openSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cannotWrite } from '../../protocol/failure';
import { FILES } from './store';

/** One simulation. */
export interface Entry {
  /** Its place in the order in which samples were asked for. Entries are written in the order that they finish. */
  sample: number;
  /** Each variable's underlying normal. Samples are simulated at this precision, so it repeats them exactly. */
  normals: Float32Array;
  /** Each subject's value; NaN where it was not measured. */
  values: number[];
  /** The parts that the values are made of, if the run reads them. */
  parts: number[];
}

export type Measured = Pick<Entry, 'values' | 'parts'>;

export interface Shape {
  variables: number;
  subjects: number;
  parts?: number;
}

/** Appends entries of a fixed size, so that one cut short by a kill or a full disk is simply dropped. */
export class JournalWriter {
  private readonly file: number;
  private readonly path: string;
  private readonly waiting: Buffer[] = [];

  constructor(
    folder: string,
    private readonly shape: Shape,
  ) {
    const path = (this.path = join(folder, FILES.journal));
    const cut = openSync(path, existsSync(path) ? 'r+' : 'w');
    const { size } = fstatSync(cut);
    ftruncateSync(cut, size - (size % entrySize(shape)));
    closeSync(cut);
    this.file = openSync(path, 'a');
  }

  append({ sample, normals, values, parts }: Entry): void {
    const bytes = Buffer.allocUnsafe(entrySize(this.shape));
    let at = bytes.writeDoubleLE(sample, 0);
    for (const value of values) at = bytes.writeDoubleLE(value, at);
    for (const normal of normals) at = bytes.writeFloatLE(normal, at);
    for (const part of parts) at = bytes.writeDoubleLE(part, at);
    this.waiting.push(bytes);
  }

  flush(): void {
    try {
      writeFileSync(this.file, Buffer.concat(this.waiting.splice(0)));
    } catch (error) {
      throw cannotWrite(this.path, error);
    }
  }

  close(): void {
    closeSync(this.file);
  }
}

/** Reads the entries that were there when it began, a block at a time. */
export function* readJournal(folder: string, shape: Shape): Generator<Entry, void> {
  const path = join(folder, FILES.journal);
  if (!existsSync(path)) return;
  const [size, partCount] = [entrySize(shape), shape.parts ?? 0];
  const file = openSync(path, 'r');
  try {
    const end = fstatSync(file).size;
    const block = Buffer.allocUnsafe(size * Math.ceil(2 ** 18 / size));
    for (let position = 0; position + size <= end; position += block.length) {
      const length = readSync(file, block, 0, Math.min(block.length, end - position), position);
      for (let at = 0; at + size <= length; at += size) {
        const values = Array.from({ length: shape.subjects }, (_, i) => block.readDoubleLE(at + 8 + 8 * i));
        const normals = new Float32Array(shape.variables).map((_, i) =>
          block.readFloatLE(at + 8 + 8 * shape.subjects + 4 * i),
        );
        const parts = Array.from({ length: partCount }, (_, i) =>
          block.readDoubleLE(at + size - 8 * (partCount - i)),
        );
        yield { sample: block.readDoubleLE(at), normals, values, parts };
      }
    }
  } finally {
    closeSync(file);
  }
}

function entrySize({ variables, subjects, parts = 0 }: Shape): number {
  return 8 + 8 * subjects + 4 * variables + 8 * parts;
}
