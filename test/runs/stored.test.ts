import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { Sources } from '../../server/netlist/text/sources';
import { writeCsv } from '../../server/runs/exports/csv';
import { readChecked } from '../../server/runs/folder/snapshot';
import { isStale, listRuns, openRun } from '../../server/runs/folder/store';
import { describeWith, ngspice, root, shared, sharedCases } from '../support/components';
import { newFolder, sigmalens, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';
import { REFINED_SAMPLES } from '../../server/simulator/checks/before-sampling';

async function runOf(file: string, ...args) {
  const out = newFolder();
  const { stdout } = await sigmalens(['estimate', file, '--json', '--out', out, ...args]);
  return { out, result: JSON.parse(stdout) };
}

/** Replays a sample in plain ngspice, in an empty folder. */
async function replay(out: string, sample) {
  const replayed = JSON.parse((await sigmalens(['replay', out, '--sample', sample, '--json'])).stdout);
  const file = join(newFolder(), 'replay.cir');
  writeFileSync(file, (await sigmalens(['replay', out, '--sample', sample])).stdout);
  const { stdout } = await execa('ngspice', ['-b', file], {
    cwd: dirname(file),
    env: { HOME: dirname(file), OMP_NUM_THREADS: '1' },
  });
  const printed = (name) =>
    Number(
      stdout
        .split('\n')
        .find((line) => line.startsWith(`${name} `))
        .split('=')[1],
    );
  return { ...replayed, printed };
}

describeWith([ngspice], 'a stored run', () => {
  it('replays its samples to the same measurement', async () => {
    const { out, result } = await runOf(join(root, 'examples/sram-read.cir'));
    const [likeliest, worst, clicked] = await Promise.all(
      ['likeliest', 'worst', result.guidance.regions[0].sample].map((sample) => replay(out, sample)),
    );
    for (const { printed, values, fails } of [likeliest, worst, clicked]) {
      expect(fails).toBe(true);
      expectClose(printed('vblb') - printed('vbl'), values.weak_read, 1e-5);
    }
    expect(worst.values.weak_read).toBeLessThan(likeliest.values.weak_read);
    expect((await sigmalens(['replay', out, '--sample', 99999])).exitCode).toBe(2);
  });

  it('replays and exports after its netlist is gone, with names kept as text', async () => {
    const file = writeNetlist(
      'v1 a 0 1\nv2 b a 0\n.op\n*@vary v1 v2 uniform tol=0.5\n*@correlate v1 v2 0.5\n*@fail =cmd: v(b) > 1.5',
    );
    const { out, result } = await runOf(file, '--method', 'mc');
    rmSync(file);
    const { printed, values } = await replay(out, 'worst');
    expectClose(printed('v(b)'), values['=cmd']);

    writeCsv(out, join(out, 'samples.csv'));
    const [header, ...rows] = readFileSync(join(out, 'samples.csv'), 'utf8').trim().split('\n');
    expect(header).toBe("sample,fails,'=cmd,v1,v2");
    expect(rows).toHaveLength(
      result.simulations -
        readChecked(out).simulations -
        REFINED_SAMPLES -
        result.audit.samples.length -
        // Each challenge is simulated twice, and one run reads the variables back.
        (2 * result.audit.challenges.length + 1) +
        result.guidance.simulations -
        // Those for the waveforms are no new samples.
        2,
    );
    for (const [, fails, total, v1, v2] of rows.map((row) => row.split(',').map(Number))) {
      expect(total).toBeCloseTo(v1 + v2, 9);
      expect(fails).toBe(Number(total > 1.5));
    }
  });

  it('is listed beside its netlist, and goes stale with an include', async () => {
    const file = writeNetlist('.inc part.inc\n.op\n*@vary v1 normal sigma=1\n*@fail v(a) > 1', {
      'part.inc': 'v1 a 0 1\n',
    });
    await sigmalens(['estimate', file]);
    const [{ record, result }] = listRuns(file);
    expect([result.kind, isStale(record, new Sources())]).toEqual(['estimate', false]);
    writeFileSync(join(dirname(file), 'part.inc'), 'v1 a 0 2\n');
    expect(isStale(record, new Sources())).toBe(true);
  });
});

describeWith([ngspice, sharedCases], 'a stored run on a PDK', () => {
  it('replays without the PDK or its .spiceinit', async () => {
    const file = writeNetlist(
      `.lib ${shared}/models/sky130A/core.lib.spice tt_mm
       vg g 0 0.7
       xn g g 0 0 sky130_fd_pr__nfet_01v8 w=200 l=0.5 nf=100
       .control\nop\nlet drawn = -i(vg)\n.endc
       *@fail big: drawn > 0`,
      { '.spiceinit': 'set ngbehavior=hsa\nset ng_nomodcheck\n' },
    );
    const { printed, values } = await replay((await runOf(file, '--max-sims', 10)).out, 3);
    expectClose(printed('drawn'), values.big, 1e-9);
  });
});

it('a folder that is no run, or a newer one, is refused by name', () => {
  const folder = newFolder();
  expect(() => openRun(folder)).toThrow(/not a run's folder/);
  writeFileSync(join(folder, 'run.json'), '{"format": 99}');
  expect(() => openRun(folder)).toThrow(/newer SigmaLens/);
  writeFileSync(join(folder, 'run.json'), '{"form');
  expect(() => openRun(folder)).toThrow(/Cannot read .*run\.json/);
});
