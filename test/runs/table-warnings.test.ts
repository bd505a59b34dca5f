// What estimate warns of reaches every table and file, and nothing passes there that has not passed.
import { getEventListeners } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { summarizeSizing } from '../../server/cli/sizing-summary';
import { summarizeTable } from '../../server/cli/table-summary';
import type { Estimate, Warning } from '../../server/protocol/estimate';
import type { RunOptions } from '../../server/protocol/options';
import type { CornerTable } from '../../server/protocol/result';
import { describeWarning, gatherWarnings } from '../../server/protocol/row-warnings';
import type { RunRequest } from '../../server/protocol/run';
import type { Sizing } from '../../server/protocol/sizing';
import { writeCsv } from '../../server/runs/exports/csv';
import { run } from '../../server/runs/run';
import type { RunHooks } from '../../server/runs/session';
import { doubtsFrom } from '../../server/runs/sign-off/bulk';
import { writeSignOff } from '../../server/runs/sign-off/files';
import { partOf, seenOnlyIn } from '../../server/runs/sign-off/joint';
import { describeWith, ngspice } from '../support/components';
import { newFolder, studyOf, writeNetlist } from '../support/netlists';
import { estimate, noFailureSeen } from '../webview/estimates';

const circuit = (...lines: string[]) =>
  `.param shift=0 area=1\nv1 a 0 {shift}\nv2 b 0 0\nv3 c 0 1\nr3 c 0 1k\n.op
  *@vary v1 v2 normal sigma={1/sqrt(area)}\n${lines.join('\n')}`;
const SPECS = ['*@fail first: v(a) > 7 max=1e-6', '*@fail second: v(b) < -8 max=1e-6'];
const TUNE = ['*@tune param:area 1 4 step=1', '*@minimize area'];

async function ran<Result>(
  kind: RunRequest['kind'],
  file: string,
  options: Partial<RunOptions> = {},
  hooks: RunHooks = {},
) {
  const { result, folder } = await run(
    { kind, file, options: { out: newFolder(), jobs: 1, ...options } },
    hooks,
  );
  return { result: result as Result, folder: folder! };
}

/** Each way in which a table is written, with the escapes of its format undone. */
function formsOf({ result, folder }: { result: CornerTable | Sizing; folder: string }) {
  const written = (write: (file: string) => void): string => {
    const file = join(newFolder(), 'file');
    write(file);
    return readFileSync(file, 'utf8');
  };
  return {
    text: (result.kind === 'sizing' ? summarizeSizing(result) : summarizeTable(result)).join('\n'),
    markdown: written((file) => writeSignOff(folder, 'markdown', file)).replace(/\\(.)/g, '$1'),
    junit: written((file) => writeSignOff(folder, 'junit', file)).replace(/&#(\d+);/g, (_, code) =>
      String.fromCharCode(Number(code)),
    ),
    csv: written((file) => writeCsv(folder, file)).replaceAll('""', '"'),
  };
}

describeWith([ngspice], 'a sign-off and a sizing', () => {
  it.each(['signoff', 'sizing'] as const)("carry estimate's warnings into every form: %s", async (kind) => {
    const file = writeNetlist(
      circuit(...SPECS, '*@vary r3 normal sigma=1%', ...TUNE, '*@corner c: shift=0, 1'),
    );
    const { warnings } = (await ran<Estimate>('estimate', file, { corner: 'c/0' })).result;
    expect(warnings.map(({ code }) => code)).toContain('idle-variable');
    const finished = await ran<CornerTable | Sizing>(kind, file);
    const forms = formsOf(finished);
    for (const { message } of warnings) {
      for (const form of Object.values(forms)) expect(form).toContain(message);
      for (const form of [forms.text, forms.markdown]) expect(form.split(message)).toHaveLength(2);
    }
  });

  it('names a spec that nothing moves in its own row alone', async () => {
    const finished = await ran<CornerTable>(
      'signoff',
      writeNetlist(circuit(SPECS[0], '*@fail still: v(c) > 2 max=1e-6')),
    );
    for (const { spec, requirement, warnings } of finished.result.rows) {
      expect(requirement!.unmoved).toEqual(spec === 'still' ? ['still'] : undefined);
      expect(warnings.some(({ code }) => code === 'unmoved-spec')).toBe(spec === 'still');
    }
    for (const form of Object.values(formsOf(finished))) expect(form).toContain('PASS, no variable moves it');
  });

  it.each(['signoff', 'sizing'] as const)('show a withheld verdict with its reason: %s', async (kind) => {
    const undoing = '.control\nalter v1 dc=0\nop\n.endc';
    const finished = await ran<CornerTable | Sizing>(
      kind,
      writeNetlist(circuit(...SPECS, ...TUNE, undoing)),
      {
        maxSims: 600,
      },
    );
    const reason = finished.result.rows[0].warnings.find(({ withholdsVerdict }) => withholdsVerdict)!;
    const forms = formsOf(finished);
    for (const form of Object.values(forms)) {
      expect(form).toContain(`WITHHELD (${reason.code})`);
      expect(form).toContain(reason.message);
      expect(form).not.toMatch(/PASS|,pass,|\bMET\b/);
    }
    expect(forms.junit).toContain(`>The verdict is withheld. ${reason.message}`);
    expect(forms.junit).toMatch(/tests="(\d)" failures="0" errors="\1"/);
  });

  it.each(['signoff', 'sizing'] as const)('say that they were cancelled: %s', async (kind) => {
    const stop = new AbortController();
    const file = writeNetlist(circuit(SPECS[0], ...TUNE, '*@corner c: shift=0,1'));
    const onProgress: RunHooks['onProgress'] = ({ phase }) => /first at c\/0:/.test(phase) && stop.abort();
    const finished = await ran<CornerTable | Sizing>(kind, file, {}, { signal: stop.signal, onProgress });
    const { csv, ...forms } = formsOf(finished);
    for (const form of Object.values(forms))
      expect(form).toMatch(/was cancelled[^]*0,1|0,1[^]*was cancelled/);
    expect(forms.junit).toMatch(/name="the whole run">\s+<error message=".*">The run was cancelled/);
    expect(csv).not.toMatch(kind === 'sizing' ? /status,met/ : /,pass,/);
  });

  it('leave no listener on their signal, which Node would warn of after ten rows', async () => {
    const { signal } = new AbortController();
    await ran('signoff', writeNetlist(circuit(SPECS[0])), {}, { signal });
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  it('gives a JUnit failure its reason as a body', async () => {
    const { junit } = formsOf(await ran('signoff', writeNetlist(circuit('*@fail often: v(a) > 1 max=1e-6'))));
    expect(junit).toMatch(
      /<failure message="[^"]+">The rate is 0\.\d+ against max=1.00e-6\.\n[^<]*Verdict: FAIL/,
    );
  });

  it('advise no budget for a rate on its max=, and what they advise settles it', async () => {
    const onMax = (max: string) => writeNetlist(circuit(`*@fail edge: v(a) > 4.753424 max=${max}`));
    const { warnings } = (await ran<CornerTable>('signoff', onMax('1e-6'), { guidance: false })).result;
    expect(warnings).toEqual([{ code: 'open-rows', message: expect.stringContaining('No budget will') }]);
    expect(warnings![0].message).not.toContain('--max-sims');
    const easier = /allow max=(\S+)/.exec(warnings![0].message)![1];
    const { rows } = (await ran<CornerTable>('signoff', onMax(easier), { guidance: false })).result;
    expect(rows[0].requirement!.verdict).toBe('pass');
  });

  it('advise options that settle a row which is only near its max=', async () => {
    const file = writeNetlist(circuit('*@fail near: v(a) > 1.36 max=0.1'));
    const options = { method: 'mc', relError: 0.5, maxSims: 400, guidance: false } as const;
    const { result, folder } = await ran<CornerTable>('signoff', file, options);
    const [, maxSims, relError] = /--max-sims (\d+) --rel-error ([\d.]+)"/.exec(result.warnings![0].message)!;
    const advised = { out: folder, resume: true, maxSims: Number(maxSims), relError: Number(relError) };
    expect((await ran<CornerTable>('signoff', file, advised)).result).toMatchObject({
      rows: [{ requirement: { verdict: 'pass' } }],
      warnings: [],
    });
  });
});

describe('a row', () => {
  const { specs } = studyOf(circuit(...SPECS));
  const doubt: Warning = { code: 'audit-mismatch', message: 'It differs.', withholdsVerdict: true };
  const below = (changes: Partial<Estimate> = {}) =>
    estimate({
      ...noFailureSeen,
      interval: [0, 1e-8],
      requirement: { max: 1e-6, verdict: 'pass' },
      ...changes,
    });

  it('passes on a joint estimate only if that has passed', () => {
    const others: Partial<Estimate>[] = [
      { requirement: { max: 1e-6, verdict: 'undecided' } },
      { status: 'cancelled' },
      { warnings: [doubt] },
    ];
    expect(partOf(below(), specs[0], specs)?.requirement?.verdict).toBe('pass');
    for (const changes of others) expect(partOf(below(changes), specs[0], specs)).toBeUndefined();
  });

  it('inherits a doubt that only the joint estimate met with', () => {
    const joint = below({ warnings: [doubt, { code: 'budget', message: 'Short.' }] });
    expect(seenOnlyIn(joint, [below()])).toMatchObject([{ code: doubt.code, withholdsVerdict: true }]);
    expect(seenOnlyIn(joint, [below(), below({ warnings: [doubt] })])).toEqual([]);
  });

  it('has no Pass that the sample for its mean contradicts', () => {
    const sample = { bulks: [], simulations: 100, failures: { among: 97, counts: [1, 0] } };
    expect(doubtsFrom(sample, 0, below())).toMatchObject([{ code: 'bulk-fails', withholdsVerdict: true }]);
    expect(doubtsFrom(sample, 1, below())).toEqual([]);
    expect(doubtsFrom(sample, 0, below({ interval: [0, 1e-3] }))).toEqual([]);
  });

  it('shares a warning with the other rows that have it', () => {
    const having = { all: /./, spec: /^a/, corner: /hot/, two: /a cold|b hot/ };
    const rows = ['a cold', 'a hot', 'b cold', 'b hot'].map((cell) => {
      const [spec, corner] = cell.split(' ');
      const warnings = Object.entries(having).flatMap(([code, cells]) =>
        cells.test(cell) ? { code, message: code } : [],
      );
      return estimate({ spec, corner, warnings: cell === 'b cold' ? [...warnings, doubt] : warnings });
    });
    const warnings = ['all', 'own'].map((code) => ({ code, message: code }));
    expect(gatherWarnings({ rows, warnings }).map(describeWarning)).toEqual([
      'b at cold (verdict withheld): It differs.',
      'own',
      'Every row: all',
      'a at every corner: spec',
      'a at cold, b at hot: two',
      'every spec at hot: corner',
    ]);
  });
});
