import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Warning } from '../../protocol/estimate';
import { SimulatorError } from '../../protocol/failure';
import type { RunOptions } from '../../protocol/options';
import { bundleFolder } from '../../system/bundle';
import { embeddedEngine } from './embedded';
import { HOW_TO_INSTALL, locateNgspice } from './locate';
import { nativeEngine } from './native';
import { slurmEngine } from './slurm';
import type { Environment } from './startup';
import type { Engine } from './worker';

/** The engine that was asked for. By default native ngspice, or else the embedded one with a notice that says so. */
export async function chooseEngine(
  wanted: Environment,
  options: RunOptions,
  notify: (notice: Warning) => void,
): Promise<Engine> {
  const { simulator } = options;
  // A netlist that was never saved may name a folder that does not exist.
  const environment = { ...wanted, folder: existsSync(wanted.folder) ? wanted.folder : process.cwd() };
  if (simulator === 'slurm')
    return slurmEngine(
      options,
      environment,
      resolve(options.out ?? join(environment.folder, '.sigmalens')),
      notify,
    );

  const executable = simulator === 'embedded' ? undefined : await locateNgspice(options.ngspice);
  if (executable) return nativeEngine(executable, environment);
  if (simulator === 'native')
    throw new SimulatorError(`ngspice was not found. ${HOW_TO_INSTALL}, or give its path.`);
  if (simulator === 'auto') {
    const message = `No ngspice was found, so the embedded one is used. A native one is several times faster. ${HOW_TO_INSTALL}.`;
    notify({ code: 'embedded-simulator', message });
  }
  return embeddedEngine(bundleFolder(), environment);
}
