// What ngspice says of a faulty netlist is passed on, at the user's own file and line.
import { basename } from 'node:path';
import { expect, it } from 'vitest';
import { prepareFor } from '../../server/runs/prepare';
import { measurementsIn } from '../../server/runs/nominal';
import { withBench } from '../../server/simulator/bench';
import { judgeNominal } from '../../server/simulator/checks/judge';
import { findingsAtNominal } from '../../server/simulator/checks/nominal-findings';
import { logOf } from '../../server/simulator/complaints';
import { describeWith, ngspice } from '../support/components';
import { simulate, writeNetlist } from '../support/netlists';
import { nativeVersion } from './fixtures';

const control = (commands: string) => `.control\n${commands}\n.endc`;
const OP = control('op\nlet y = v(a)');
const USES_LEG = `.include parts.lib\nx1 a leg\n${OP}`;

/** The line at fault is marked. Parameters that share a line put ngspice's own numbers out of step. */
function bench(lines: string, library = '') {
  const texts = {
    'test.cir': `.param p=1 q=2\n\ni1 0 a 1m\nr0 a 0 1k\n${lines}\n*@vary i1 normal sigma=1%\n*@fail y > 2`,
    'parts.lib': `* Parts\n\n.param u1=1 u2=2\n${library}\n`,
  };
  const file = library.includes('HERE') ? 'parts.lib' : 'test.cir';
  const line =
    texts[file].split('\n').findIndex((text) => text.includes('HERE')) + (file === 'test.cir' ? 2 : 1);
  const [netlist, parts] = Object.values(texts).map((text) => text.replace(' HERE', ''));
  return { netlist: writeNetlist(netlist, { 'parts.lib': parts }), at: `${file}:${line}` };
}

const shown = ({ file, line }) => `${basename(file)}:${line}`;

const FAULTS: [name: string, lines: string, library: string, says: RegExp][] = [
  [
    'a model in a subcircuit',
    USES_LEG,
    '.subckt leg a\nr1 a 0 nosuch w=1 l=5 HERE\n.ends',
    /find model 'nosuch'/,
  ],
  ['a continuation line', `c1 a 0\n+ 1p\n+ nonsense=3 HERE\n${OP}`, '', /unknown parameter \(nonsense\)/],
  [
    'one of three parts of a name, in a section',
    `.lib parts.lib tt\nx1 a two\n${OP}`,
    '.lib ff\n.subckt one p\nr1 p 0 1k bogus=1\n.ends\n.endl\n.lib tt\n.subckt one p\nr1 p 0 1k\n.ends\n.subckt two p\nx1 p one\nr1 p 0 1k\n+ bogus=1 HERE\n.ends\n.endl',
    /unknown parameter \(bogus\)/,
  ],
  [
    'a parameter in a subcircuit',
    USES_LEG,
    '.subckt leg a\n.param z={unheard_of(2)} HERE\nr1 a 0 {z}\n.ends',
    /Undefined parameter \[unheard_of\]/,
  ],
  ['a line that is too short', USES_LEG, '.subckt leg a\ne1 a 0 a HERE\n.ends', /not enough parameters/],
  ['a function of a source', `b1 b 0 v=nofn(v(a)) HERE\nr1 b 0 1k\n${OP}`, '', /no such function 'nofn'/],
  ['a root of less than zero', `b1 b 0 v=sqrt(-v(a)) HERE\nr1 b 0 1\n${OP}`, '', /out of range for sqrt/],
  ['a loop of sources', `v1 b 0 1 HERE\nv2 b 0 2\n${OP}`, '', /singular matrix/],
  [
    "a model's value",
    `.include parts.lib\nm1 a a 0 0 nn w=1u l=1u\n${OP}`,
    '.model nn nmos level=14 toxe=-1n HERE',
    /Toxe = -1e-09 is not positive/,
  ],
  ['a missing inductor', `l1 a b 1u\nk1 l1 l9 0.5 HERE\nr2 b 0 1\n${OP}`, '', /inductor l9/],
  [
    'a sweep of nothing',
    control('dc vnone 0 1 0.1 HERE\nmeas dc y max v(a)'),
    '',
    /"vnone" is not in the circuit/,
  ],
  [
    'a node that never settles',
    '.include parts.lib\nx1 a leg\n.tran 1n 1u\n.meas tran y max v(a)',
    '.subckt leg a\nb1 n 0 i=time>5n ? (v(n)>0 ? 1 : -1) : 0 HERE\nr1 n 0 1\n.ends',
    /Timestep too small/,
  ],
  [
    'the decibels of zero',
    control('op\nlet y = db(0*v(a)) HERE'),
    '',
    /says: Error: argument out of range for db/,
  ],
  [
    'a value two steps back, after another that does not matter',
    control('op\nlet junk = nothing*2\nlet u = v(a)/0 HERE\nlet w = u+1\nlet y = w*2'),
    '',
    /says: Error: argument out of range for divide/,
  ],
  [
    'the second of two measures',
    '.tran 1n 10n\n.meas tran other when v(a)=7\n.meas tran y find v(a) at=1 HERE',
    '',
    /says: Error: measure y find\(AT\) : out of interval/,
  ],
  ['a measure of another analysis', control('op\nmeas tran y max v(a) HERE'), '', /measure limited to tran/],
];

async function atNominal(file: string) {
  const hooks = { notify() {} };
  const { design, specs, options } = await prepareFor({ file, options: { jobs: 1 } }, hooks);
  const others = measurementsIn(design, specs).filter(({ limits }) => limits.length === 0);
  return withBench(design, [...specs, ...others], options, hooks, async (bench) => {
    const judged = await judgeNominal(bench);
    const warnings = await findingsAtNominal(bench, judged);
    await bench.pool.close();
    return { warnings, log: logOf(judged.output, judged.deck, design.circuit) };
  });
}

describeWith([ngspice], "ngspice's reason", () => {
  it.each(FAULTS)('for %s', async (_, lines, library, says) => {
    const { netlist, at } = bench(lines, library);
    const { diagnostics } = await simulate(netlist).catch((error) => error);
    expect(diagnostics[0]).toMatchObject({ code: 'nominal-rejected', message: expect.stringMatching(says) });
    expect(shown(diagnostics[0])).toBe(at);
    // The deck's own names and numbers would mislead.
    expect(diagnostics[0].message).not.toMatch(/deck\d|line (no\. )?\d/);
  });

  it('comes with a floor for decibels, which gives a value', async () => {
    const zero = control('op\nlet y = db(0*v(a))');
    await expect(simulate(bench(zero).netlist)).rejects.toThrow('db(mag(v(out)) + 1e-15)');
    const { nominal } = await simulate(bench(zero.replace('0*v(a)', 'mag(0*v(a)) + 1e-15')).netlist);
    expect(nominal[0]).toBeCloseTo(-300, 6);
  });

  it('tells a sweep that a version cannot measure along from a crossing that does not come', async () => {
    const sweep = control('dc i1 1m 1.5m 0.1m\nmeas dc other min v(a)\nmeas dc y max v(a)');
    const measured = simulate(bench(sweep).netlist);
    if (nativeVersion < 46)
      await expect(measured).rejects.toThrow(/no such vector as time.*failed! This .*vecmax/);
    else expect((await measured).nominal[0]).toBeCloseTo(1.5, 6);
    const { nominal } = await simulate(
      bench(sweep.replace('meas dc y max v(a)', 'let y = vecmax(v(a))')).netlist,
    );
    expect(nominal[0]).toBeCloseTo(1.5, 6);
  });
});

describeWith([ngspice], 'the nominal point alone', () => {
  it('gives each reason once, at the line that failed first', async () => {
    const { netlist, at } = bench(control('op\nlet u = db(0*v(a)) HERE\nlet y = -u'));
    const { warnings } = await atNominal(netlist);
    expect(warnings).toMatchObject([
      { code: 'not-measured', message: expect.stringMatching(/for y\. .*out of range for db/) },
    ]);
    expect(shown(warnings[0].place)).toBe(at);
  });

  it.each([
    ['a waveform', 'tran 1n 10n\nlet wave = 2*v(a)\nmeas tran y max wave'],
    ['a waveform of a waveform', 'tran 1n 10n\nlet wave = 2*v(a)\nlet half = wave/2\nlet y = mean(half)'],
    ['a complex value', 'ac lin 1 1k 1k\nlet z = j(1)+1\nlet y = mag(z)'],
  ])('has no warning for a value that comes from %s', async (_, commands) => {
    expect((await atNominal(bench(control(commands)).netlist)).warnings).toEqual([]);
  });

  it('gives the reason where a line that fails leaves an older value', async () => {
    const { netlist, at } = bench(control('op\nlet y = 0\nlet y = nothing HERE\nlet other = 1'));
    const { warnings } = await atNominal(netlist);
    expect(warnings).toMatchObject([{ message: expect.stringContaining('vector nothing is not available') }]);
    expect(shown(warnings[0].place)).toBe(at);
  });

  it('says that a spec is about a waveform', async () => {
    const { warnings } = await atNominal(bench(control('tran 1n 10n\nlet y = v(a)')).netlist);
    expect(warnings).toMatchObject([{ message: expect.stringContaining('must be one real number') }]);
  });

  it('logs the whole of a warning at its line', async () => {
    const { netlist, at } = bench(
      `.include parts.lib\nd1 a 0 dd\n${OP}`,
      '.model dd d is=1e-14\n+ wrong=3 HERE',
    );
    const placed = (await atNominal(netlist)).log.filter(({ place }) => place);
    expect(placed.at(-1).text).toContain('unrecognized parameter (wrong)');
    expect(placed.map(({ place }) => shown(place))).toEqual([at, at, at]);
  });
});
