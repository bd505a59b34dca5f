// The judge: ngspice itself, on a netlist that SigmaLens has never read.
import { dirname } from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { writeNetlist } from '../support/netlists';

/** The value `y` of each of ngspice's own Monte Carlo turns. */
export async function plainValues(
  circuit: string,
  turns: number,
  commands = 'op\nlet y=v(a)',
): Promise<number[]> {
  const loop = `repeat ${turns}\nreset\n${commands}\nlet judged=y\nprint judged\ndestroy all\nend`;
  const file = writeNetlist(`${circuit}\n.control\nset num_threads=1\nsetseed 1\n${loop}\nquit\n.endc`);
  const { stdout, stderr } = await execa('ngspice', ['-n', '-b', file], {
    cwd: dirname(file),
    reject: false,
  });
  const values = [...stdout.matchAll(/^judged = (\S+)/gm)].map(([, value]) => Number(value));
  expect(values, stderr.slice(0, 500)).toHaveLength(turns);
  return values;
}
