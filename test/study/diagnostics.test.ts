import { describe, expect, it } from 'vitest';
import { normalTail } from '../../server/stats/normal';
import { studyOf } from '../support/netlists';

// Lines 2 to 8. What a case adds is line 9.
const GOOD = `v1 in 0 1
  r1 in out 1k
  r2 out 0 1k
  r3 out 0 1meg
  .op
  *@vary r* normal sigma=1%
  *@fail low: v(out) < 0.4`;

describe('a faulty line', () => {
  it.each([
    ['.include nowhere.inc', 'missing-include', /nowhere\.inc/],
    ['.include test.cir', 'include-cycle', /itself/],
    ['.lib test.cir tt', 'missing-section', /"tt"/],
    ['x1 a b nothing', 'unknown-subcircuit', /"nothing"/],
    ['m1 a b 0 0 nothing w=1u', 'unknown-model', /"nothing"/],
    ['r4 a 0 {missing}', 'unknown-parameter', /"missing"/],
    ['r4 a 0 {1+}', 'bad-expression', /expected/],
    ['r4 a 0 {1/0}', 'bad-value', /Infinity/],
    ['r1 a 0 1', 'duplicate-name', /"r1"/],
    ['.param a={a}\nr4 a 0 {a}', 'circular', /itself/],
    ['.func f(x) {f(x)}\nr4 a 0 {f(1)}', 'circular', /itself/],
    ['.param ln=1\nr4 a 0 {2*ln}', 'reserved-name', /Rename/],
    ['.subckt open a', 'unbalanced', /\.ends/],
    ['.if (agauss(0,1,1) > 0)\nr4 a 0 1\n.endif', 'random-condition', /varying/],
    ['v2 n 0 trrandom(2 1n)', 'uncontrolled-randomness', /trrandom/],
    ['*@vari r1 normal sigma=1', 'unknown-keyword', /Did you mean "vary"/],
    ['*@vary r9 normal sigma=1', 'unknown-target', /"r9"/],
    ['*@vary r1.nonsense normal sigma=1', 'unknown-nominal', /unknown/],
    [
      '*@vary x1.r12 normal sigma=1%\nx1 in two\n.subckt two a\nr1 a 0 1\nr20 a 0 1\n.ends',
      'unknown-nominal',
      /x1 has no device or parameter "r12". Did you mean/,
    ],
    ['*@vary param:nope normal sigma=1', 'unknown-target', /"nope"/],
    ['*@vary model:nope.vth0 normal sigma=1', 'unknown-target', /"nope"/],
    ['*@vary v1 norml sigma=1', 'bad-distribution', /Did you mean "normal"/],
    ['*@vary v1 uniform sigma=1', 'bad-option', /tol=/],
    ['*@vary v1 normal tol=1 sigma=1', 'bad-option', /one "sigma=" or "tol="/],
    ['*@vary v1 normal tol=1 clip=-1', 'bad-value', /clip must be positive/],
    ['*@vary v1 normal sigma=-3m', 'bad-value', /sigma must be positive, got -3m/],
    ['*@vary v1 normal sigma=1,5%', 'bad-value', /decimal comma/],
    ['*@vary r1.dtemp normal sigma=1%', 'bad-value', /is 0/],
    ['*@hold r9', 'unknown-target', /"r9"/],
    ['*@hold r*', 'no-variable', /held/],
    ['*@correlate r1 r2 1.5', 'bad-value', /-1 and 1/],
    ['*@correlate r* r* -0.9', 'bad-correlation', /No distribution/],
    ['*@fail v(oot) < 1', 'unknown-node', /Did you mean "out"/],
    ['*@fail i(v9) < 1', 'unknown-device', /"v9"/],
    ['*@fail delay > 1', 'unknown-measure', /"delay"/],
    ['*@fail v(out)', 'bad-spec', /when the circuit fails/],
    ['*@fail v(out) < 1 || v(out) > 2', 'bad-spec', /one comparison/],
    ['*@fail v(out) < 0,4', 'bad-expression', /decimal comma/],
    ['*@fail v(out) outside 2 1', 'bad-value', /low limit/],
    ['*@fail v(out) < 1 max=3', 'bad-value', /probability/],
    ['*@fail low: v(out) < 1', 'duplicate-name', /"low"/],
    ['*@estimate method=magic', 'bad-value', /one of/],
    ['*@estimate ngspice=/bin/sh', 'bad-option', /no option/],
  ])('%j costs one diagnostic', (line, code, message) => {
    const { diagnostics } = studyOf(`${GOOD}\n${line}`);
    expect(diagnostics).toMatchObject([
      { severity: 'error', code, line: 9, message: expect.stringMatching(message) },
    ]);
    expect(diagnostics[0].file).toMatch(/test\.cir$/);
  });

  it('is placed on its continuation line, in its own file', () => {
    const { diagnostics } = studyOf(`${GOOD}\n.inc part.inc`, {
      'part.inc': 'r4 a 0\n* note\n+   r={oops}\n',
    });
    expect(diagnostics).toMatchObject([
      { file: expect.stringMatching(/part\.inc$/), line: 3, column: 5, endColumn: 13 },
    ]);
  });
});

describe('an incomplete netlist', () => {
  it.each([
    [/\*@fail.*/, 'no-spec', 1],
    [/\*@vary.*/, 'no-variable', 8],
    [/\.op/, 'no-operating-point', 8],
  ])('without %s', (removed, code, line) => {
    expect(studyOf(GOOD.replace(removed, '* gone')).diagnostics).toMatchObject([{ code, line }]);
  });
});

it('reads max= as a probability or a sigma', () => {
  const { specs } = studyOf(`${GOOD} max=1u\n*@fail v(out) > 1 max = 4.5sigma\n*@fail v(out) > 1 max=0.1%`);
  expect(specs.map(({ max }) => max)).toEqual([1e-6, normalTail(4.5), 1e-3]);
});
