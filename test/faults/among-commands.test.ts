// Dot lines and resets inside .control, against plain ngspice, and commands that the embedded engine must get through.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { Problems } from '../../server/netlist/problems';
import { warnOfResets } from '../../server/study/control/resets';
import { describeWith, ngspice } from '../support/components';
import { describeEmbedded, sigmalens, simulate, studyOf, writeNetlist } from '../support/netlists';

const control = (commands: string) => `.control\n${commands}\n.endc`;

/** Each value that plain ngspice prints. */
async function printedBy(file: string) {
  const { stdout } = await execa('ngspice', ['-b', file], { reject: false, stdin: 'ignore' });
  return [...stdout.matchAll(/^y = (\S+)/gm)].map(([, value]) => Number(value));
}

describeWith([ngspice], 'a dot line among commands', () => {
  const bench = (circuit: string, lines: string) =>
    `i1 0 out 1m\n${circuit}\n${control(`${lines}\nop\nlet y = v(out)\nprint y`)}\n*@vary i1 normal sigma=1%\n*@fail y > 9`;
  const beside = {
    'load.inc': '.param load=2k\n',
    'loads.lib': '.lib low\n.param load=2k\n.endl\n.lib high\n.param load=5k\n.endl\n',
  };

  it.each([
    ['.param load=1k\nr1 out 0 {load}', '.param load=2k', 2],
    ['r1 out 0 {load}', 'if 0\n.PARAM half=1k\n+ load={2*half}\nend', 2],
    ['r1 out 0 {twice(1k)}', '.func twice(x) {2*x}', 2],
    ['r1 out 0 {load}', '.include load.inc', 2],
    ['r1 out 0 {load}', '.lib loads.lib low', 2],
    ['r1 out 0 1k tc1=0.01', '.option temp=127', 2],
    ['r1 out 0 1k tc1=0.01', '.temp 127', 1],
    ['.param hot=127\nr1 out 0 1k tc1=0.01', '.option temp={hot}', 1],
  ])('with %j, %j gives %d', async (circuit, lines, value) => {
    const file = writeNetlist(bench(circuit, lines), beside);
    expect(await printedBy(file)).toEqual([value]);
    expect((await simulate(file)).nominal[0]).toBeCloseTo(value, 9);
    const codes = studyOf(bench(circuit, lines), beside).diagnostics.map(({ code }) => code);
    expect(codes).toEqual(value === 1 ? ['unknown-command'] : []);
  });

  it('is refused where it draws once, and the remedy draws once too', async () => {
    const circuit = 'r1 out 0 {1k+a-a}\nr2 b 0 {1k+a}';
    const among = bench(circuit, '.param a=agauss(0,100,1)');
    expect(studyOf(among).diagnostics).toContainEqual(
      expect.objectContaining({ code: 'uncontrolled-randomness', line: 6 }),
    );
    const cured = bench(`.param a_draw=agauss(0,100,1)\n.param a=a_draw\n${circuit}`, '');
    for (const text of [among, cured]) expect(await printedBy(writeNetlist(text))).toEqual([1]);
    expect(studyOf(cured).variables).toHaveLength(2);
  });
});

const RANDOM = '.param trim=0\nv1 a 0 {agauss(0,1,1)+trim}';
const MEASURE = 'op\nlet y = v(a)\nprint y';
const TRIM = `${MEASURE}\nalterparam trim=0\nreset\n${MEASURE}`;
const resetting = (circuit: string, commands: string) => `${circuit}\n${control(commands)}\n*@fail y > 9`;

function warnedLines(text: string) {
  const [{ design, variables }, problems] = [studyOf(text), new Problems()];
  warnOfResets(design, variables, problems);
  return problems.diagnostics.map(({ line, withholdsVerdict }) => (withholdsVerdict ? -1 : line));
}

describe('a reset', () => {
  it.each([
    ['only starts the sample', RANDOM, `alterparam trim=1\nreset\n${MEASURE}`],
    ['only ends it', RANDOM, `${MEASURE}\nreset`],
    ['starts each turn of a marked loop', RANDOM, `repeat 9\n*@begin\nreset\n${MEASURE}\n*@end\nend`],
    ['has only annotations to draw', '.param trim=0\nv1 a 0 {1+trim}\n*@vary v1 normal sigma=1%', TRIM],
    ['has only a draw that is held', `${RANDOM}\nr1 a 0 1\n*@hold v1\n*@vary r1 normal sigma=1%`, TRIM],
  ])('is no matter where it %s', (_, circuit, commands) => {
    expect(warnedLines(resetting(circuit, commands))).toEqual([]);
  });
});

describeWith([ngspice], 'a reset between analyses', () => {
  it.each([
    ['a trim', RANDOM, TRIM, [9]],
    ['a sweep', RANDOM, `foreach t 0 0\nalterparam trim=$t\nreset\n${MEASURE}\nend`, [7]],
    [
      'a seed ahead of the loop',
      RANDOM,
      `setseed 3\nforeach t 0 0\nalterparam trim=$t\nreset\n${MEASURE}\nend`,
      [8],
    ],
    ['a seed for the second alone', RANDOM, `${MEASURE}\nsetseed 3\nreset\n${MEASURE}`, [9]],
    ['a seed for each', RANDOM, `foreach t 0 0\nalterparam trim=$t\nsetseed 3\nreset\n${MEASURE}\nend`, []],
    ['the remedy', `${RANDOM}\n.option seed=1`, TRIM, []],
  ])('with %s is named just where plain ngspice changes the die', async (_, circuit, commands, lines) => {
    const text = resetting(circuit, commands);
    expect(warnedLines(text)).toEqual(lines);
    expect(new Set(await printedBy(writeNetlist(text))).size).toBe(1 + lines.length);
  });
});

describeEmbedded([], 'commands that would stop the engine', () => {
  it('leave it to give its value', async () => {
    const settings = 'set filetype=ascii appendwrite nopadding\nset moremode height=5\nprint v(out)';
    const questions = 'print\nlet\nsetcirc\nsetplot new';
    const text = readFileSync(join(import.meta.dirname, 'open/embedded-hangs-on-ascii.cir'), 'utf8');
    const file = writeNetlist(
      text.replace(/^.*\n/, '').replace('set filetype=ascii', `${settings}\n${questions}`),
    );
    const { nominal, values } = await simulate(file, [[0], [0]], { simulator: 'embedded', jobs: 1 });
    for (const value of [...nominal, ...values.flat()]) expect(value / 1.74369e-9).toBeCloseTo(1, 5);
  });

  it('end at the time-out, if they never end themselves', async () => {
    const file = writeNetlist(`v1 a 0 1\n${control('op\nwhile 1\nlet y = 1\nend')}`);
    expect(await sigmalens(['nominal', file, '--simulator', 'embedded', '--timeout', 0.5])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(/did not finish in time.*install a native one.*--timeout/),
    });
  });
});
