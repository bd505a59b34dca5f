// What holds no variable reaches ngspice as it was written.
import { expect, it } from 'vitest';
import { render } from '../../server/simulator/decks/lines';
import { writtenDeck } from '../../server/simulator/decks/written';
import { describeWith, ngspice } from '../support/components';
import { describeOnBothEngines, simulate, studyOf, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';

it('changes only the values that vary, and leaves out only what nothing uses', () => {
  const kept = [
    '.SUBCKT Amp In Out PARAMS: Gain=10 ; a remark',
    'E1 Out 0 TABLE {V(In)*Gain} =',
    '+ (-1,-1) (1,1)',
    'X1 a b Amp',
  ];
  const { design } =
    studyOf(`${kept.slice(0, 3).join('\n')}\n.ends\n.subckt idle a\nr1 a 0 1\n.ends\n${kept[3]}
    b1 a 0 v=2*-v(b)**2+agauss(1,3,3) tc1=0\nr1 b 0 1k tc1=1m\n*@vary r1 normal sigma=1%\n.op\n*@fail v(b) > 1`);
  const lines = render(writtenDeck(design), () => 2).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      ...kept,
      'r1 b 0 1020 tc1=1m',
      'b1 a 0 v={2*-v(b)**2+(sigmalens_agauss((2),1,3,3))} tc1=0',
    ]),
  );
  expect(lines.join()).not.toContain('idle');
});

it.each([
  ['global nodes of PSpice', '.model n npn\nq1 $G_VCC a $G_GND n'],
  ['parameters in one pair of braces', '.subckt s a {r=1 c = 2}\nr1 a 0 {r*c}\n.ends\nx1 a s {r=3}'],
  ['operators that only ngspice knows', 'b1 b 0 v=~(v(a) & 1) ^ 2'],
])('finds no fault in %s', (_, lines) => {
  const { diagnostics } = studyOf(`v1 a 0 1\n${lines}\n.op\n*@vary v1 normal sigma=1\n*@fail v(a) > 9`, {
    '.spiceinit': 'set ngbehavior=psa',
  });
  expect(diagnostics).toEqual([]);
});

describeOnBothEngines('the written deck', (engine) => {
  it('has included files where PSpice is translated only in them', async () => {
    const file = writeNetlist('.include vendor.lib\nv1 a 0 1\nx1 a b gate\n.op\n*@fail v(b) > 9', {
      'vendor.lib':
        '* Vendor\n.subckt gate a b\ne1 b 0 value={if(v(a)>0 & v(a)<2, agauss(3,1,1), 0)}\n.ends\n',
      '.spiceinit': 'set ngbehavior=ps\n',
    });
    expect(await simulate(file, [[1.5]], engine)).toMatchObject({
      nominal: [3],
      values: [[4.5]],
      notices: [],
    });
  });
});

describeWith([ngspice], 'the written deck', () => {
  const BEHAVIOURAL = 'b9 spare 0 v=1';

  it.each([
    ['a call straight after "?"', 'v1 a 0 {1>0?agauss(1,1,1):0}', [2], 3],
    [
      'each mention of a random argument',
      '.func twice(x) {x+10*x}\nv1 a 0 {twice(agauss(0,1,1))}',
      [1, 2],
      21,
    ],
    [
      'a random parameter that also varies',
      '.param p=agauss(1,1,1)\nv1 a 0 {p}\n*@vary param:p normal sigma=10',
      [1, 2],
      13,
    ],
    [
      "an instance's parameter",
      '.subckt s a k=1\nv1 a 0 {2*k}\n.ends\nx1 a s\nx2 b s\n*@vary x1.k normal sigma=1',
      [2],
      6,
    ],
    ['a value without braces', 'v2 b 0 2\ne1 a 0 value = v(b) * agauss(1, 1, 1)', [2], 6],
    [
      'a parameter that only decides an .if',
      '.param p=1\n.if (p > 2)\nv1 a 0 5\n.else\nv1 a 0 4\n.endif\n*@vary param:p normal sigma=1',
      [2],
      5,
    ],
    [
      'a nested subcircuit',
      '.subckt s a\n.subckt t a\nv1 a 0 {agauss(0,1,1)}\n.ends\nx1 a t\n.ends\nx1 b s\nx2 a s',
      [1, 2],
      2,
    ],
    [
      "one device's copy of a model",
      'i1 0 a 1\nr1 a 0 m l=1 w=1\nr2 c 0 m l=1 w=1\n.model m r(rsh=5)\n*@vary r1.rsh normal sigma=1',
      [2],
      7,
    ],
  ])('pins %s', async (_, circuit, point, value) => {
    const result = await simulate(writeNetlist(`${circuit}\n${BEHAVIOURAL}\n.op\n*@fail v(a) > 99`), [point]);
    expect([result.form, result.notices]).toEqual(['lean', []]);
    expectClose(result.values[0][0], value);
  });

  it('holds a call in capitals at nominal, on a line that ngspice takes for the command "cd"', async () => {
    const file = writeNetlist(
      'i1 0 a dc 0 ac 1\ncd a 0 {1+0.1*AGAUSS(0,1,1)}\nr1 a 0 1e9\n.ac lin 3 1 3\n.meas ac y find vm(a) at=1\n*@fail y > 99',
    );
    const result = await simulate(file, [[0]]);
    expect(result.notices).toEqual([]);
    expectClose(result.values[0][0], 1 / (2 * Math.PI), 1e-4);
  });

  it('is altered in place where only top-level parts vary', async () => {
    const file = writeNetlist(
      `.subckt amp a b\nb1 b 0 v=2*v(a)\n.ends\nv1 a 0 1\nx1 a b amp\n*@vary v1 normal sigma=1\n.op\n*@fail v(b) > 99`,
    );
    expect(await simulate(file, [[1], [2]])).toMatchObject({
      form: 'lean',
      alters: true,
      values: [[4], [6]],
    });
  });
});
