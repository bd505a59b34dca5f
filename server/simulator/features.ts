// What an ngspice can do, found by trying it.
import type { Checkup } from '../protocol/doctor';
import { outputOf } from './bench';
import { complaintIn } from './complaints';
import { withCommands } from './decks/lines';
import type { Pool } from './engines/pool';
import type { Traits } from './traits';
import { texts } from './workloads';

const SECONDS = 60;
const DIVIDER = 'v1 a 0 1\nr1 a b 2k\nr2 b 0 1k\n';

export async function tryFeatures(pool: Pool, traits: Traits): Promise<Checkup['findings']> {
  const decks = [
    withCommands(`Digits\n${DIVIDER}.meas tran third find v(b) at=1n\n`, ['tran 1n 2n', 'quit']),
    withCommands(`Code model\n${DIVIDER}a1 b c twice\n.model twice gain(gain=6)\n`, [
      'op',
      'print c',
      'quit',
    ]),
    withCommands(`Compiled models\n${DIVIDER}`, ['osdi', 'quit']),
    withCommands(`Solver\n${DIVIDER}.option klu\n`, ['op', 'quit']),
  ];
  const [measured, amplified, loaded, solved] = (await pool.runEach(decks, texts(true, SECONDS))).map(
    outputOf,
  );
  const digits = /^third *= *(3\.\d+)/m.exec(measured)?.[1].replace('.', '').length;
  const hasCodeModels = /^c = [12]\.[09]{6}/m.test(amplified);
  const hasOsdi = /osdi: too few args/.test(loaded);
  return [
    {
      name: 'Measures',
      works: digits !== undefined,
      detail: digits ? `.meas prints ${digits} digits` : complaintIn(measured),
    },
    {
      name: 'XSPICE code models',
      works: hasCodeModels,
      detail: hasCodeModels ? '' : 'needed for A devices and POLY sources',
    },
    {
      name: 'OSDI models',
      works: hasOsdi,
      detail: hasOsdi ? '' : "needed for Verilog-A models, such as IHP's transistors",
    },
    { name: 'KLU solver', works: /Using KLU/.test(solved), detail: '' },
    { name: 'Suffix "a" for atto', works: traits.hasAtto, detail: `1a is ${traits.hasAtto ? '1e-18' : '1'}` },
  ];
}
