// Small netlists that depend on the build of ngspice, or on what one sample leaves to the next.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice } from '../support/components';
import { describeOnBothEngines, estimate, sigmalens, writeProgram } from '../support/netlists';
import { codesOf, copyOf, expectRate, expectValue, jsonOf, nativeVersion } from './fixtures';

describeOnBothEngines("the simulator's faults", ({ simulator }) => {
  const args = ['--simulator', simulator];
  const version = () => (simulator === 'embedded' ? 45 : nativeVersion);

  it.each([
    ['divider.cir', 1.1e-5],
    ['meas-digits.cir', normalTail(4)],
  ])('%s converges on its rate in a live worker', async (name, rate) => {
    expect((await expectRate(copyOf(`simulator/${name}`), rate, args)).warnings).toEqual([]);
  });

  it.each([
    ['set-leak.cir', -Math.PI / 4, []],
    ['fourier-name.cir', 0.05, ['process-per-sample']],
    ['embedded-option/embedded-option.cir', 1.98, []],
    ['init-scale/init-scale.cir', 0.5, []],
  ])('%s has its value in every sample', async (name, value, codes) => {
    expect(codesOf(await expectValue(copyOf(`simulator/${name}`), value, args))).toEqual(codes);
  });

  it('takes "50a" as this ngspice does', async () => {
    const file = copyOf('simulator/atto.cir');
    // Before version 40 the sigma is 50 farads, and half of all samples fail.
    await expectRate(file, version() >= 40 ? normalTail(2) : 0.5, args);
  });

  it('repeats a pulse with no period only where this ngspice does', async () => {
    const file = copyOf('simulator/pulse-period.cir');
    // The embedded engine never ends this analysis, even without us, but it ends that of a shorter pulse.
    if (simulator === 'embedded') writeFileSync(file, readFileSync(file, 'utf8').replace('1.6n', '1.5n'));
    const { measures } = await jsonOf(['nominal', file, ...args]);
    expect(measures).toMatchObject([{ name: 'late', value: version() >= 46 ? 1 : 0 }]);
  });
});

describeWith([ngspice], "the simulator's faults", () => {
  it('ends a nominal run that is interrupted, without blaming itself', async () => {
    const interrupting = writeProgram(`[ "$1" = -v ] && exec ngspice -v\nkill -INT $PPID\nexec sleep 60`);
    const file = copyOf('simulator/divider.cir');
    const { exitCode, stdout } = await sigmalens(['nominal', file, '--ngspice', interrupting, '--json']);
    expect([exitCode, JSON.parse(stdout).error.kind]).toEqual([130, 'interrupted']);
  });

  it('obeys the .spiceinit beside the netlist before that of SPICE_USERINIT_DIR', async () => {
    const file = copyOf('simulator/userinit/userinit.cir');
    await expectValue(file, 1.98, [], { env: { SPICE_USERINIT_DIR: join(dirname(file), 'elsewhere') } });
  });

  it('lists the sigma that this ngspice reads', async () => {
    const { variables } = await jsonOf(['check', copyOf('simulator/atto.cir')]);
    expect(variables[0].sigma).toBe(nativeVersion >= 40 ? 50e-18 : 50);
  });

  it('sees no failure where none of the fresh runs has one', async () => {
    expect(
      await estimate(copyOf('simulator/set-leak.cir'), '--method', 'mc', '--max-sims', 300),
    ).toMatchObject({
      status: 'bound',
    });
  });
});
