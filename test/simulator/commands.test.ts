// `.control` runs as ngspice runs it.
import { expect, it } from 'vitest';
import { normalTail } from '../../server/stats/normal';
import { loadStudy } from '../../server/study/load';
import { expectRate, jsonOf } from '../faults/fixtures';
import { describeWith, ngspice } from '../support/components';
import { describeOnBothEngines, newFolder, simulate, studyOf, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';
import { execa } from 'execa';

const SOURCE = '.param level=1\nv1 a 0 dc {level} ac 1 sin(0 1 1k)\nr1 a b 1k\nr2 b 0 1k';
const bench = (commands: string, spec: string, more = '') =>
  `${SOURCE}\n${more}\n.control\n${commands}\n.endc\n*@fail ${spec} > 1e9`;

describeOnBothEngines('a draw among the commands', (engine) => {
  const DEFINES =
    'define gauss(nom, rvar, sig) (nom + nom*rvar/sig*sgauss(0))\ndefine unif(nom, rvar) (nom + nom*rvar*sunif(0))\ndefine both(nom) gauss(nom,0.1,1) + unif(0.5,1)';
  it.each([
    ['alter v1 dc = 2*(1+0.1*sgauss(0))', [{ name: 'v1', nominal: 2, sigma: 0.2 }], [2], 2.4],
    ['alter @v1[dc] = gauss(2,0.3,3)', [{ name: 'v1', nominal: 2, sigma: 0.2 }], [-1], 1.8],
    ['let x = unif(2,0.5)\nalter v1 dc = x', [{ name: 'x', distribution: 'uniform' }], [9], 3],
    [
      'alter v1 dc = both(2)',
      [{ distribution: 'normal' }, { name: 'v1#2', distribution: 'uniform' }],
      [1, -9],
      2.2,
    ],
    [
      'alterparam level = agauss(2, 0.6, 3)\nreset',
      [{ name: 'param:level', nominal: 2, sigma: 0.2 }],
      [-1.5],
      1.7,
    ],
  ])('%j is a variable', async (draw, variables, point, value) => {
    const file = writeNetlist(
      bench(`${DEFINES}\nrepeat 100\n*@begin\n${draw}\nop\nlet y = v(a)\n*@end\nend`, 'y'),
    );
    expect(loadStudy(file)).toMatchObject({ diagnostics: [], variables });
    const { values, notices } = await simulate(file, [point, point], { ...engine, jobs: 1 });
    expect(notices).toEqual([]);
    for (const [measured] of values) expectClose(measured, value, 1e-5);
  });
});

describeWith([ngspice], 'a Monte Carlo loop with no marks', () => {
  it('that draws is one sample a turn, which a replay repeats', async () => {
    const commands = `let turn = 0\nset curplot=new\nset store=$curplot\nlet all = unitvec(50)\ndowhile turn < 50\nalter v1 dc = sgauss(0)\nop\nlet y = v(a)
      set last=$curplot\nsetplot $store\nlet all[turn] = {$last}.y\nsetplot $last\nlet turn = turn + 1\nend\nprint mean({$store}.all)`;
    const [file, out] = [writeNetlist(bench(commands, 'y').replace('1e9', '3')), newFolder()];
    expect((await expectRate(file, normalTail(3), ['--out', out])).warnings).toMatchObject([
      { code: 'monte-carlo-loop' },
    ]);
    const { netlist, values } = await jsonOf(['replay', out]);
    const { stdout } = await execa('ngspice', ['-b'], { input: netlist, reject: false });
    expectClose(Number(/^y = (\S+)/m.exec(stdout)[1]), values.spec1);
  });
});

it.each([
  ['let x = rnd(5)', /"rnd"/],
  ['define noisy(a) a*poisson(2)\nlet x = noisy(2)', /"noisy"/],
  ['let x = sgauss(vector(9))', /whole vector/],
  ['let x = 0\nrepeat 9\nlet x = x + sunif(0)\nend', /each turn/],
])('%j is randomness that cannot be controlled', (commands, message) => {
  expect(studyOf(bench(`${commands}\nop`, 'v(a)')).diagnostics).toMatchObject([
    { code: 'uncontrolled-randomness', message: expect.stringMatching(message) },
  ]);
});

describeWith([ngspice], 'a spec', () => {
  it.each([
    ['tf v(b) v1\nop', 'transfer_function', '', 2 / 3],
    ['tf v(b) v1', 'v1#input_impedance', '', 3000],
    ['noise v(b) v1 lin 2 1 2\nop', 'onoise_total', '', Math.sqrt(4 * 1.380649e-23 * 300.15 * (2000 / 3))],
    ['op\nalter v1 dc = 3\nop', 'op2.v(b) - op1.v(b)', '', 4 / 3],
    ['dc v1 0 3 1', 'vecmax(v(b)) / level', '', 2],
    ['dc v1 0 3 1\nlet ramp = v(b)', 'ramp[1]', '', 2 / 3],
    ['ac lin 1 1 1', 'vdb(b)', '', 20 * Math.log10(2 / 3)],
    ['tran 2u 2m\nfourier 1k v(b)', 'fourier11[1][1]', '', 2 / 3],
    ['run', 'fourier11[1][1]', '.tran 2u 2m\n.four 1k v(b)', 2 / 3],
    ['save v(a)\nop', 'v(b)', '', 2 / 3],
    ['op\ny = 3*v(b)', 'y', '', 2],
    ['op\nif v(b) > 0\nwrite never\nelse\nplot b\nend\nlisting\nlet y = v(b)', 'y', '', 2 / 3],
  ])('after %j can name %s', async (commands, spec, more, value) => {
    const file = writeNetlist(bench(commands, spec, `${more}\n*@vary r2 normal sigma=50%`));
    expectClose((await simulate(file, [[2]])).values[0][0], value, 1e-3);
  });
});

describeWith([ngspice], 'alterparam', () => {
  it('reaches the instances of a subcircuit that hold variables', async () => {
    const file = writeNetlist(`.subckt cell a gain=1\nv1 a 0 {gain*agauss(1,1,1)}\n.ends\nx1 a cell\nx2 b cell
      .control\nalterparam cell gain = 3\nreset\nop\n.endc\n*@fail v(a) - v(b) > 99`);
    expect((await simulate(file, [[2, 1]])).values).toEqual([[expect.closeTo(3, 12)]]);
  });

  it('may switch on a branch that holds a variable', async () => {
    const file = writeNetlist(`.param wide=0\n.if (wide)\nv1 a 0 {agauss(5,1,1)}\n.else\nv1 a 0 1\n.endif
      .control\nalterparam wide = 1\nreset\nop\n.endc\n*@fail v(a) > 99`);
    expect((await simulate(file, [[2]])).values).toEqual([[expect.closeTo(7, 12)]]);
  });
});
