import { describe, expect, it } from 'vitest';
import { loadStudy } from '../../server/study/load';
import { describeWith, ngspice, shared, sharedCases } from '../support/components';
import { estimate, sigmalens, studyOf, writeNetlist } from '../support/netlists';

// What a case adds starts at line 7.
const GOOD = 'v1 a 0 1\nr1 a 0 1k\n.op\n*@vary v1 normal sigma=1%\n*@fail v(a) > 2';
const found = (lines: string, beside = {}) => studyOf(`${GOOD}\n${lines}`, beside).diagnostics;

describe('a trap', () => {
  it.each([
    ['.param r=agauss(1k,10,1)\nr2 a 0 {r}\nr3 a 0 {r}', 'redrawn-parameter', /2 uses.*r_draw/],
    [
      '.param r_lot=agauss(1k,10,1)\n.subckt s a\nr1 a 0 {r_lot}\n.ends\nx1 a s\nx2 a s',
      'redrawn-parameter',
      /2 uses/,
    ],
    ['r2 a 0 {1k+gauss(0,0.1,1)}', 'never-varies', /agauss/],
    ['.param mc_mm_switch=0\nr2 a 0 {1k+mc_mm_switch*agauss(0,1,1)}', 'mismatch-off', /mc_mm_switch=1/],
    ['x1 a s m=4\n.subckt s a mult=1\nr1 a 0 {agauss(1k,1/sqrt(mult),1)}\n.ends', 'missing-mult', /mult=4/],
    ['*@vary r1 normal sigma=25%', 'negative-reach', /resistance of r1 goes negative at 4\.0 sigma/],
    [
      '*@vary m1.l normal sigma=0.2u\nm1 a a 0 0 n w=1u l=1u\n.model n nmos',
      'negative-reach',
      /length of m1/,
    ],
    ['*@vary param:unused normal sigma=1\n.param unused=1', 'idle-variable', /changes nothing/],
    ['x1 a s k=2\n.subckt s a k={agauss(1,0.01,1)}\nr1 a 0 {k}\n.ends', 'ignored-value', /ignores/],
    ['.ic v(b)=1', 'unknown-node', /"b"/],
  ])('%j is warned of', (lines, code, message) => {
    expect(found(lines)).toMatchObject([
      { severity: 'warning', code, line: 7, message: expect.stringMatching(message) },
    ]);
  });

  it.each([
    '.param d=agauss(1k,10,1) r=d\nr2 a 0 {r}\nr3 a 0 {r}',
    '.subckt s a\n.param r=agauss(1k,10,1)\nr1 a 0 {r}\n.ends\nx1 a s\nx2 a s',
    '.param mc_mm_switch=0',
    'x1 a s m=4 mult=4\n.subckt s a mult=1\nr1 a 0 {agauss(1k,1/sqrt(mult),1)}\n.ends',
    '*@vary r1 lognormal sigma=50%\n*@vary r2 uniform tol=90%\nr2 a 0 1k',
    'v2 b 0 pwl(0,0 1n,1 2n,1)\nv3 c 0 pulse(0,1,0,1n)\nv4 d 0 sin(0, 1, 1k)\nr2 1,2 1k tc=1,2\nr3 1 0 {max(1,2)}',
    '.func mc(a,b) {a}\nr2 a 0 {mc(1,2)}',
  ])('%j is not', (lines) => expect(found(lines)).toEqual([]));

  it('comes once for its kind, with a count', () => {
    const instances = [2, 3, 4].map((m) => `x${m} a s m=${m}`).join('\n');
    expect(
      found(`${instances}\n.subckt s a mult=1\nr1 a 0 {agauss(1k,1/sqrt(mult),1)}\n.ends`),
    ).toMatchObject([
      {
        code: 'missing-mult',
        line: 7,
        message: expect.stringMatching(/^In 3 places/),
        others: [{ line: 8 }, { line: 9 }],
      },
    ]);
  });

  it('an unmarked Monte Carlo loop is warned of', () => {
    expect(found('.control\nrepeat 100\nreset\nop\nend\n.endc')).toMatchObject([
      { code: 'monte-carlo-loop', line: 8 },
    ]);
  });

  it.each([
    ['R1 in out 10k', true],
    ['.param a=1', true],
    ['V1 in 0 PULSE(0 1 0)', true],
    ['M1 d g 0 0 nch w=1u', true],
    ['B1 out 0 v=2*v(in)', true],
    ['BJT Output Test Ic=f(Vc,Ib)', false],
    ['HICUM0 Gummel Test Ic=f(Vc,Vb)', false],
    ['RC filter test', false],
    ['Current mirror with 2 devices', false],
    ['Inverter chain of 12 stages', false],
    ['.title KiCad schematic', false],
  ])('a first line %j: %s', (title, warns) => {
    const file = writeNetlist('', { 'test.cir': `${title}\n${GOOD}\n` });
    expect(loadStudy(file).diagnostics.map(({ code }) => code)).toEqual(
      warns ? ['first-line-statement'] : [],
    );
  });
});

describe('text that ngspice cannot read, or would misread', () => {
  it.each([
    ['.step param r 1 10 1', /LTspice.*\*@corner/],
    ['.tran 1m', /LTspice.*\.tran 1u 1m/],
    ['.tran 0 1m 0 1u', /LTspice/],
    ['c1 a 0 1u Rser=0.1', /LTspice/],
    ['r2 a 0 {mc(1k, 0.05)}', /LTspice.*unif/],
    ['.param t={1+flat(0.05)}\nr2 a 0 {t}', /LTspice.*aunif/],
    ['b1 b 0 v=limit(v(a,0),-1,1)', /LTspice.*min\(max/],
    ['r2 a 0 4k7', /LTspice.*4\.7k/],
    ['r2 a 0 1k tol=1%', /LTspice.*normal tol=/],
    ['.tran 1n 1u sweep monte=100', /HSPICE/],
    ['.alter', /HSPICE.*\*@corner/],
    ['r2 a 0 {agauss(1k,1,1,2)}', /HSPICE/],
  ])('%j names its dialect', (lines, message) => {
    expect(found(lines)).toMatchObject([
      { severity: 'error', code: 'foreign-dialect', line: 7, message: expect.stringMatching(message) },
    ]);
  });

  it.each(['.meas peak max v(a)', '.model d1 d(is=1n dev=5%)\nd1 a 0 d1'])(
    '%j, which ngspice passes over, is a warning',
    (lines) => {
      expect(found(lines)).toMatchObject([{ severity: 'warning', code: 'foreign-dialect', line: 7 }]);
    },
  );

  it.each(['r2 a 0 4k7', 'r2 a 0 1,5k'])(
    '%j is no error in a library, or in a netlist with no annotation',
    (line) => {
      const unannotated = studyOf(`v1 a 0 1\n${line}\n.op`).diagnostics.filter(
        ({ code }) => !code.startsWith('no-'),
      );
      for (const diagnostics of [found('.inc parts.lib', { 'parts.lib': line }), unannotated])
        expect(diagnostics).toMatchObject([{ severity: 'warning' }]);
    },
  );

  it.each([
    'r2 a 0 1,5k',
    'r2 a 0 r=1,5k',
    'v2 b 0 pulse(0 1,8 0 1n)',
    'v2 b 0 dc -0,5',
    '.temp 27,5',
    '.ic v(a)=0,5',
    '.param p=1,5\nr2 a 0 {p}',
    'r2 a 0 {1,5k}',
    '.model d1 d(n=1,5)\nd1 a 0 d1',
    'x1 a s k=1,5\n.subckt s a k=1\nr1 a 0 {k}\n.ends',
  ])('%j has a decimal comma', (lines) => {
    expect(found(lines)).toMatchObject([
      { severity: 'error', line: 7, message: expect.stringContaining('decimal comma') },
    ]);
  });

  it.each([
    ['.meas tran t when v(b)=1\n.tran 1n 1u\n*@fail t > 1', 'unknown-node'],
    ['.meas tran t max i(v2)\n.tran 1n 1u\n*@fail t > 1', 'unknown-device'],
    ['.meas tran t when v(a)=1\n*@fail t > 1', 'no-analysis'],
    ['.meas tran t param={other*2}\n.tran 1n 1u\n*@fail t > 1', 'unknown-measure'],
    ['.trann 1n 1u', 'unknown-keyword'],
    ['.option x="`touch y`"', 'runs-program'],
    ['*@fail v(n$x) > 1\nr2 n$x 0 1', 'bad-name'],
  ])('%j is caught before any simulation', (lines, code) => {
    expect(found(lines)).toMatchObject([{ severity: 'error', code, line: 7 }]);
  });
});

it("reads IHP's style: agauss on instance lines, with s=0 as off", () => {
  const library = `.model psp psp103va type=1
    .subckt nmos d g s b w=0.35u l=0.34u ng=1 m=1 mm_ok=1 as=0
    .if (as <= 1e-50)
    .if (floor(floor(ng/2+0.501)*2+0.001) != ng)
    Nfet d g s b psp w='agauss(w, 4n, (mm_ok != 1 ? 0 : 1))' l='l' nf='ng' mult='m'
    + delvto='agauss(0, 3.9m/sqrt(m*l*w*1e12), (mm_ok != 1 ? 0 : 1))'
    .else
    Nfet d g s b psp w='w' l='l'
    .endif
    .endif
    .ends`;
  const { variables, diagnostics } = studyOf(
    `${GOOD}\n.inc ihp.lib\nx1 a a 0 0 nmos w=4u l=1u\nx2 a a 0 0 nmos mm_ok=0`,
    { 'ihp.lib': library },
  );
  expect(variables.slice(1)).toMatchObject([
    { name: 'x1.w', nominal: 4e-6, sigma: expect.closeTo(4e-9, 14) },
    { name: 'x1.delvto', sigma: expect.closeTo(1.95e-3, 9) },
  ]);
  // Beside one that varies, it is meant to be ideal.
  expect(diagnostics).toEqual([]);
  expect(found('.inc ihp.lib\nx2 a a 0 0 nmos mm_ok=0', { 'ihp.lib': library })).toMatchObject([
    { code: 'mismatch-off', line: 8 },
  ]);
});

describeWith([sharedCases], 'traps of real PDKs', () => {
  const on = (library: string, size: string) =>
    found(
      `.lib ${shared}/models/${library}\nx1 a a 0 0 sky130_fd_pr__nfet_01v8 ${size}\nx2 a a 0 0 sky130_fd_pr__nfet_01v8 w=1 l=1`,
    ).map(({ code, line }) => `${code} ${line}`);
  it('the switch is off', () =>
    expect(on('sky130A/core.lib.spice tt', 'w=1 l=1')).toEqual(['mismatch-off 7']));
  it('m without mult', () =>
    expect(on('sky130A/core.lib.spice tt_mm', 'w=1 l=1 m=2')).toEqual(['missing-mult 8']));
  it('process variation as mismatch', () =>
    expect(on('sky130_combined/combined_models/continuous/sky130.lib.spice mc', 'w=1 l=1')).toContain(
      'redrawn-in-library 7',
    ));
});

describeWith([ngspice], 'traps that only a simulation shows', () => {
  const warnings = async (body: string) => (await estimate(writeNetlist(body))).warnings;

  it('a variable that changes nothing', async () => {
    expect(await warnings(`${GOOD.replace('> 2', '> 1.03')}\n*@vary r1 normal sigma=1%`)).toMatchObject([
      { code: 'idle-variable', place: { line: 7 } },
    ]);
  });

  it('a spec that fails at nominal', async () => {
    expect(await warnings(GOOD.replace('> 2', '< 1.01'))).toMatchObject([
      { code: 'fails-at-nominal', place: { line: 6 } },
    ]);
  });

  it("sigmalens nominal needs no annotation, and maps ngspice's words to the user's lines", async () => {
    const file = writeNetlist(
      '* a remark\nv1 a 0 pwl(0 0 1n 1)\n.tran 0.1n 1n\n.meas tran half when v(a)=0.5\n.meas tran never when v(a)=2',
    );
    const { measures, log } = JSON.parse((await sigmalens(['nominal', file, '--json'])).stdout);
    expect(measures).toMatchObject([
      { name: 'half', value: expect.closeTo(0.5e-9, 13) },
      { name: 'never', value: null },
    ]);
    expect(log.find(({ text }) => text.includes('out of interval')).place.line).toBe(6);
  });
});
