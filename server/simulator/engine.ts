import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Warning } from '../protocol/estimate';
import { SimulatorError } from '../protocol/failure';
import type { RunOptions } from '../protocol/run';
import type { Design } from '../study/study';
import { bundleFolder } from './bundle';
import { embeddedEngine } from './embedded';
import { HOW_TO_INSTALL, locateNgspice } from './locate';
import { nativeEngine } from './native';
import type { Engine } from './worker';

/** Native ngspice where there is one, else the embedded one, with a notice that says so. */
export async function chooseEngine(
  { netlist, testbench }: Design,
  { simulator, ngspice }: Pick<RunOptions, 'simulator' | 'ngspice'>,
  notify: (notice: Warning) => void,
): Promise<Engine> {
  const installed = simulator === 'embedded' ? undefined : await locateNgspice(ngspice);
  if (installed) {
    // A netlist that was never saved may name a folder that does not exist.
    const folder = existsSync(dirname(netlist.file)) ? dirname(netlist.file) : process.cwd();
    return nativeEngine(installed.executable, installed.version, {
      folder,
      initFile: netlist.init.file,
      preamble: testbench.preamble,
    });
  }
  if (simulator === 'native')
    throw new SimulatorError(`ngspice was not found. ${HOW_TO_INSTALL}, or give its path.`);
  if (simulator === 'auto') {
    const message = `No ngspice was found, so the embedded one is used. A native one is several times faster. ${HOW_TO_INSTALL}.`;
    notify({ code: 'embedded-simulator', message });
  }
  return embeddedEngine(bundleFolder(), [...netlist.init.settings, ...testbench.preamble]);
}
