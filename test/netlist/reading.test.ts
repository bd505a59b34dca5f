// Each case is simulated twice, as a run would and as ngspice reads the file, and both must give the value.
import { expect, it } from 'vitest';
import { describeWith, ngspice } from '../support/components';
import { describeOnBothEngines, simulate, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';

// A variable inside a subcircuit makes flattening pay.
const BENCH = '.subckt spare n\nv1 n 0 1\n.ends\nxspare spare spare\n.op\n*@vary xspare.v1 normal sigma=1';
const HSPICE = { '.spiceinit': 'set ngbehavior=hsa\n' };

/** `expected` maps a spec's expression to its nominal value. */
async function check(body: string, expected: Record<string, number>, options, beside = {}) {
  const specs = Object.keys(expected).map((expression) => `*@fail ${expression} > 1e9`);
  const { nominal, notices } = await simulate(
    writeNetlist([body, BENCH, ...specs].join('\n'), beside),
    [],
    options,
  );
  expect(notices).toEqual([]);
  Object.values(expected).forEach((value, i) => expectClose(nominal[i], value, 1e-5));
}

const EXPRESSIONS = {
  '-2**2': -4,
  '2**3**2': 64,
  '(-2)**3': 8,
  '2*-3**2': 18,
  '-1+3': 2,
  '-2*3+1': -5,
  'pow(-2,3)': -8,
  '2**-1': 0.5,
  '7%3+7\\2': 4,
  '1+2>2 && !0': 1,
  '0 ? 1 : 0 ? 2 : 3': 3,
  'log(10)': Math.LN10,
  'int(-2.7)+nint(2.5)+ceil(0.1)': 1,
  '2kOhm+1meg/1e3': 3000,
  'max(1,2)*sqr(3)/abs(-2)': 9,
};

const BINS = `
  .option scale=1u
  .subckt fet d w=1 l=1 nf=1
  m1 d d 0 0 nm w={w} l={l} nf={nf}
  .model nm.0 nmos level=54 lmin=0.5u lmax=2u wmin=1u wmax=2u vth0=0.3
  .model nm.1 nmos level=54 lmin=0.5u lmax=2u wmin=2u wmax=8u vth0=0.6
  .ends
  vd d 0 1`;

describeOnBothEngines('reading a netlist', (options) => {
  it('evaluates expressions', () => {
    const entries = Object.entries(EXPRESSIONS);
    const sources = entries.map(([expression], i) => `v${i} n${i} 0 {${expression}}`);
    return check(
      sources.join('\n'),
      Object.fromEntries(entries.map(([, value], i) => [`v(n${i})`, value])),
      options,
    );
  });

  it('joins continuations across comments, in any case', () =>
    check(
      `I1 GND Out ; a remark
       * a comment
       + 2MA $ another
       R1 OUT 0 R = 1.5kOhm`,
      { 'v(out)': 3, 'i(r1)': 2e-3 },
      options,
    ));

  it('takes the last .param and .func, wherever they stand', () =>
    check(
      `.param twice={2*p} p=1
       .func f(x) {0}
       .func f(x) {x+p}
       v1 a 0 'f(twice)'
       r2 b 0 p
       i2 0 b dc=p
       .param p=5`,
      { 'v(a)': 15, 'v(b)': 25 },
      options,
    ));

  it('scopes parameters as ngspice does', () =>
    check(
      `.param outer=1000
       .subckt inner o w=1 l={w*2}
       v1 o 0 {outer+l}
       .ends
       .subckt middle a b c params: w=10
       .param outer=100
       x1 a inner w={w+1}
       x2 b inner w=3 l={w}
       x3 c inner l={w}
       .ends
       x1 a b c middle`,
      { 'v(a)': 122, 'v(b)': 103, 'v(c)': 101 },
      options,
    ));

  it('names inner nodes and devices, and honours .global', () =>
    check(
      `.global rail
       vr rail 0 3
       .subckt half o
       .subckt leg p n
       r1 p n 1k
       .ends
       xa rail mid leg
       vs mid o 0
       xb o 0 leg
       f1 0 copy vs 2
       rc copy 0 1k
       e1 gain 0 mid 0 3
       b1 sum 0 v = v(gain) + v(o, 0) * i(vs) * 1k
       .ends
       x1 out half`,
      {
        'v(x1.mid)': 1.5,
        'i(x1.vs)': 1.5e-3,
        'v(x1.copy)': 3,
        'v(x1.sum)': 6.75,
        'v(x1.gain, out)': 3,
        '@x1.xa.r1[i]': 1.5e-3,
      },
      options,
    ));

  it('follows .if, .elseif and .else for each instance', () =>
    check(
      `.subckt pick o k=1
       .if (k == 1)
       v1 o 0 10
       .elseif (k == 2)
       v1 o 0 20
       .else
       v1 o 0 30
       .endif
       .ends
       x1 a pick
       x2 b pick k=2
       x3 c pick k=7`,
      { 'v(a)': 10, 'v(b)': 20, 'v(c)': 30 },
      options,
    ));

  it('includes files and library sections, relative to the file that names them', () =>
    check('.lib "my lib/corners.lib" Slow\nv1 a 0 {level}', { 'v(a)': 7 }, options, {
      'my lib/corners.lib':
        '.lib fast\n.param level=1\n.endl\n.lib slow\n.lib corners.lib base\n.endl\n.lib base\n.inc deep/p.inc\n.endl\n',
      'my lib/deep/p.inc': '.param level=7\n',
    }));

  const MULTIPLIED = `
    .subckt two o
    r1 o 0 1 m=2
    .ends
    .subckt own o m=1
    r1 o 0 1
    .ends
    x1 a two m=5
    i1 0 a 1
    x2 b own m=5
    i2 0 b 1`;
  it('lets an outer m= replace an inner', () => check(MULTIPLIED, { 'v(a)': 0.2, 'v(b)': 1 }, options));
  it('multiplies them under ngbehavior=hsa', () =>
    check(MULTIPLIED, { 'v(a)': 0.1, 'v(b)': 1 }, options, HSPICE));

  it('gives m= to behavioural sources only where this ngspice does', async () => {
    const file = writeNetlist(
      `.subckt s o\nb1 0 o i=1\n.ends\nx1 a s m=5\nr1 a 0 1\n${BENCH}\n*@fail v(a) > 9`,
    );
    expect([1, 5]).toContain((await simulate(file, [], options)).nominal[0]);
  });

  it('keeps temperature and voltages in expressions for the simulator', () =>
    check(
      '.temp 50\n.param k={1+temper/100}\nr1 a 0 r={k*1k*(1+0*v(a))}\ni1 0 a 1m',
      { 'v(a)': 1.5 },
      options,
    ));

  it.each([
    ['inside', 'w=3 l=1', {}],
    ['on an edge', 'w=2 l=1', {}],
    ['on an edge under hsa', 'w=2 l=1', HSPICE],
    ['by finger under hsa', 'w=12 l=1 nf=8', HSPICE],
  ])('picks the bin that ngspice picks: %s', async (_, size, beside) => {
    const file = writeNetlist(`${BINS}\nx1 d fet ${size}\n${BENCH}\n*@fail @x1[vth] > 9`, beside);
    const [threshold] = (await simulate(file, [], options)).nominal;
    if (size.startsWith('w=3')) expect(threshold).toBeGreaterThan(0.45);
    else if (size.includes('nf')) expect(threshold).toBeLessThan(0.45);
    else expect(threshold).toBeGreaterThan(0.1);
  });

  it('changes bin when the size varies', async () => {
    const file = writeNetlist(
      `${BINS}\nx1 d fet w=2 l=1\n.op\n*@vary x1.w normal sigma=0.1\n*@fail @x1[vth] > 9`,
      HSPICE,
    );
    const { nominal, values } = await simulate(file, [[-1], [1]], options);
    expect([values[0][0] > 0.45, nominal[0] > 0.45, values[1][0] > 0.45]).toEqual([false, true, true]);
  });

  it('reads nets with the names that schematic editors give them', () =>
    check(
      'v1 /out 0 1\nv2 Net-_U1-+_ 0 2\nv3 q<3> 0 3\nv4 bl[0] 0 4\nv5 5 0 5',
      { 'v(/out)': 1, 'v(Net-_U1-+_)': 2, 'v(q<3>)': 3, 'v(bl[0])': 4, 'v(5)': 5 },
      options,
    ));

  it('reads .meas lines with parameters and expressions', () =>
    check(
      `.param half=0.5 stop=5n
       v1 a 0 pwl(0 0 {stop} 1)
       .tran 0.1n {stop}
       .meas tran cross when v(a)=half
       .meas tran again trig v(a) val='half/2' rise=1 targ v(a) val={half} rise=last
       .meas tran peak max par('v(a)*half')
       .measure tran doubled param='cross/half'`,
      { cross: 2.5e-9, again: 1.25e-9, peak: 0.5, doubled: 5e-9, 'v(spare)': 1 },
      options,
    ));
});

describeWith([ngspice], 'reading XSPICE lines', () => {
  it('renames their ports', () =>
    check(
      `.subckt adder o k=2
       va a 0 1
       vb b 0 3
       a1 [a b] %v(o) add
       .model add summer(in_gain=[1 {k}])
       e1 p 0 poly(2) a 0 b 0 0 1 1
       .ends
       x1 out adder`,
      { 'v(out)': 7, 'v(x1.p)': 4 },
      { simulator: 'native' },
    ));
});
