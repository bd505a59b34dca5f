// Whichever way a value is written, it varies as plain ngspice says, or its device is named.
import { dirname } from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { NOMINAL } from '../../server/netlist/values/value';
import { flatDeck } from '../../server/simulator/decks/flat';
import { render } from '../../server/simulator/decks/lines';
import { writtenDeck } from '../../server/simulator/decks/written';
import { deviationsFor } from '../../server/study/sample';
import { describeWith, ngspice } from '../support/components';
import { simulate, studyOf, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';
import { copyOf } from './fixtures';

const LT = { '.spiceinit': 'set ngbehavior=ltpsa' };
const FED = 'i1 0 a dc 1m ac 1m';
const OP = '.control\nop\nlet y = v(a)\nprint y\n.endc';
const AC = 'rp a 0 1g\n.control\nac lin 1 1k 1k\nlet y = mag(v(a))\nprint y\n.endc';
const MOS = 'm1 a a 0 0 nm w=10u l=1u';

async function plainly(body: string, beside) {
  const file = writeNetlist(body.replace('.control', '.control\nset numdgt=12'), beside);
  const { stdout } = await execa('ngspice', ['-b', file], { cwd: dirname(file), reject: false });
  return Number(/^y = (\S+)/m.exec(stdout)[1]);
}

describeWith([ngspice], 'a varied value', () => {
  // In [A|B], A is what the netlist says, and B what it would say one sigma up.
  it.each<[string, string, string, object?]>([
    ['r1 a 0 [4k7|5170]', 'r* 10%', OP, LT],
    ['r1 a 0 [4R7|5.17]', 'r1 0.47', OP, LT],
    ['r1 a 0 [R47|0.517]', 'r* 10%', OP, LT],
    ['r1 a 0 [1Meg5|1.6meg]', 'r1 100k', OP, LT],
    ['r1 a 0 [2L2|2.42m]', 'r1 10%', OP, LT],
    ['c1 a 0 [2u2|2.42u]', 'c* 10%', AC, LT],
    ['l1 a 0 [4m7|5.17m]', 'l* 10%', AC, LT],
    ['x1 a s\n.subckt s p\nr1 p 0 [2k2|2420]\n.ends', '**.r* 10%', OP, LT],
    ['r1 a 0 [rm l=20u w=2u|1100]\n.model rm r(rsh=100)', 'r* 100', OP],
    ['r1 a 0 [rm l=22 w=3|1100]\n.model rm r(rsh=100 dw=0.5u short=1u)\n.option scale=1u', 'r1 100', OP],
    ['r1 a 0 [rm l=20u scale=2|600]\n.model rm r(rsh=100 defw=8u)', 'r1 50', OP],
    ['r1 a 0 [rm|1100]\n.model rm r(r=1k)', 'r* 100', OP],
    ['c1 a 0 [cm l=1m w=2m|2.106n]\n.model cm c(cj=1m cjsw=1n)', 'c* 0.1n', AC],
    ['c1 a 0 [cm|1.1n]\n.model cm c(cap=1n)', 'c1 0.1n', AC],
    ['l1 a 0 [lm|1.1m]\n.model lm l(ind=1m)', 'l1 0.1m', AC],
    ['l1 a 0 lm [|scale=1.1]\n.model lm l(csect=1m length=0.1 nt=100)', 'l1 10%', AC],
    ["r1 a 0 r='[1|1.1]*1k*(1+v(a)*v(a)/10)'", 'r* 10%', OP],
    ['r1 a 0 {[1|1.1]*(1k+temper)}', 'r1 10%', OP],
    ["c1 a 0 c='[1|1.1]*1u*(1+v(k))'\nvk k 0 1\nrq a 0 1k", 'c* 10%', AC],
    ["c1 a 0 q='[1|1.1]*1u*v(a)'\nrq a 0 1k", 'c* 10%', AC],
    ['r1 a 0 [1k|1.1k]', 'r1.r 10%', OP],
    ['r1 a 0 1k tc1=[0|25u]\n.temp 125', 'r1.tc1 25ppm', OP],
    ['r1 a 0 1k [|tc1=25u]\n.temp 125', 'r1.tc1 25ppm/K', OP],
    ['r1 a 0 1k tc=[50u|75u]\n.temp 125', 'r1.tc1 25ppm', OP],
    ['r1 a 0 1k tc=50u [1u|2u]\n.temp 125', 'r1.tc2 1ppm', OP],
    ['r1 a 0 1k rm\n.model rm r(tc1r=[1m|1.1m])\n.temp 125', 'r1.tc1 100ppm', OP],
    ['r1 a 0 [1k|1000.1]', 'r1 100ppm', OP],
    [`${MOS}\n.model nm nmos(vt0=[0.7|0.8] kp=100u)`, 'm1.vto 0.1', OP],
    [`${MOS}\n.model nm nmos(vto=0.7 uo=[400|440] tox=10n)`, 'model:nm.u0 10%', OP],
    [`${MOS}\n.model nm nmos(level=3 vto=[0.7|0.8] kp=100u)`, 'm1.delvto 0.1', OP],
    [`${MOS}\n.model nm nmos(level=14 version=4.8 vtho=[0.4|0.5])`, 'm1.vth0 0.1', OP],
    [
      `x1 a s\n.subckt s a\n${MOS} [|delvto=0.1]\n.ends\n.model nm nmos(level=14 version=4.8)`,
      '**.delvto 0.1',
      OP,
    ],
    ['d1 a 0 dm\n.model dm d(js=[1p|1.5p])', 'd1.is 50%', OP],
    ['d1 a 0 dm\n.model dm d(n=1 [|is=1.5e-14])', 'd1.js 50%', OP],
    ['q1 a a 0 qm\n.model qm npn(ik=[1m|1.5m])', 'q1.ikf 50%', OP],
    ['d1 a 0 d2\n.model dm d(is=[1p|1.5p] n=2)\n.model d2 ako:dm d(rs=10)', 'd1.is 50%', OP, LT],
    ['d1 a 0 d2\n.model dm d(js=[1p|1.5p] n=2)\n.model d2 AKO: dm D (n=1.5)', 'model:d2.is 50%', OP, LT],
  ])('%j moves by %s', async (circuit, vary, analysis, beside = {}) => {
    const body = (choice: string) => `${FED}\n${circuit.replace(/\[(.*?)\|(.*?)\]/g, choice)}\n${analysis}`;
    const annotations = `*@vary ${vary.replace(' ', ' normal sigma=')}\n*@fail y > 1e9`;
    const file = writeNetlist(`${body('$1')}\n${annotations}`, beside);
    const { nominal, values } = await simulate(file, [[1]], { maxSims: 10, jobs: 1 });
    const moved = await plainly(body('$2'), beside);
    expectClose(values[0][0] - nominal[0], moved - nominal[0], 1e-4);
    expect(moved).not.toBe(nominal[0]);
  });

  it('lets an oscillator that feels the last bit run, on and off nominal', async () => {
    const { form, notices, values } = await simulate(copyOf('open/last-bit.cir'), [[], [6, 0]], { jobs: 1 });
    expect([form, notices]).toEqual(['lean', []]);
    expect(values[1][0]).toBeGreaterThan(values[0][0]);
  });
});

it('gives ngspice the digits of the netlist wherever a value is at nominal', () => {
  const study = studyOf(`
    .param rb=4.70k
    v1 a 0 1
    r1 a b 0.820k
    r2 b c {rb}
    x1 c s
    .subckt s p
    r3 p 0 2200.0
    .ends
    .op
    *@vary r1 x1.r3 param:rb normal sigma=1%
    *@vary r1 uniform tol=1%
    *@hold x1
    *@fail v(b) > 1`);
  const moved = deviationsFor(study)(Float64Array.of(1, 1, 1));
  const [written, flat] = [
    writtenDeck(study.design),
    flatDeck(study.design.circuit, { picksLastBin: false }),
  ];
  expect(render(written, NOMINAL)).toMatch(/rb=4\.70k\n[^]*r1 a b 0\.820k\n/);
  expect(render(flat, NOMINAL)).toContain('r1 a b 0.820k\n');
  for (const deck of [written, flat]) {
    expect(render(deck, moved)).toContain(' 0 2200.0\n');
    expect(render(deck, moved)).not.toContain('0.820k');
  }
});

it('withholds the verdict for a draw behind AKO:, until the model has it itself', () => {
  const drawn = 'is={agauss(1p,0.1p,1)}';
  const read = (own: string) =>
    studyOf(
      `${FED}\nd1 a 0 d2\n.model dm d(${drawn})\n.model d2 ako:dm d(${own})\n.op\n*@vary i1 normal sigma=1%\n*@fail v(a) > 1`,
      LT,
    );
  expect(read('n=2').diagnostics).toMatchObject([{ code: 'not-varied', withholdsVerdict: true }]);
  expect(read(drawn)).toMatchObject({
    diagnostics: [],
    variables: [{ name: 'i1' }, { name: 'model:d2.is' }],
  });
});

describe('a device that a pattern matches and cannot vary', () => {
  const CIRCUIT = `
    v1 a 0 1
    v2 b 0 pulse(0 1 0 1n 1n 1u 2u)
    e1 c 0 a 0 2
    e2 d 0 poly(1) a 0 0 1 1
    r1 a b 1k
    r2 a b rm l=2u w=1u
    m1 a a 0 0 big w=1u l=1u
    m2 a a 0 0 old w=1u l=1u
    xn a one
    xi a two
    xr a res
    .subckt one p
    m1 p p 0 0 big w=1u l=1u
    .ends
    .subckt two p
    m1 p p 0 0 big w=1u l=1u
    m2 p p 0 0 big w=1u l=1u
    .ends
    .subckt res p
    r1 p 0 1k
    .ends
    .model big nmos level=14
    .model old nmos level=1
    .model rm r rsh=10
    .op
    *@fail v(a) > 2`;
  const said = (lines: string) =>
    studyOf(`${CIRCUIT}\n${lines.replaceAll('~', 'normal sigma=1m')}`).diagnostics.filter(
      ({ code }) => !/^(idle-hold|negative-reach)$/.test(code),
    );

  it.each([
    ['v*', /v2 has a waveform/, 'v2'],
    ['e*', /e2 is a POLY/, 'e2'],
    ['m*.delvto', /m2 has a level 1 model.*"vto"/, 'm2'],
    ['r*.l', /r1 has its value on its line/, 'r1'],
    ['*r*', /xr is a subcircuit instance/, 'xr'],
    ['x*.delvto', /xi is an instance of several devices/, 'xi xr'],
  ])('withholds the verdict under %s, until it is held', (pattern, reason, held) => {
    expect(said(`*@vary ${pattern} ~`)[0]).toMatchObject({
      code: 'not-varied',
      withholdsVerdict: true,
      message: expect.stringMatching(reason),
    });
    expect(said(`*@vary ${pattern} ~\n*@hold ${held}`)).toEqual([]);
  });

  it('is not to be held where that would end its other variation', () => {
    expect(said('*@vary v* ~')[0].message).toContain('"*@hold v2"');
    expect(said('*@vary m*.delvto ~')[0].message).not.toContain('hold');
    expect(said('*@vary m1.delvto m2.vto ~')).toEqual([]);
  });

  it('is only named where it is of another kind', () => {
    const [diagnostic, ...others] = said('*@vary x*.delvto ~\n*@vary xi.**.delvto ~');
    expect([diagnostic.code, diagnostic.withholdsVerdict, others]).toEqual(['passed-over', undefined, []]);
    expect(diagnostic.message).toContain('xr has no "delvto"');
  });

  it.each([
    ['v2', /waveform/],
    ['m2.delvto', /level 1.*"vto"/],
  ])('is an error where %s names nothing else', (pattern, reason) => {
    expect(said(`*@vary ${pattern} ~`)).toMatchObject([
      { severity: 'error', message: expect.stringMatching(reason) },
    ]);
  });
});
