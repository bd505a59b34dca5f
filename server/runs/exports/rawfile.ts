// A sample's waveforms for the user's own viewer.
import { copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError, SimulatorError } from '../../protocol/failure';
import type { RunOptions } from '../../protocol/options';
import { simulateToRawfile } from '../../simulator/simulator';
import { openRun } from '../folder/store';
import { prepare } from '../prepare';

/**
 * `replayed` is read like any netlist, beside the run's own and so with its `.spiceinit`. A run's folder may come from
 * anybody, and this puts its commands under the same guards.
 */
export async function writeRawfile(
  folder: string,
  replayed: string,
  target: string,
  options: Pick<RunOptions, 'ngspice' | 'allowShell'>,
): Promise<void> {
  const file = join(dirname(openRun(folder).record.netlist), 'sigmalens-replay.cir');
  const unsaved = { [file]: replayed };
  const plan = prepare({
    kind: 'nominal',
    file,
    unsaved,
    options: { ...options, simulator: 'native', jobs: 1 },
  });
  const scratch = mkdtempSync(join(tmpdir(), 'sigmalens-raw-'));
  const written = join(scratch, 'sample.raw');
  try {
    const lastWords = await simulateToRawfile(plan.design, plan.options, written);
    if (!existsSync(written)) throw new SimulatorError(`ngspice wrote no waveforms. It said:\n${lastWords}`);
    try {
      copyFileSync(written, target);
    } catch (error) {
      throw new InputError(`Cannot write ${target}: ${(error as Error).message}. Choose another place.`);
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
