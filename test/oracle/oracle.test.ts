import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { copyOf } from '../faults/fixtures';
import { describeWith, ngspice } from '../support/components';
import { writeNetlist, writeProgram } from '../support/netlists';
import { generate } from './generator';
import { consult } from './oracle';

describeWith([ngspice], 'plain ngspice and SigmaLens', () => {
  it.each(Array.from({ length: 60 }, (_, i) => i + 1))('agree on generated netlist %d', async (seed) => {
    expect(await consult(writeNetlist('', generate(seed)), { tolerance: 1e-5 })).toMatchObject({
      kind: 'same',
      notices: [],
    });
  });

  it.each([
    'reading/duplicate-port.cir',
    'reading/alter-bin.cir',
    'reading/alterparam-if.cir',
    'reading/probe-subcircuit.cir',
    'reading/gate-source.cir',
    'reading/xspice-array.cir',
    'reading/control-z.cir',
    'pspice/and-or.cir',
    'pspice/ako.cir',
    'pspice/optional-pins.cir',
    'control/include-in-control.cir',
    'control/meas-redirect.cir',
    'control/noise-total.cir',
    'control/plot-qualified.cir',
  ])('agree on %s', async (name) => expect(await consult(copyOf(name))).toMatchObject({ kind: 'same' }));

  it("agree where an X line names a parameter that is random in the instance's own subcircuit", async () => {
    const file = writeNetlist(`.subckt inner a p=1\n.param own={agauss(2,0.1,1)}\nv1 a 0 {p*own}\n.ends
      .subckt outer a\n.param own=5\nx1 a inner p={own}\n.ends\nx1 a outer\n.op\n*@fail v(a) > 99`);
    expect(await consult(file)).toMatchObject({ kind: 'same', notices: [] });
  });

  it.each([
    ['p=1 q=2', 'q'],
    ['p=1 q={2}', 'q'],
    ['p=1 q={k}', 'q'],
    ['q={k} p=1', 'q'],
    ['p=1 q={p}', 'q'],
    ['p={q} q={k}', 'q'],
    ['p=1 drawn={p}', 'drawn'],
    ['p=1 drawn=2', 'drawn'],
  ])('agree on whose parameter an X line names, with %s and p={%s}', async (defaults, value) => {
    const file = writeNetlist(`.param k=7\n.param j=100\n.subckt inner a ${defaults}\nv1 a 0 {p}\n.ends
      .subckt outer a q={j}\n.param drawn={agauss(30,1,1)}\nx1 a inner p={${value}}\n.ends
      x1 a outer\nv2 b a 1\n.op\n*@vary v2 param:k param:j normal sigma=2%\n*@fail v(b) > 999`);
    expect(await consult(file)).toMatchObject({ kind: 'same', notices: [] });
  });

  it('are seen to differ where they do', async () => {
    const file = writeNetlist(
      'v1 a 0 1\nr1 a b 1k\nr2 b 0 1k\n.op\n*@vary r1 normal sigma=1%\n*@fail v(b) > 9',
    );
    // Only the plain side's copies of the netlist are changed.
    const skewed = writeProgram(
      `sed -i 's/^v1 a 0 1/v1 a 0 2/' ${join(dirname(file), '*.plain.cir')} 2>/dev/null\nexec ngspice "$@"`,
    );
    expect(await consult(file, { ngspice: skewed })).toMatchObject({ kind: 'differs' });
  });
});
