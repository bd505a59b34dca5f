import { describe, expect, it } from 'vitest';
import { describeOnBothEngines, simulate, studyOf, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';

const SPEC = 'vspec spec 0 1\n.op\n*@fail v(spec) > 2';
const CELLS = `
  .model nch nmos level=54 vth0=0.4 u0=0.05 toxe=2n
  .subckt cell a
  m1 a a 0 0 nch w=1u l=0.25u
  m2 a a 0 0 nch w=4u l=0.25u
  r1 a 0 2k
  .ends
  x1 a cell
  x2 a cell`;

/** `expected` maps each variable's name to its nominal and sigma. */
function check(body: string, expected: Record<string, number[]>) {
  const { variables, diagnostics } = studyOf(`${body}\n${SPEC}`);
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(variables.map(({ name }) => name)).toEqual(Object.keys(expected));
  for (const { name, nominal, sigma } of variables) {
    expectClose(nominal, expected[name][0]);
    expectClose(sigma, expected[name][1]);
  }
}

describe('*@vary', () => {
  it('sizes sigma by each instance', () =>
    check(`${CELLS}\n*@vary x1.m*.delvto normal sigma={2n/sqrt(w*l)}`, {
      'x1.m1.delvto': [0, 4e-3],
      'x1.m2.delvto': [0, 2e-3],
    }));

  it('gives w and l in metres under .option scale', () =>
    check(
      '.option scale=1u\n.model n nmos\nm1 a a 0 0 n w=4 l=1 m=4\n*@vary m1.vto normal sigma={2n/sqrt(w*l*m*nf)}',
      { 'm1.vto': [0, 5e-4] },
    ));

  it('reaches model parameters, for each transistor or for all', () =>
    check(`${CELLS}\n*@vary x*.m1.u0 normal sigma=5%\n*@vary model:nch.toxe normal sigma = 2 %`, {
      'x1.m1.u0': [0.05, 2.5e-3],
      'x2.m1.u0': [0.05, 2.5e-3],
      'model:nch.toxe': [2e-9, 4e-11],
    }));

  it('varies main values, under each distribution', () =>
    check(
      `.param vs=1.2
       v1 a 0 dc {vs} ac 1
       c1 a 0 c=2p
       i1 a 0 -3m
       e1 b 0 a 0 10
       *@vary param:vs uniform tol=30m
       *@vary c1 lognormal sigma=10%
       *@vary i1 e1 normal sigma=1%`,
      { 'param:vs': [1.2, 0.03 / Math.sqrt(3)], c1: [2e-12, 0.1], i1: [-3e-3, 3e-5], e1: [10, 0.1] },
    ));

  it('makes one variable of shared targets', () =>
    check(`${CELLS}\n*@vary x1.r1 x2.r1 normal sigma=1% shared`, { 'x1.r1+x2.r1': [2000, 20] }));

  it('spans levels with **, passing over other kinds of device', () =>
    check(`${CELLS}\n*@vary **.delvto normal sigma=1m\n*@hold x2.* x1.m2`, { 'x1.m1.delvto': [0, 1e-3] }));

  it('applies a line inside a subcircuit to each instance', () =>
    check('.subckt s a k=1\nr1 a 0 1k\n*@vary r1 normal sigma={k}\n.ends\nx1 a s\nx2 a s k=3', {
      'x1.r1': [1000, 1],
      'x2.r1': [1000, 3],
    }));

  it('reaches the transistor inside a wrapper', () =>
    check(
      '.model n nmos level=54\n.subckt fet d w=1u\nm0 d d 0 0 n w={w} l=1u\n.ends\nxn d fet w=4u\n*@vary xn.delvto normal sigma={2n/sqrt(w*l)}',
      {
        'xn.delvto': [0, 1e-3],
      },
    ));
});

describe("the netlist's own random functions", () => {
  it('have their ngspice meanings', () =>
    check(
      'r1 a 0 {agauss(100,6,3)}\nr2 a 0 {gauss(200,0.3,3)}\nr3 a 0 {aunif(100,3)}\nr4 a 0 {unif(200,0.03)}\nr5 a 0 {limit(100,5)}',
      {
        r1: [100, 2],
        r2: [200, 20],
        r3: [100, Math.sqrt(3)],
        r4: [200, 2 * Math.sqrt(3)],
        r5: [100, 5],
      },
    ));

  it('draw a random .param anew at each use, and an alias once', () =>
    check('.param a=agauss(0,1,1) b=a\nv1 x 0 {a-a}\nv2 y 0 {b}\nv3 z 0 {b}', {
      v1: [0, 1],
      'v1#2': [0, 1],
      'param:b': [0, 1],
    }));

  it('draw a value on an X line, and a local model, once for each instance', () =>
    check(
      `.model top d is={agauss(1f,0.1f,1)}
       .subckt s a k=0
       .model own d n={agauss(1,0.01,1)}
       d1 a 0 own
       d2 a 0 own
       d3 a 0 top
       v1 b 0 {k+k}
       .ends
       x1 a s k={agauss(1,0.5,1)}
       x2 a s`,
      { 'x1.k': [1, 0.5], 'x1.own.n': [1, 0.01], 'model:top.is': [1e-15, 1e-16], 'x2.own.n': [1, 0.01] },
    ));

  it('leave out draws that cannot act', () =>
    check(
      `.param off=0 unused=agauss(0,1,1)
       .model idle d n={agauss(1,1,1)}
       .model n.1 nmos level=54 lmin=1u lmax=2u wmin=1u wmax=9u vth0={agauss(0.4,0.01,1)}
       .model n.2 nmos level=54 lmin=2u lmax=3u wmin=1u wmax=9u vth0={agauss(0.5,0.02,1)}
       m1 a a 0 0 n w=2u l=2.5u
       v1 a 0 {1+off*agauss(0,1,1)+gauss(0,1,1)+agauss(0,1,0)+(off ? aunif(0,1) : 0)}`,
      { 'model:n.vth0': [0.5, 0.02] },
    ));

  it('give way to a .func of the same name', () =>
    check('.func agauss(a,b,c) {a}\nr1 a 0 {agauss(1,1,1)+aunif(0,0.3)}', { r1: [1, 0.3 / Math.sqrt(3)] }));
});

describeOnBothEngines('a sample', (options) => {
  const valuesAt = async (body: string, point: number[]) =>
    (await simulate(writeNetlist(`${body}\n.op`), [point], options)).values[0];

  it('moves each distribution, and every use of a parameter', async () => {
    const values = await valuesAt(
      `.param p=2 double={2*p}
       v1 a 0 1
       v2 b 0 1
       v3 c 0 {double+p}
       v4 d 0 {limit(1,0.25)}
       *@vary v1 uniform tol=0.5
       *@vary v2 lognormal sigma=0.5
       *@vary param:p normal sigma=10%
       *@fail v(a) > 9\n*@fail v(b) > 9\n*@fail v(c) > 9\n*@fail v(d) > 9`,
      [1, 2, -1, -0.1],
    );
    [1 + 0.5 * 0.682689492, Math.E, 5.4, 0.75].forEach((expected, i) => expectClose(values[i], expected));
  });

  it("adds a device's own draw to its model's", async () => {
    const values = await valuesAt(
      `.model n nmos vto=0.5 kp=2
       v1 a 0 2
       m1 a a 0 0 n w=1u l=1u
       m2 a a 0 0 n w=1u l=1u
       *@vary m1.vto normal sigma=0.1
       *@vary model:n.vto normal sigma=0.2
       *@fail @m1[id] > 9\n*@fail @m2[id] > 9`,
      [1, 1],
    );
    expectClose(values[0], 1.2 ** 2);
    expectClose(values[1], 1.3 ** 2);
  });

  it('correlates the underlying normals', async () => {
    const body =
      'v1 a 0 0\nv2 b 0 0\n*@vary v1 v2 normal sigma=1\n*@correlate v1 v2 0.6\n*@fail v(a) > 9\n*@fail v(b) > 9\n.op';
    const [[a1, b1], [a2, b2]] = (
      await simulate(
        writeNetlist(body),
        [
          [1, 0],
          [0, 1],
        ],
        options,
      )
    ).values;
    expectClose(a1 * a1 + a2 * a2, 1);
    expectClose(b1 * b1 + b2 * b2, 1);
    expectClose(a1 * b1 + a2 * b2, 0.6);
  });
});
