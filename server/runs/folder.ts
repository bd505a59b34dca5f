import { mkdirSync, mkdtempSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { InputError } from '../protocol/failure';

/** Makes the run's folder: `out`, or a new one under `.sigmalens/` beside the netlist. */
export function createRunFolder(netlist: string, out: string | undefined): string {
  if (out !== undefined) {
    try {
      mkdirSync(out, { recursive: true });
      return resolve(out);
    } catch (error) {
      throw new InputError(
        `Cannot make the run's folder: ${(error as Error).message}. Choose another with --out.`,
      );
    }
  }
  const stamp = new Date()
    .toISOString()
    .replace(/[-:]|\..*/g, '')
    .replace('T', '-');
  const prefix = `${basename(netlist, extname(netlist))}-${stamp}-`;
  try {
    const runs = join(dirname(netlist), '.sigmalens');
    mkdirSync(runs, { recursive: true });
    writeFileSync(join(runs, '.gitignore'), '*\n');
    return mkdtempSync(join(runs, prefix));
  } catch {
    // A netlist in a read-only place can still be estimated.
    return mkdtempSync(join(tmpdir(), `sigmalens-${prefix}`));
  }
}

/** Writes the whole file or leaves the old one. */
export function writeJson(folder: string, name: string, content: unknown): void {
  const draft = join(folder, `${name}.${process.pid}.tmp`);
  writeFileSync(draft, `${JSON.stringify(content, null, 2)}\n`);
  renameSync(draft, join(folder, name));
}
