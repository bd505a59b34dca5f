import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith, ngspice } from '../support/components';
import { newFolder, sigmalens, writeNetlist, writeProgram } from '../support/netlists';

describeWith([ngspice], 'nominal --timeout', () => {
  it('gives up a simulation that never ends, after one try', async () => {
    const tries = join(newFolder(), 'tries');
    const counting = writeProgram(`grep -qs endless "$2" && echo >> ${tries}\nexec ngspice "$@"`);
    const file = writeNetlist('v1 endless 0 1\n.control\nop\nwhile 1\nlet x = 1\nend\n.endc');
    expect(await sigmalens(['nominal', file, '--timeout', 2, '--ngspice', counting])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('did not finish in time'),
    });
    expect(readFileSync(tries, 'utf8')).toBe('\n');
  });
});
