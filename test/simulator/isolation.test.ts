// No sample sees another.
import { expect, it } from 'vitest';
import { describeWith, ngspice } from '../support/components';
import { simulate, writeNetlist } from '../support/netlists';

const SOURCE = 'v1 a 0 dc {agauss(0,1,1)} ac 1 90\nr1 a b 1k tc1=0.01\nv2 b 0 1';
/** Only the first sample takes the branch, and no check before sampling does. */
const rarely = (commands: string) => `op\nif v(a) > 3\n${commands}\nend`;

describeWith([ngspice], 'what one sample does', () => {
  it.each([
    ['a variable', `${rarely('set units=degrees')}\nac lin 1 1 1\nlet y = ph(v(a))`, false],
    ['a flag', `${rarely('set seen')}\nlet y = $?seen`, false],
    ['a variable of .spiceinit', `${rarely('set gain=7')}\nlet y = $gain`, false],
    ['one that it unsets', `${rarely('unset gain')}\nlet y = $?gain`, false],
    ['the temperature', `${rarely('set temp=127')}\nop\nlet y = i(v2)/(v(a)-1)`, false],
    ['an option', `${rarely('option temp=127')}\nop\nlet y = i(v2)/(v(a)-1)`, false],
    ['an altered part', `${rarely('alter v2 = 5')}\nop\nlet y = v(b)`, false],
    ['a function', `define f(x) x\n${rarely('define f(x) 2*x')}\nlet y = f(3)`, false],
    ['the digits', `${rarely('set numdgt=2')}\nlet y = 1/3 + (v(a) gt 3)`, false],
    [
      'a constant vector',
      `let count = 0\n${rarely('setplot const\nlet count = count + 1')}\nlet y = count`,
      false,
    ],
    [
      'a plot',
      `${rarely('op\nlet extra = 1')}\nop\nlet y = 1\nstrcmp later $curplot op2\nlet y = $later`,
      false,
    ],
    ['a variable named as it runs', `let n = 1\n${rarely('set seen{$&n}')}\nlet y = $?seen1`, true],
  ])('is gone in the next: %s', async (_, commands, isFresh) => {
    const file = writeNetlist(`${SOURCE}\n.control\n${commands}\n.endc\n*@fail y > 1e9`, {
      '.spiceinit': 'set gain=2\n',
    });
    const result = await simulate(file, [[4], [0], [0]], { jobs: 1 });
    const [rare, ...later] = result.values.flat();
    expect([later, result.isFresh]).toEqual([[result.nominal[0], result.nominal[0]], isFresh]);
    expect(Math.abs(rare - result.nominal[0])).toBeGreaterThan(0);
  });

  it('is found by the check where no list knows of it', async () => {
    // ngspice's own constants are not put back.
    const file = writeNetlist(`${SOURCE}\n.control\nlet e = e + 1\nop\nlet y = e\n.endc\n*@fail y > 1e9`);
    const { values, notices } = await simulate(file, [[1], [2]], { jobs: 1 });
    expect(values.flat().map((value) => value.toFixed(3))).toEqual(['3.718', '3.718']);
    expect(notices).toMatchObject([{ code: 'process-per-sample', place: { line: 6 } }]);
  });
});
