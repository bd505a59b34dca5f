// Which of two definitions ngspice takes, and when a user must be told.
import { describe, expect, it } from 'vitest';
import { evaluate } from '../../server/netlist/values/value';
import { ASSUMED_EDITION } from '../../server/netlist/edition';
import { loadStudy } from '../../server/study/load';
import { describeWith, ngspice } from '../support/components';
import { studyOf, writeNetlist } from '../support/netlists';
import { BENCH, SOURCES } from './advice';
import { plainValues } from './plain-ngspice';

const [ONE, TWO] = ['agauss(1,1u,1)', 'aunif(2,1u)'];
const USE = 'v1 a 0 {p}';
const inside = (header: string, body = '', given = '') =>
  `.subckt s a ${header}\n${body}\n${USE}\n.ends\nx1 a s ${given}`;
const read = (lines: string, beside = {}) => studyOf(`${SOURCES}\n${lines}\n${BENCH}`, beside);
const withheld = (lines: string, beside = {}) =>
  read(lines, beside).diagnostics.filter(({ withholdsVerdict }) => withholdsVerdict);

describeWith([ngspice], 'of two definitions, we take the one that ngspice does', () => {
  it.each([
    [`.param p=${ONE}\n.param p=5\n${USE}`, true],
    [`.param p=${ONE} p=5\n${USE}`, true],
    [`.param p=${ONE}\n.param q=5 p={q}\n${USE}`, true],
    [`.param p={1+0*${ONE}}\n.param p=5\n${USE}`, true],
    [`.param p={5+0*${ONE}}\n.param p=5\n${USE}`, false],
    [`.param p=5\n.param p=${ONE}\n${USE}`, false],
    [`.param p=${ONE}\n.param p=${TWO}\n${USE}`, false],
    [`.param p=${TWO}\n.param p=${ONE}\n${USE}`, false],
    [`.func f(x) {agauss(x,1u,1)}\n.param p={f(1)}\n.param p=5\n${USE}`, false],
    [`.param q=${ONE}\n.param q=5 p=3\n${USE}`, false],
    [inside('', `.param p=${ONE}\n.param p=5`), true],
    [inside(`p=${ONE}`, '.param p=5'), true],
    [inside('p=5', `.param p=${ONE}`), false],
    [inside('p=5', `.param p=${ONE}`, 'p=6'), true],
    [`.param p=${ONE}\n${inside('p=5')}`, true],
    [`.param p=${ONE}\n${inside('', '.param p=5')}`, true],
    [`.param p=${ONE}\n${inside('q=1 p=5', '', 'q=2 p=6')}`, true],
    [`.param p=${ONE}\n${inside('p=5', '', 'p={p}')}`, false],
    [`.param p=${ONE}\n${inside(`p=${TWO}`)}`, false],
    [`.param p=5\n${inside('', `.param p=${TWO}`)}`, false],
  ])('in %j, with a value lost: %s', async (lines, isLost) => {
    const [theirs] = await plainValues(lines, 1);
    const { fields } = read(lines).design.circuit.devices.find(({ path }) => path.endsWith('v1'));
    expect(evaluate(fields.at(-1).value)).toBeCloseTo(theirs, 4);
    expect(withheld(lines).map(({ code }) => code)).toEqual(isLost ? ['ignored-value'] : []);
  });
});

describe('a value that loses', () => {
  const library = {
    'pdk.lib': `.lib tt\n.param p=${ONE}\n.endl\n.lib both\n.param p=${ONE}\n.param p=5\n.endl`,
  };

  it('is named with the line that wins', () => {
    expect(withheld(`.lib pdk.lib tt\n.param p=5\n${USE}`, library)).toMatchObject([
      { line: 5, message: expect.stringMatching(/p=5.*pdk\.lib:2/) },
    ]);
  });

  it.each(['test.sigma', 'values.inc'])('is found in %s', (name) => {
    const beside = { ...library, 'values.inc': '', [name]: '.param p=5' };
    expect(withheld(`.lib pdk.lib tt\n.inc values.inc\n${USE}`, beside)).toMatchObject([
      { file: expect.stringContaining(name), line: 1 },
    ]);
  });

  it('to "temper" is named too', () => {
    expect(withheld('.param p={temper}\n.param p=5\nb1 a 0 v={p}')).toMatchObject([{ line: 5 }]);
  });

  it("within a library is its authors' affair", () => {
    expect(read(`.lib pdk.lib both\n${USE}`, library).diagnostics).toEqual([]);
  });

  it('at one corner costs the others no verdict', () => {
    const lines = `.lib pdk.lib tt\n${USE}\n*@corner high: p=5\n*@corner hot: temp=99`;
    const file = writeNetlist(`${SOURCES}\n${lines}\n${BENCH}`, library);
    const at = (corner?: string) =>
      loadStudy(file, undefined, { corner }).diagnostics.map(({ line, withholdsVerdict }) => [
        line,
        withholdsVerdict,
      ]);
    expect([at(), at('hot'), at('high')]).toEqual([[[6, undefined]], [[6, undefined]], [[6, true]]]);
  });
});

describe('a random parameter with several uses', () => {
  const draw = (name: string) => `.param ${name}=agauss(0,10,1)`;
  const cells = (value: string, given = '') =>
    `.subckt cell a d=0 w=1\nr1 a 0 {1k+${value}}\n.ends\nx1 a cell ${given}\nx2 a cell ${given}`;

  it.each([
    ['used once in a subcircuit', `${draw('dr')}\n${cells('dr')}`],
    ['handed to each X line', `${draw('dr')}\n${cells('d', 'd={dr}')}`],
    ['handed down under its own name', `${draw('d')}\n${cells('d', 'd={d}')}`],
    ['handed down and then used twice', `${draw('dr')}\n${cells('d+d', 'd={dr}')}`],
    ['named as mismatch', `${draw('r_mm')}\nr1 a 0 {1k+r_mm}\nr2 a 0 {1k+r_mm}`],
    ['scaled by area', `${draw('z')}\nr1 a 0 {1k+z/sqrt(4)}\nr2 a 0 {1k+z/sqrt(9)}`],
  ])('is mismatch when %s', (_, lines) => {
    const { diagnostics, variables } = read(lines);
    expect([diagnostics, variables.length]).toEqual([[], 3]);
  });

  it("is mismatch in a library when its formula takes the instance's size", () => {
    const beside = { 'pdk.inc': '.param dr=agauss(0,10/sqrt(w),1)' };
    expect(read(`.inc pdk.inc\n${cells('dr')}`, beside).diagnostics).toEqual([]);
  });

  it.each([
    `${draw('dr')}\nr1 a 0 {1k+dr}\nr2 a 0 {1k+dr}`,
    `${draw('r_mm')}\nr1 a 0 {1k+2*r_mm-r_mm}`,
    `${draw('dr_global')}\n${cells('dr_global')}`,
  ])('gets both readings, and keeps its verdict, in %j', (lines) => {
    const message = expect.stringMatching(/mismatch that you mean, leave it\. If not, /);
    expect(read(lines).diagnostics).toMatchObject([{ code: 'redrawn-parameter', message }]);
    expect(withheld(lines)).toEqual([]);
  });
});

describe('the verdict', () => {
  it.each([
    'r1 a 0 4k0',
    'r1 a 0 1k 0805\n.model 0805 r',
    'r1 a 0 {1k*v(z)} tc=0.01',
    'r1 a 0 1k quiet\n.model quiet res(t_abs=-273.15)',
    'd1 a 0 j\n.model j d(is=1n t_measured=27 dev=0%)',
    'r1 a 0 1k\n.model unused d(is=1n dev=5% ron=1)',
    '.param x=-2 offset=0\nr1 a 0 {1k+x**2+gauss(offset,0.1,1)}',
    '.subckt s a w=1\nr1 a 0 {w}\n.ends\nx1 a s w=2 mult=1',
  ])('stands for %j, which ngspice runs as it is meant', (lines) => {
    expect(read(lines).diagnostics.filter((own) => own.withholdsVerdict || own.severity === 'error')).toEqual(
      [],
    );
  });

  it("stands for a foundry's draw of no spread", () => {
    const beside = { 'pdk.lib': '.lib tt\n.param r={1k+gauss(0,0.1,1)}\n.endl' };
    const [{ code, withholdsVerdict }] = read('.lib pdk.lib tt\nr1 a 0 {r}', beside).diagnostics;
    expect([code, withholdsVerdict]).toEqual(['never-varies', undefined]);
  });

  it.each(['.global inside a subcircuit', 'M1 and M2 with w=1u'])('stands under the title %j', (title) => {
    expect(withheld('', { 'test.cir': `${title}\n${SOURCES}\nr1 a 0 1k\n${BENCH}\n` })).toEqual([]);
  });

  it('is withheld where only included files are translated', () => {
    expect(withheld('b1 a 0 v=limit(v(z),0,1)', { '.spiceinit': 'set ngbehavior=ps' })).toMatchObject([
      { line: 4 },
    ]);
  });

  it('is withheld for a negative variation only where ngspice drops it', () => {
    const file = writeNetlist(`${SOURCES}\nr1 a 0 {agauss(1k,-10,1)}\n${BENCH}`);
    const on = (variesWhenNegative: boolean) =>
      loadStudy(file, undefined, { edition: { ...ASSUMED_EDITION, variesWhenNegative } }).diagnostics[0];
    expect([on(true).withholdsVerdict, on(false).withholdsVerdict]).toEqual([undefined, true]);
  });
});
