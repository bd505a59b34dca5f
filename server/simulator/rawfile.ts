import { copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { NOMINAL } from '../netlist/values/value';
import { InputError, SimulatorError } from '../protocol/failure';
import type { RunOptions } from '../protocol/options';
import type { Design } from '../study/study';
import { outputOf, withBench } from './bench';
import { NOMINAL_SECONDS } from './checks/judge';
import { lastWords } from './complaints';
import { render } from './decks/lines';
import { untouchedDeck } from './decks/written';
import { localScratchRoot, TO_SCRATCH } from './engines/scratch';
import { sampleDeck, texts } from './workloads';

const RAWFILE = 'sample.raw';

/** Runs the netlist as it stands on a native ngspice, and writes all its analyses to one file. */
export function simulateToRawfile(design: Design, options: RunOptions, target: string): Promise<void> {
  return withBench(design, [], options, { notify: () => undefined }, async (bench) => {
    // Beside the worker's folder, which goes with the worker. From there its path holds only letters of our choosing.
    const folder = mkdtempSync(join(localScratchRoot(), 'sigmalens-raw-'));
    try {
      const script = bench.script({ form: 'judge' });
      const commands = [...script.commands, TO_SCRATCH, ...writingAll(`../${basename(folder)}/${RAWFILE}`)];
      const text = sampleDeck(render(untouchedDeck(design), NOMINAL), { ...script, commands }, true);
      const [outcome] = await bench.pool.runEach([text], texts(true, NOMINAL_SECONDS));
      await bench.pool.close();
      if (!existsSync(join(folder, RAWFILE)))
        throw new SimulatorError(`ngspice wrote no waveforms. It said:\n${lastWords(outputOf(outcome))}`);
      copy(join(folder, RAWFILE), target);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
}

function writingAll(file: string): string[] {
  return [
    'set appendwrite',
    'foreach sigmalens_plot $plots',
    'setplot $sigmalens_plot',
    'strcmp sigmalens_order $sigmalens_plot const',
    'if $sigmalens_order ne 0',
    `write ${file}`,
    'end',
    'end',
  ];
}

function copy(file: string, target: string): void {
  try {
    copyFileSync(file, target);
  } catch (error) {
    throw new InputError(`Cannot write ${target}: ${(error as Error).message}. Choose another place.`);
  }
}
