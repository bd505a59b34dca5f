import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Warning } from '../protocol/estimate';
import { SimulatorError } from '../protocol/failure';
import type { RunOptions } from '../protocol/run';
import type { Design } from '../study/study';
import { bundleFolder } from '../system/bundle';
import { embeddedEngine } from './embedded';
import { HOW_TO_INSTALL, locateNgspice } from './locate';
import { PipedWorker, type Environment, type Launch } from './piped';
import { slurmEngine } from './slurm';
import type { Engine } from './worker';

/** The engine that was asked for. By default native ngspice, or else the embedded one with a notice that says so. */
export async function chooseEngine(
  { netlist, testbench }: Design,
  options: RunOptions,
  notify: (notice: Warning) => void,
): Promise<Engine> {
  const { simulator } = options;
  // A netlist that was never saved may name a folder that does not exist.
  const folder = existsSync(dirname(netlist.file)) ? dirname(netlist.file) : process.cwd();
  const environment = { folder, initFile: netlist.init.file, preamble: testbench.preamble };
  if (simulator === 'slurm')
    return slurmEngine(options, environment, resolve(options.out ?? join(folder, '.sigmalens')));

  const executable = simulator === 'embedded' ? undefined : await locateNgspice(options.ngspice);
  if (executable) return nativeEngine(executable, environment);
  if (simulator === 'native')
    throw new SimulatorError(`ngspice was not found. ${HOW_TO_INSTALL}, or give its path.`);
  if (simulator === 'auto') {
    const message = `No ngspice was found, so the embedded one is used. A native one is several times faster. ${HOW_TO_INSTALL}.`;
    notify({ code: 'embedded-simulator', message });
  }
  return embeddedEngine(bundleFolder(), [...netlist.init.settings, ...testbench.preamble]);
}

function nativeEngine(command: string, environment: Environment): Engine {
  const launch: Launch = {
    command,
    args: ['-p'],
    scratchRoot: tmpdir(),
    startSeconds: 120,
    stopSignal: 'KILL',
  };
  return {
    kind: 'native',
    name: `"${command}" as ngspice`,
    isLocal: true,
    keepsCircuit: true,
    workerLifetime: 200e6,
    mostWorkers: Infinity,
    start: () => new PipedWorker(launch, environment),
  };
}
