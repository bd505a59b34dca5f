import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith, ngspice } from '../support/components';
import { describeOnBothEngines, simulate, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';

/** A ramp to 1 + z volts in 1 ns, which crosses 0.5 V only while z > -0.5. */
const RAMP = '.param top=1\nv1 a 0 pwl(0 0 1n {top})\nr1 a 0 1\n*@vary param:top normal sigma=1';
const control = (commands: string) => `.control\n${commands}\n.endc`;

describeOnBothEngines('a testbench', (engine) => {
  const run = async (body: string, points: number[][], options = {}) =>
    (await simulate(writeNetlist(body), points, { ...engine, jobs: 1, ...options })).values.flat();

  it.each([
    ['.meas', '.tran 10p 1n\n.meas tran t when v(a)=0.5'],
    ['.meas param', '.tran 10p 1n\n.meas tran c when v(a)=0.5\n.meas tran t param={c*1}'],
    ['meas', control('tran 10p 1n\nmeas tran t when v(a)=0.5')],
    ['.meas under a command', `.meas tran t when v(a)=0.5\n${control('tran 10p 1n')}`],
    ['meas with a default of 0', control('let t = 0\ntran 10p 1n\nmeas tran t when v(a)=0.5')],
    [
      'let over a stale vector',
      control('let c = 0\nlet t = 0\ntran 10p 1n\nmeas tran c when v(a)=0.5\nlet t = c * 1'),
    ],
    [
      'a condition',
      control('tran 10p 1n\nlet t = 0\nmeas tran c when v(a)=0.5\nif c > 0\nlet t = 0.25n\nend'),
    ],
  ])('never reads an older value for a missing one: %s', async (_, bench) => {
    const [first, missing, again] = await run(`${RAMP}\n${bench}\n*@fail t > 1n`, [[1], [-0.9], [1]]);
    expectClose(first, 0.25e-9, 1e-4);
    expect([missing, again]).toEqual([NaN, first]);
  });

  it('does not let max() hide a missing measurement', async () => {
    expect(
      await run(`${RAMP}\n.tran 10p 1n\n.meas tran t when v(a)=0.5\n*@fail (t > 1n ? 1 : 0) > 0.5`, [[-0.9]]),
    ).toEqual([NaN]);
  });

  it('reads scalars from several analyses and blocks, and starts each sample afresh', async () => {
    const bench = `v1 a 0 1\nr1 a b 1k tc1=0.01\nv2 b 0 0\n*@vary r1 normal sigma=10%
      ${control('op\nlet before = i(v2)\nplot before\nwrite never.raw\ndestroy all')}
      ${control('alter v1 dc=2\noption temp=127\nop\nlet after = i(v2)\nquit\nop')}
      *@fail before > 1\n*@fail after > 1`;
    const values = await run(bench, [[10], [0]]);
    [0.5e-3, 0.5e-3, 1e-3, 1e-3].forEach((expected, i) => expectClose(values[i], expected));
  });

  it('names its plots alike in every sample, and may switch between them', async () => {
    const commands = 'op\nset first = $curplot\nop\nop\nsetplot $first\nlet y = op1.v(a) + op3.v(a)';
    expect(await run(`v1 a 0 {agauss(0,1,1)}\n${control(commands)}\n*@fail y > 99`, [[1], [2], [3]])).toEqual(
      [2, 4, 6].map((value) => expect.closeTo(value, 14)),
    );
  });

  it('follows alterparam', async () => {
    const bench = `.param level=1 gain=2\nv1 a 0 {level*gain}\n*@vary param:gain normal sigma=1
      ${control('op\nlet one = v(a)\nalterparam level = 3\nreset\nop\nlet three = v(a)')}\n*@fail one > 99\n*@fail three > 99`;
    expect(await run(bench, [[1], [2]])).toEqual([3, 9, 4, 12]);
  });

  it('takes one sample out of a Monte Carlo loop', async () => {
    const loop =
      'let gain = 3\nlet n = 0\ndowhile n < 1e6\n*@begin\nreset\nop\nlet y = gain * v(a)\n*@end\nlet n = n + sunif(0) + 1\nend';
    expect(await run(`v1 a 0 {agauss(1,1,1)}\n${control(loop)}\n*@fail y > 99`, [[1], [-2]])).toEqual([
      6, -3,
    ]);
  });

  it('counts an analysis that gives up as unmeasured, though its waveform could be measured', async () => {
    const bench = `.param k=-9\nv1 a 0 pwl(0 0 1n 1)\nb1 b 0 v=sqrt(1-k*v(a))+ln(1-k*v(a))\nr1 b 0 1\n*@vary param:k normal sigma=1
      .tran 10p 1n\n.meas tran top max v(a)\n*@fail top > 2`;
    expect(await run(bench, [[0], [11], [0]])).toEqual([1, NaN, 1]);
  });

  it('times a hung sample out, and carries on', async () => {
    const bench = `v1 a 0 {agauss(0,1,1)}\n${control('op\nlet y = v(a)\nwhile y > 1\nlet spin = 1\nend')}\n*@fail y > 99`;
    expect(await run(bench, [[2], [0.5]], { timeout: 5 })).toEqual([NaN, 0.5]);
  });

  it('reports a nominal run that ngspice rejects at its line', async () => {
    const bench = 'v1 a 0 1\nr1 a 0 1\nc1 a 0 1p nonsense=3\n.op\n*@vary r1 normal sigma=1%\n*@fail v(a) > 2';
    await expect(run(bench, [])).rejects.toMatchObject({
      diagnostics: [{ code: 'nominal-rejected', line: 4, message: expect.stringContaining('nonsense') }],
    });
  });

  it('reports an expression that ngspice cannot read, rather than wait at its question', async () => {
    const bench = 'v1 a 0 1\nr1 a 0 {unheard_of(2)}\n.op\n*@vary v1 normal sigma=1%\n*@fail v(a) > 2';
    await expect(run(bench, [])).rejects.toMatchObject({
      diagnostics: [{ code: 'nominal-rejected', line: 3, message: expect.stringContaining('unheard_of') }],
    });
  });

  it('refuses a waveform where a number is needed', async () => {
    await expect(
      run(`${RAMP}\n${control('tran 10p 1n\nlet y = v(a)')}\n*@fail y > 2`, []),
    ).rejects.toMatchObject({
      diagnostics: [{ line: 8, message: expect.stringContaining('one real number') }],
    });
  });

  it('follows ngspice where it reads the file differently', async () => {
    // With several to a line, ngspice ends each value at its first space.
    const file = writeNetlist(
      '.param p = 1 + 2 q = 3\n.subckt s a\nv1 a 0 {p}\n.ends\nx1 a s\n.op\n*@vary x1.v1 normal sigma=1\n*@fail v(a) > 9',
    );
    expect(await simulate(file, [[0.5]], engine)).toMatchObject({
      nominal: [1],
      values: [[1.5]],
      notices: [{ code: 'as-written' }],
    });
  });
});

describeWith([ngspice], 'commands that reach outside', () => {
  const commands = 'op\nshell touch one\nset x = `touch two`\nop > three';
  const body = `v1 a 0 {agauss(0,1,1)}\n.inc more.inc\n${control(commands)}\n*@fail v(a) > 9`;
  const touched = async (options) => {
    const file = writeNetlist(body, { 'more.inc': '*# shell touch four\n' });
    await simulate(file, [[1]], options);
    return ['one', 'two', 'three', 'four'].filter((name) => existsSync(join(dirname(file), name)));
  };
  it('do not run', async () => expect(await touched({})).toEqual([]));
  it('run when allowed', async () =>
    expect(await touched({ allowShell: true })).toEqual(['one', 'two', 'three', 'four']));
});
