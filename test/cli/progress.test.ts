import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { contributorsTo } from '../../server/insight/distribution/contributors';
import { formatProgress } from '../../server/protocol/format';
import { run } from '../../server/runs/run';
import { Random } from '../../server/stats/random';
import { describeWith, ngspice, root } from '../support/components';
import { newFolder, sigmalens, writeNetlist } from '../support/netlists';

const source = (spec: string) => writeNetlist(`v1 a 0 0\n.op\n*@vary v1 normal sigma=1\n*@fail ${spec}`);

describeWith([ngspice], 'a run', () => {
  it.each([
    ['auto', 'v(a) > 5'],
    ['mc', 'v(a) > 1.7'],
  ] as const)('by %s expects about as many simulations as it takes', async (method, spec) => {
    const told = [];
    const options = { method, out: newFolder() };
    const { result } = await run(
      { file: source(spec), options },
      { onProgress: (progress) => told.push(progress) },
    );
    const taken = result.simulations + result.guidance.simulations;
    const { expected, simulations } = told.findLast((progress) => progress.simulations < 0.7 * taken);
    expect(expected).toBeGreaterThan(simulations);
    expect(Math.abs(Math.log(expected / taken))).toBeLessThan(Math.log(2));
  });

  it('says a notice once where both outputs meet, and keeps it in a summary that goes elsewhere', async () => {
    const [args, log] = [['estimate', source('v(a) < 1'), '--out', newFolder()], join(newFolder(), 'log')];
    await execa('sh', [
      '-c',
      `"$@" >'${log}' 2>&1`,
      'sh',
      process.execPath,
      join(root, 'dist/cli.js'),
      ...args,
    ]);
    expect(readFileSync(log, 'utf8').match(/fails with no variation/g)).toHaveLength(1);
    expect((await sigmalens(args)).stdout).toContain('fails with no variation');
  });

  it('of a distribution needs four simulations, and fails if it measures nothing', async () => {
    const four = await sigmalens([
      'distribution',
      source('v(a) > 1'),
      '--samples',
      4,
      '--json',
      '--out',
      newFolder(),
    ]);
    expect([four.exitCode, JSON.parse(four.stdout).simulations]).toEqual([0, 4]);
    const none = await sigmalens([
      'distribution',
      // With one variable, an odd number of samples has one at nominal.
      writeNetlist(
        'v1 a b 0\nv2 b 0 0\n.op\n*@vary v* normal sigma=1\n*@fail sqrt(-abs(v(a))-abs(v(b))) > 1',
      ),
      '--samples',
      20,
      '--out',
      newFolder(),
    ]);
    expect([none.exitCode, none.stdout]).toEqual([1, expect.stringContaining('gave no measurement')]);
  });
});

it('progress reads as a forecast, or as the budget where there is none', () => {
  const progress = { simulations: 412, maxSimulations: 20_000 };
  expect(formatProgress({ ...progress, expected: 934, secondsLeft: 130 })).toBe(
    '412 of about 930 simulations, 2 min left',
  );
  expect(formatProgress(progress)).toBe('412 of at most 20,000 simulations');
});

it('contributors are found among more variables than samples, and no idle one is named', () => {
  const points = new Random(1).points(150, 400);
  const found = contributorsTo(
    points,
    points.map((x) => 3 * x[7] - 2 * x[300] + x[2]),
  );
  expect(found).toEqual(
    [7, 300, 2].map((index, i) => ({ index, share: expect.closeTo([9, 4, 1][i] / 14, 2) })),
  );
});
