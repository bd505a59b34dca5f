// Small netlists of each kind that people's files hold, with the values that plain ngspice gives.
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { readGeometry } from '../../server/geometry/read';
import { normalTail } from '../../server/stats/normal';
import { loadStudy } from '../../server/study/load';
import { describeWith, ngspice, shared, sharedCases } from '../support/components';
import { estimate, simulate, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';
import { copyOf, expectRate, expectValue, nativeVersion } from './fixtures';

vi.stubEnv('PDK_ROOT', join(shared, 'models'));
vi.stubEnv('PDK', 'ihp-sg13g2');

const diagnosticsOf = (name: string) => loadStudy(copyOf(name)).diagnostics;

/** The last number is the first ngspice that runs it. */
const VALUES: [string, number, number?][] = [
  ['reading/duplicate-port.cir', 1 / 3],
  ['reading/alter-bin.cir', 0.6775],
  ['reading/alterparam-if.cir', 1 / 3],
  ['reading/constant-value-source.cir', 2 / 3],
  ['reading/probe-subcircuit.cir', 8e-5],
  ['reading/gate-source.cir', 1.5],
  ['reading/xspice-array.cir', 0.5],
  ['reading/control-z.cir', 0.4],
  ['reading/string-parameter.cir', 2 / 3, 46],
  ['reading/bsource-minus.cir', -18],
  ['reading/global-in-subckt.cir', 0.5],
  ['reading/k-three.cir', 0.5, 43],
  ['pspice/and-or.cir', 2 / 3],
  ['pspice/temp.cir', 0.3667],
  ['pspice/ako.cir', 0.4988],
  ['pspice/optional-pins.cir', 1.65],
  ['pspice/included/ps-include.cir', 2.997],
  ['control/endif.cir', 0.5],
  ['control/option-in-control.cir', 1 / 3],
  ['control/include-in-control.cir', 0.5],
  ['control/meas-redirect.cir', 0.5],
  ['control/reset-with-word.cir', 0.25],
  ['control/nominal-waveform-let.cir', -45],
  ['control/save-hides-node.cir', 0.5],
  ['control/noise-total.cir', 1.8156e-6],
  ['control/plot-qualified.cir', 0.5],
];

describeWith([ngspice], 'a netlist that ngspice runs', () => {
  it.each(VALUES.filter(([, , since = 0]) => nativeVersion >= since))(
    '%s gives %d at full speed',
    async (name, value) => {
      const { nominal, values, notices } = await simulate(copyOf(name), [[0.01]], { jobs: 1 });
      expect(notices).toEqual([]);
      for (const ours of [nominal[0], values[0][0]]) expectClose(ours, value, 1e-3);
    },
  );

  it.each(VALUES.filter(([name]) => /waveform|ps-include|noise/.test(name)))(
    '%s gives %d on the command line',
    (name, value) => expectValue(copyOf(name), value),
  );

  it.each([
    ['reading/bsource-pwr.cir', normalTail(1)],
    ['reading/gauss-missing-comma.cir', normalTail(4)],
    ['control/alterparam-random.cir', 0.062],
  ])('%s fails at a rate of %d', (name, rate) => expectRate(copyOf(name), rate));

  it.each([
    ['control/result-vector-spec.cir', /"results" must be one real number/],
    ['control/nominal-meas-out-of-window.cir', /out of interval/],
  ])('%s is refused with the cause', async (name, cause) => {
    expect(await estimate(copyOf(name))).toMatchObject({
      exitCode: 2,
      error: { message: expect.stringMatching(cause) },
    });
  });
});

it.each([
  ['control/alter-hides-variation.cir', 'alter-hides-variation', /"alter" gives v1/],
  ['control/dot-meas-in-control.cir', 'unknown-command', /without the dot/],
  ['control/loop-without-reset.cir', 'monte-carlo-loop', /no "reset"/],
  ['control/endif.cir', 'unbalanced', /does not know "endif"/],
])('%s is warned of', (name, code, message) => {
  expect(diagnosticsOf(name)[0]).toMatchObject({
    severity: 'warning',
    code,
    message: expect.stringMatching(message),
  });
});

it.each([
  ['chain.lst', ['w%GROUP1', 'w%GROUP2']],
  ['numbering.lst', ['w%GROUP1', 'w%GROUP3', 'w%GROUP4']],
])("a D line of %s ends a chain and takes a group's number", (name, conductors) => {
  expect(readGeometry(copyOf(`fastcap/${name}`)).conductors).toEqual(conductors);
});

describeWith([sharedCases], 'a real PDK', () => {
  it.each([
    'ihp-banner.cir',
    'sky130-pnp-redrawn.cir',
    'ihp-one-device-held.cir',
    'ihp-stat-pmos.cir',
    'ihp-sourcepath/ihp-sourcepath.cir',
  ])('%s gives no false warning', (name) => expect(diagnosticsOf(`pdk/${name}`)).toEqual([]));

  it.each([
    ['gf180-m.cir', 'missing-mult', /Add par=16/],
    ['gf180-poly-resistor.cir', 'misread-resistor', /xr1\.rb.*gf180mcu-2024/],
  ])('%s is warned of', (name, code, message) => {
    expect(diagnosticsOf(`pdk/${name}`)).toMatchObject([{ code, message: expect.stringMatching(message) }]);
  });
});

describeWith([ngspice], 'a file included by .incpslt', () => {
  it('is translated from PSpice where this ngspice does so', async () => {
    const file = writeNetlist(
      '.incpslt square.lib\nv1 a 0 1\nx1 a b square\n.op\n*@vary v1 normal sigma=0.1\n*@fail v(b) > 9',
      { 'square.lib': '.subckt square i o\ne1 o 0 value={limit(v(i),0,2)+pwr(-2,2)}\n.ends\n' },
    );
    expectClose((await simulate(file)).nominal[0], nativeVersion >= 46 ? 5 : -4);
  });
});

describe('the results of an sp analysis', () => {
  it('may be named as voltages', () => {
    const file = writeNetlist(
      'v1 a 0 dc 0 ac 1 portnum 1\nr1 a 0 50\n.control\nsp lin 3 1k 3k\nlet z = mean(mag(v(z_1_1)))\n.endc\n*@vary r1 normal sigma=1%\n*@fail z > 60',
    );
    expect(loadStudy(file).diagnostics).toEqual([]);
  });
});

describe("PSpice's logic expressions", () => {
  it('name signals, which are no unknown parameters', () => {
    const gate =
      '.subckt gate a y\nu1 logicexp(1,1) $g_dpwr $g_dgnd a y d0_gate io_std\n+ logic: y = {~a}\n.ends';
    const file = writeNetlist(
      `${gate}\nv1 a 0 1\nx1 a y gate\n.op\n*@vary v1 normal sigma=0.1\n*@fail v(a) > 9`,
      { '.spiceinit': 'set ngbehavior=ltpsa\n' },
    );
    expect(loadStudy(file).diagnostics).toEqual([]);
  });
});

describeWith([sharedCases, ngspice], 'a real PDK in ngspice', () => {
  it('follows alterparam into another bin', async () => {
    expectClose((await simulate(copyOf('pdk/alterparam-other-bin.cir'))).nominal[0], 188.12e-6, 1e-3);
  });

  it("finds IHP's library along a path of environment variables", () =>
    expectRate(copyOf('pdk/ihp-sourcepath/ihp-sourcepath.cir'), 1.6e-5));
});
