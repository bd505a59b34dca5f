import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import type { CodeAction, CompletionList } from 'vscode-languageserver';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice } from '../support/components';
import { estimate, sigmalens, writeNetlist } from '../support/netlists';
import { expectAgreement } from '../support/statistics';
import { connect, eventually } from './client';
import { EXPORTS } from './exports';

const LINES = '*@vary r1 r2 normal sigma=1%\n*@fail high: v(/out) > 0.26 max=1e-3\n*@corner hot: temp=85\n';

describeWith([ngspice], 'a companion file', () => {
  it('is read at the end of its netlist, by either name, and a new one makes a run stale', async () => {
    const file = writeNetlist('.param level=0\nv1 a 0 {level}\n*@vary v1 normal sigma=1', {
      'test.sigma': '.param level=1\nr1 a b 1k\n.op\n*@fail v(b) > 4\n',
    });
    expectAgreement(await estimate(file, '--no-guidance'), normalTail(3));
    const { stdout } = await sigmalens(['check', file.replace('.cir', '.sigma'), '--json']);
    expect(JSON.parse(stdout).specs).toMatchObject([{ file: expect.stringMatching(/test.sigma$/), line: 4 }]);

    const bare = writeNetlist('v1 a 0 0\n.op\n*@vary v1 normal sigma=1\n*@fail v(a) > 1');
    await sigmalens(['estimate', bare, '--max-sims', 20]);
    writeFileSync(join(bare, '../test.sigma'), '.temp 85\n');
    expect((await sigmalens(['estimate', bare, '--resume'])).stderr).toContain('test.sigma changed');
  });

  it('has lenses, errors and completion while its netlist is closed', async () => {
    const client = await connect({ 'a.cir': EXPORTS.kicad, 'a.sigma': LINES });
    client.open('a.sigma');
    const lenses = await client.lenses('a.sigma');
    expect(lenses.map(({ command }) => command.title)).toEqual([
      'Add a spec…',
      'Estimate failure rate',
      'Show distribution',
      'Sign off',
    ]);
    expect((await client.run('a.sigma', { options: { maxSims: 50 } }).result()).netlist).toMatch(/a\.cir$/);
    client.edit('a.sigma', `${LINES}*@vary r3 normal sigma=1%\n*@hold `);
    await eventually(() =>
      expect(client.diagnostics('a.sigma')[0]).toMatchObject({
        code: 'unknown-target',
        range: { start: { line: 3 } },
      }),
    );
    const { items } = await client.request<CompletionList>('completion', 'a.sigma', {
      position: { line: 4, character: 7 },
    });
    expect(items.map(({ label }) => label)).toEqual(['r1', 'r2']);
  });
});

it('gives an export its lenses at the top', async () => {
  const client = await connect({ 'a.cir': EXPORTS.kicad, 'a.sigma': LINES });
  client.open('a.cir');
  expect(
    (await client.lenses('a.cir')).map(({ command, range }) => [command.title, range.start.line]),
  ).toEqual([
    ['Estimate failure rate', 0],
    ['Sign off', 0],
    ['Open a.sigma', 0],
  ]);
});

it('is made by a quick fix in an export', async () => {
  const client = await connect({ 'a.cir': EXPORTS.kicad });
  client.open('a.cir');
  const range = { start: { line: 4, character: 0 }, end: { line: 4, character: 0 } };
  const [{ edit }] = await client.request<CodeAction[]>('codeAction', 'a.cir', {
    range,
    context: { diagnostics: [] },
  });
  expect(edit.documentChanges).toMatchObject([
    { kind: 'create', uri: client.uri('a.sigma') },
    { edits: [{ newText: expect.stringMatching(/\n\*@vary r1 normal sigma=1%\n$/) }] },
  ]);
});
