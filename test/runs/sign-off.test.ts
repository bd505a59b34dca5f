import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../../server/runs/run';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice } from '../support/components';
import { newFolder, sigmalens, studyOf, writeNetlist } from '../support/netlists';

/** Two independent outputs of sigma 1, the first shifted by `shift`. */
const outputs = (...lines: string[]) =>
  `.param shift=0 gain=1\nv1 a 0 {shift}\nv2 b 0 0\n.op\n*@vary v1 v2 normal sigma=1\n${lines.join('\n')}`;
const SPECS = ['*@fail first: v(a) > 6 max=1e-6', '*@fail second: v(b) < -7.5 max=1e-6'];

async function signOff(file: string, ...args: (string | number)[]) {
  const folder = newFolder();
  const { stdout, exitCode } = await sigmalens(['signoff', file, '--json', '--out', folder, ...args]);
  return { ...JSON.parse(stdout), exitCode, folder };
}

describeWith([ngspice], 'sign-off', () => {
  it('gives each spec at each corner its bulk, an interval that holds its rate, and its verdict', async () => {
    const file = writeNetlist(outputs(...SPECS, '*@corner <c>|: shift=0, 3', '*@estimate spec=second'));
    const [junit, markdown] = ['a.xml', 'a.md'].map((name) => join(newFolder(), name));
    const { rows, exitCode, simulations } = await signOff(file, '--junit', junit, '--markdown', markdown);
    expect([exitCode, rows.length]).toEqual([1, 4]);
    for (const { spec, conditions, bulk, unit, interval, requirement } of rows) {
      const mean = spec === 'first' && conditions === 'shift=3' ? 3 : 0;
      const sigmas = spec === 'first' ? 6 - mean : 7.5;
      expect([unit, bulk.nominal, requirement.verdict]).toEqual(['V', mean, mean ? 'fail' : 'pass']);
      expect([bulk.mean, bulk.sigma, (3 * bulk.cpk) / sigmas]).toEqual(
        [mean, 1, 1].map((value) => expect.closeTo(value, 1)),
      );
      expect(interval[0] <= normalTail(sigmas) && normalTail(sigmas) <= interval[1]).toBe(true);
    }
    // Where both pass, one estimate serves them.
    expect(new Set(rows.map((row) => row.run)).size).toBe(3);
    expect(simulations).toBeLessThan(1200);
    expect(rows[0].waveforms.moved[0].name).toBe('v(a)');
    expect(readFileSync(junit, 'utf8')).toMatch(
      /tests="4" failures="1" errors="0"[^]*name="first at &#60;c&#62;\|\/3">\s+<failure/,
    );
    expect(readFileSync(markdown, 'utf8')).toMatch(
      /^\| first \| \\<c\\>\\\|\/3 \| shift=3 \| 3 V \|.*\| FAIL \|$/m,
    );
  });

  it('says that the budget left a row undecided, and continues that row alone', async () => {
    const file = writeNetlist(outputs('*@fail near: v(a) > 4.8 max=1e-6', '*@fail far: v(b) > 9 max=1e-3'));
    const junit = join(newFolder(), 'a.xml');
    const first = await signOff(file, '--max-sims', 360, '--rel-error', 0.05, '--junit', junit);
    expect([first.exitCode, first.rows[0].requirement.verdict]).toEqual([1, 'undecided']);
    expect(first.warnings[0].message).toMatch(/2 rows share 360 simulations, and 1 ended undecided/);
    expect(readFileSync(junit, 'utf8')).toContain('errors="1"');
    const more = await signOff(file, '--out', first.folder, '--resume', '--max-sims', 5000);
    expect([more.exitCode, more.warnings, more.rows[1]]).toEqual([0, [], first.rows[1]]);
    expect(more.simulations).toBeLessThan(5000);
  });

  it('resumes to the table of an undisturbed run', async () => {
    const [file, out, stop] = [
      writeNetlist(outputs(...SPECS, '*@corner c: shift=0, 3')),
      newFolder(),
      new AbortController(),
    ];
    const whole = await signOff(file);
    const onProgress = ({ phase }) => /^first, second at c\/3/.test(phase) && stop.abort();
    const cut = await run({ kind: 'signoff', file, options: { out } }, { signal: stop.signal, onProgress });
    expect(cut.result).toMatchObject({ status: 'cancelled', rows: { length: 2 } });
    expect(await signOff(file, '--out', out, '--resume')).toEqual({ ...whole, folder: expect.any(String) });
  });
});

it('a corner line with lists stands for all their combinations', () => {
  const { corners } = studyOf(outputs(SPECS[0], '*@corner pvt: temp=-40,27 gain=2 shift=1.62,{max(1,2)}'));
  expect(corners.map(({ name }) => name)).toEqual([
    'pvt/-40/1.62',
    'pvt/-40/{max(1,2)}',
    'pvt/27/1.62',
    'pvt/27/{max(1,2)}',
  ]);
  expect(corners[3].statements.map(({ text }) => text)).toEqual([
    '.temp 27',
    '.param gain=2',
    '.param shift=2',
  ]);
});

it.each(['shift=1,8', 'shift=4,7u'])('the corner %s is two, with a warning', (settings) => {
  const { diagnostics, corners } = studyOf(outputs(SPECS[0], `*@corner c: ${settings}`));
  expect(diagnostics).toMatchObject([{ code: 'decimal-comma', severity: 'warning', line: 8 }]);
  expect(corners).toHaveLength(2);
});

it.each([
  ['temp=27,27', 'duplicate-name'],
  ['temp=27,warm', 'unknown-parameter'],
  [`temp=${[...Array(257).keys()].join()}`, 'too-large'],
])('the corner %s is an error', (settings, code) => {
  expect(studyOf(outputs(SPECS[0], `*@corner c: ${settings}`)).diagnostics).toMatchObject([
    { code, line: 8 },
  ]);
});
