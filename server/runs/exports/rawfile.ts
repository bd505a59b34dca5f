// A sample's waveforms for the user's own viewer.
import { dirname, join } from 'node:path';
import type { RunOptions } from '../../protocol/options';
import { simulateToRawfile } from '../../simulator/rawfile';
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
  await simulateToRawfile(plan.design, plan.options, target);
}
