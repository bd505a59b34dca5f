// Specs that are the largest, least or magnitude of smooth parts.
import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { prepare } from '../../server/runs/prepare';
import { openSimulator } from '../../server/simulator/simulator';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice } from '../support/components';
import { describeOnBothEngines, estimate, newFolder, sigmalens, writeNetlist } from '../support/netlists';
import { expectAgreement } from '../support/statistics';

const SOURCES = 'va a 0 1\nvb b 0 2\nvc c 0 3\n*@vary v* normal sigma=0.1';
const VECTOR = 'let y = vector(3)\nlet y[0] = v(a) - 1\nlet y[1] = v(b) - 2\nlet y[2] = v(c) - 3';
const control = (commands: string) => `.control\nop\n${commands}\n.endc`;

/** For each way, the values of its conditions at nominal. */
async function waysOf(lines: string, options = {}) {
  const plan = prepare({ file: writeNetlist(`${SOURCES}\n${lines}`), options });
  const simulator = await openSimulator(plan.design, plan.specs, plan.options, { notify() {} });
  await simulator.close();
  const parts = simulator.checked.parts?.nominal;
  return simulator.ways.map(({ conditions }) =>
    conditions.map((condition) => Number(condition(parts).toFixed(6)) + 0),
  );
}

describeWith([ngspice], 'the ways to break a limit', () => {
  it.each([
    ['.op\n*@fail max(v(a), v(b)) > 5', [[4], [3]]],
    ['.op\n*@fail min(v(a), v(b)) > 5', [[4, 3]]],
    ['.op\n*@fail -2*min(v(a), v(b)) > 0', [[2], [4]]],
    ['.op\n*@fail abs(v(a) - v(b)) > 5', [[6], [4]]],
    ['.op\n*@fail max(v(a), v(b)) outside 0 5', [[1, 2], [4], [3]]],
    [
      '.op\n*@fail min(max(v(a), v(b)), v(c)) > 5',
      [
        [4, 2],
        [3, 2],
      ],
    ],
    [`${control('let w = max(v(a), v(b))\nlet w = max(w, v(c))/v(b)')}\n*@fail w > 5`, [[4.5], [4], [3.5]]],
    [`${control(`${VECTOR}\nlet e = abs(y[0] + 1)\nlet y = 0`)}\n*@fail e > 5`, [[4], [6]]],
    [`${control(VECTOR)}\n*@fail vecmax(abs(y)) > 5`, Array(6).fill([5])],
    [
      ".dc va 0 1 1\n.meas dc p max v(b)\n.meas dc q max v(c)\n.meas dc w param='max(p,q)'\n*@fail w > 5",
      [[3], [2]],
    ],
  ])('of %j', async (lines, ways) => expect(await waysOf(lines)).toEqual(ways));

  it.each([
    ['has no kink', '.op\n*@fail v(a) + v(b) > 5'],
    [
      'is complex',
      'vd d 0 dc 0 ac 1\n.control\nac lin 3 1 3\nlet w = vecmax(abs(v(d)))\n.endc\n*@fail w > 5',
    ],
    [
      'is changed in a loop',
      `${control('let w = max(v(a), v(b))\nrepeat 2\nlet w = w + 1\nend')}\n*@fail w > 9`,
    ],
  ])('are left to the scouts where the spec %s', async (_, lines) => expect(await waysOf(lines)).toEqual([]));

  it('are not read for another method', async () =>
    expect(await waysOf('.op\n*@fail max(v(a), v(b)) > 5', { method: 'subset' })).toEqual([]));
});

describeOnBothEngines('a run with parts', ({ simulator }) => {
  it('finds all the regions from one gradient, resumes and replays', async () => {
    const file = writeNetlist(
      `${SOURCES}\n${control(`${VECTOR}\nlet worst = vecmax(abs(y))`)}\n*@fail worst > 0.5`,
    );
    const out = newFolder();
    const whole = await estimate(file, '--out', out, '--simulator', simulator);
    expectAgreement(whole, 6 * normalTail(5));
    expect([whole.status, whole.guidance.regions.length, whole.simulations < 480]).toEqual([
      'converged',
      6,
      true,
    ]);

    const journal = join(out, 'samples.bin');
    truncateSync(journal, Math.floor(readFileSync(journal).length / 20));
    expect(await estimate(file, '--out', out, '--simulator', simulator, '--resume')).toEqual(whole);
    const replayed = JSON.parse((await sigmalens(['replay', out, '--json'])).stdout);
    expect(replayed.fails).toBe(true);
  });
});
