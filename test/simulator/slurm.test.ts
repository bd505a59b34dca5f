import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { describeWith, ngspice, root } from '../support/components';
import { estimate, newFolder, sigmalens, writeNetlist, writeProgram } from '../support/netlists';
import { examplesIn } from '../support/pages';
import { until, progressIn } from '../support/processes';
import { slurm, startCluster } from '../support/slurm';

const RC = `.inc parts.inc\nv1 a 0 pwl(0 0 1p 1)\n.tran 2p 2n\n.meas tran t when v(b)=0.5
  *@vary r1 c1 normal sigma=3%\n*@fail slow: t > 0.8n\n*@estimate rel-error=0.025`;

describeWith([ngspice, ...slurm], 'on a two-node Slurm', () => {
  let cluster;
  let file: string;
  let local;
  beforeAll(async () => {
    file = writeNetlist(RC, { 'parts.inc': 'r1 a b 1k\nc1 b 0 1p\n' });
    [cluster, local] = await Promise.all([startCluster(), estimate(file)]);
  });
  afterEach(() => until(() => cluster.jobs(), []));
  afterAll(() => cluster?.stop());

  const start = (out: string, ...args) =>
    sigmalens(['estimate', file, '--json', '--out', out, '--simulator', 'slurm', ...args], {
      env: cluster.env,
    });
  const endless = (out: string, ...args) => start(out, '--rel-error', 1e-4, '--max-sims', 1e8, ...args);

  async function expectAsLocal(run) {
    const { stdout, exitCode } = await run;
    expect({ ...JSON.parse(stdout), exitCode }).toEqual({
      ...local,
      simulator: { ...local.simulator, kind: 'slurm' },
    });
  }

  it('sizes a circuit as it does locally', async () => {
    const args = ['size', join(root, 'test/cases/sizing/centre.cir'), '--json', '--jobs', 2];
    const here = await sigmalens([...args, '--out', newFolder()]);
    const there = await sigmalens([...args, '--out', newFolder(), '--simulator', 'slurm'], {
      env: cluster.env,
    });
    expect(JSON.parse(there.stdout).status).toBe('met');
    expect(there.stdout.replaceAll('"slurm"', '"native"')).toBe(here.stdout);
  });

  it('gives the local result, though one task never starts, one is killed and one is pre-empted', async () => {
    const out = newFolder();
    const run = start(out, '--jobs', 3);
    await progressIn(out);
    const running = (await cluster.jobs('%i %T')).filter((job) => job.endsWith('RUNNING'));
    expect(await cluster.run('scancel', running[0].split(' ')[0])).toMatchObject({ exitCode: 0 });
    await progressIn(out);
    expect(await cluster.run('srun', '--partition=urgent', '--nodes=2', 'true')).toMatchObject({
      exitCode: 0,
    });
    await expectAsLocal(run);
  });

  it('waits for workers that start late, and passes its options on', async () => {
    await cluster.run('scontrol', 'update', 'PartitionName=urgent', 'State=DOWN');
    const run = start(
      newFolder(),
      '--jobs',
      2,
      '--partition',
      'urgent',
      '--time',
      '0:30:00',
      '--account',
      'chips',
    );
    await until(() => cluster.jobs('%T %P %l %a'), Array(2).fill('PENDING urgent 30:00 chips'));
    await cluster.run('scontrol', 'update', 'PartitionName=urgent', 'State=UP');
    await expectAsLocal(run);
  });

  it('hands ngspice its environment where the site exports none', async () => {
    const args = [
      'estimate',
      file,
      '--json',
      '--method',
      'mc',
      '--max-sims',
      40,
      '--no-guidance',
      '--jobs',
      1,
    ];
    const here = await sigmalens([...args, '--out', newFolder()]);
    const there = await sigmalens([...args, '--out', newFolder(), '--simulator', 'slurm'], {
      env: { ...cluster.env, SLURM_EXPORT_ENV: 'NONE', SRUN_EXPORT_ENV: 'NONE' },
    });
    expect(there.stdout.replaceAll('"slurm"', '"native"')).toBe(here.stdout);
  });

  it("runs the manual's example", async () => {
    const args = examplesIn('docs/slurm.md')[0].text.trim().split(' ').slice(1);
    const { stdout } = await sigmalens([...args, '--out', newFolder()], { env: cluster.env, cwd: root });
    expect(stdout).toMatch(/converged\n.* on slurm ngspice/);
  });

  it.each(['SIGINT', 'SIGKILL'])('releases its allocation on %s', async (signal) => {
    const out = newFolder();
    const run = endless(out, '--jobs', 3);
    await progressIn(out);
    await until(async () => (await cluster.jobs('%T %N')).sort(), ['PENDING ', 'RUNNING one', 'RUNNING two']);
    run.kill(signal);
    await run;
    await until(() => cluster.jobs(), []);
  });

  it('says that it waits, and gives up at its limit', async () => {
    await cluster.run('scontrol', 'update', 'PartitionName=urgent', 'State=DOWN');
    const ended = await start(newFolder(), '--partition', 'urgent', '--wait', 2);
    await cluster.run('scontrol', 'update', 'PartitionName=urgent', 'State=UP');
    expect(ended).toMatchObject({
      exitCode: 3,
      stderr: expect.stringMatching(/still in Slurm's queue[^]*no worker in 2 s/),
    });
  });

  const inAllocation = (nodes: number, ...args) =>
    cluster.run(
      'salloc',
      `--nodes=${nodes}`,
      process.execPath,
      join(root, 'dist/cli.js'),
      'estimate',
      file,
      '--json',
      '--out',
      newFolder(),
      '--simulator',
      'slurm',
      ...args,
    );

  it('makes jobs of its own from inside an allocation', async () => {
    const run = inAllocation(1, '--jobs', '2');
    await until(async () => (await cluster.jobs()).sort(), ['PENDING', 'RUNNING']);
    await expectAsLocal(run);
  });

  it('works inside an allocation that leaves no room for them', () =>
    expectAsLocal(inAllocation(2, '--wait', '8')));

  it('lets a slow srun give its job back', async () => {
    const released = join(newFolder(), 'released');
    const srun = writeProgram(
      `while [ "$1" != /bin/sh ]; do shift; done\ntrap 'sleep 6; touch ${released}; exit' TERM\n"$@"\nsleep 1`,
      'srun',
    );
    const args = ['nominal', file, '--simulator', 'slurm'];
    expect(await sigmalens(args, { env: { PATH: `${dirname(srun)}:${process.env.PATH}` } })).toMatchObject({
      exitCode: 0,
    });
    expect(existsSync(released)).toBe(true);
  });

  it.each([
    [['--partition', 'nowhere'], /invalid partition/i],
    [['--ngspice', '/no/such/ngspice'], /no\/such\/ngspice/],
  ])("exits 3 with Slurm's words for %j", async (args, words) => {
    expect(await start(newFolder(), '--jobs', 1, ...args)).toMatchObject({
      exitCode: 3,
      stderr: expect.stringMatching(words),
    });
  });
});
