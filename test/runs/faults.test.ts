import { appendFileSync, cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, expect, it } from 'vitest';
import { readJournal } from '../../server/runs/folder/journal';
import { replaySample } from '../../server/runs/exports/replay';
import { openRun } from '../../server/runs/folder/store';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice, root } from '../support/components';
import { newFolder, sigmalens, simulate, writeNetlist } from '../support/netlists';
import { childrenOf, until, isAlive, journalSize, procfs, progressIn } from '../support/processes';
import { expectAgreement } from '../support/statistics';

// A transient, so that a run lasts long enough to be disturbed.
const RC = `v1 a 0 pwl(0 0 1p 1)\nr1 a b 1k\nc1 b 0 1p\n.tran 2p 2n\n.meas tran t when v(b)=0.5
  *@vary r1 c1 normal sigma=3%\n*@fail slow: t > 0.8n\n*@estimate rel-error=0.06`;

const start = (file: string, out: string, ...args) =>
  sigmalens(['estimate', file, '--json', '--out', out, ...args]);
const resultOf = async (run) => JSON.parse((await run).stdout);
const samplesIn = (out: string, variables = 2) =>
  [...readJournal(out, { variables, subjects: 1 })].map(({ sample }) => sample);

describeWith([ngspice, procfs], 'a disturbed run', () => {
  let file: string;
  let undisturbed;
  beforeAll(async () => {
    file = writeNetlist(RC);
    undisturbed = await resultOf(start(file, newFolder()));
    expect(undisturbed.status).toBe('converged');
  });

  async function expectResumed(out: string) {
    expect(await resultOf(start(file, out, '--resume', '--jobs', 3))).toEqual(undisturbed);
    const samples = samplesIn(out);
    expect(new Set(samples).size).toBe(samples.length);
  }

  it.each(['SIGKILL', 'SIGSEGV', 'SIGSTOP'])('replaces a worker that gets %s', async (signal) => {
    const out = newFolder();
    const run = start(file, out, '--timeout', 4);
    await progressIn(out);
    process.kill(childrenOf(run.pid, 'ngspice')[0], signal);
    expect(await resultOf(run)).toEqual(undisturbed);
  });

  it('resumes after it is killed, twice, with a torn entry', async () => {
    const out = newFolder();
    for (const args of [[], ['--resume']]) {
      const run = start(file, out, ...args);
      await progressIn(out);
      run.kill('SIGKILL');
      expect((await run).signal).toBe('SIGKILL');
      appendFileSync(join(out, 'samples.bin'), 'torn');
    }
    await expectResumed(out);
  });

  it('resumes after it is cancelled', async () => {
    const out = newFolder();
    const run = start(file, out);
    await progressIn(out);
    run.kill('SIGINT');
    expect((await resultOf(run)).status).toBe('cancelled');
    await expectResumed(out);
  });

  it('stops when its disk is full, and resumes', async () => {
    const out = newFolder();
    const command = [
      '-c',
      'ulimit -f 12; exec "$@"',
      'sh',
      process.execPath,
      join(root, 'dist/cli.js'),
      'estimate',
      file,
      '--out',
      out,
    ];
    const { exitCode, stderr } = await execa('bash', command, { reject: false });
    expect([exitCode, stderr]).toEqual([3, expect.stringMatching(/Cannot write .*--resume/)]);
    await expectResumed(out);
  });

  it('simulates nothing when a finished run is resumed', async () => {
    const out = newFolder();
    await start(file, out);
    const size = journalSize(out);
    await expectResumed(out);
    expect(journalSize(out)).toBe(size);
  });

  it('keeps a second run out of its folder, and out of its way elsewhere', async () => {
    const out = newFolder();
    const first = start(file, out, '--rel-error', 1e-3, '--max-sims', 1e7);
    await progressIn(out);
    expect(await start(file, out)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('Another run'),
    });
    first.kill();
    await first;
    const both = await Promise.all([1, 2].map(() => resultOf(sigmalens(['estimate', file, '--json']))));
    expect(both).toEqual([undisturbed, undisturbed]);
  });

  it.each([
    ['ngspice', 'native'],
    ['node', 'embedded'],
  ])('leaves no %s behind, even a hung one after SIGKILL', async (name, simulator) => {
    const hanging = writeNetlist(
      'v1 a 0 {agauss(0,1,1)}\n.control\nop\nlet y = v(a)\nwhile abs(y) > 1\nlet spin = 1\nend\n.endc\n*@fail y > 9',
    );
    const out = newFolder();
    const run = start(hanging, out, '--simulator', simulator, '--max-sims', 200);
    await until(() => existsSync(join(out, 'samples.bin')) && childrenOf(run.pid, name).length > 0);
    const workers = childrenOf(run.pid, name);
    run.kill('SIGKILL');
    await until(() => workers.filter(isAlive), []);
  });
});

describeWith([ngspice], 'a finished run', () => {
  const SOURCE = 'v1 a 0 {agauss(0,1,1)}\nv2 b a {agauss(0,1,1)}\n.op\n*@fail v(b) > 3';

  it.each(['auto', 'mc', 'subset', 'ce'])('of %s goes on to a smaller error', async (method) => {
    const [file, out] = [writeNetlist(SOURCE), newFolder()];
    const first = await resultOf(start(file, out, '--method', method, '--rel-error', 0.25));
    const second = await resultOf(start(file, out, '--resume', '--rel-error', 0.07, '--max-sims', 1e5));
    expect(second).toMatchObject({ method, status: 'converged' });
    expect(second.relativeError).toBeLessThanOrEqual(0.07);
    expect(second.convergence.slice(0, first.convergence.length)).toEqual(first.convergence);
    expectAgreement(second, normalTail(3 / Math.SQRT2));
    expect(replaySample(out, second.guidance.regions[0].sample).fails).toBe(true);
    expect(await resultOf(start(file, out, '--resume'))).toEqual(second);
  });

  it('refuses to resume with another seed or a changed netlist, and is set aside by a new run', async () => {
    const [file, out] = [writeNetlist(`${SOURCE}\n.inc part.inc`, { 'part.inc': '' }), newFolder()];
    const first = await resultOf(start(file, out));
    expect(await start(file, out, '--resume', '--seed', 2)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('--seed 1'),
    });
    writeFileSync(join(dirname(file), 'part.inc'), 'r1 a 0 1\n');
    expect(await start(file, out, '--resume')).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('part.inc changed'),
    });
    await start(file, out, '--seed', 2);
    expect(openRun(join(out, 'previous')).result).toEqual(first);
  });

  it('is found beside its netlist, corners and all', async () => {
    const file = writeNetlist(`${SOURCE}\n*@corner a: temp=0\n*@corner b: temp=50`);
    const first = await resultOf(sigmalens(['estimate', file, '--json', '--corner', 'all']));
    const again = await sigmalens(['estimate', file, '--json', '--resume']);
    expect(JSON.parse(again.stdout)).toEqual(first);
    expect(again.stderr).not.toContain('no run to resume');
  });
});

describeWith([ngspice], 'a stored run of format 1', () => {
  it('opens whole: result, replay and report', async () => {
    const folder = newFolder();
    cpSync(join(root, 'test/fixtures/run-format-1'), folder, { recursive: true });
    const { result } = openRun(folder);
    expect(result).toMatchObject({ kind: 'estimate', spec: 'high', variables: 2 });
    const { netlist, values } = replaySample(folder, 'worst');
    const { stdout } = await execa('ngspice', ['-b'], { input: netlist });
    expect(Number(/v\(out\) = (\S+)/.exec(stdout)[1])).toBeCloseTo(values.high, 9);
    await sigmalens(['report', folder, '--html', join(folder, 'a.html'), '--csv', join(folder, 'a.csv')]);
    expect(readFileSync(join(folder, 'a.html'), 'utf8')).toContain(String(result.probability));
    expect(readFileSync(join(folder, 'a.csv'), 'utf8').trim().split('\n')).toHaveLength(
      samplesIn(folder).length + 1,
    );
  });
});

describeWith([ngspice, procfs], 'a sample that crashes ngspice every time', () => {
  it('is unmeasured, and costs no other', async () => {
    // The script's parent, or the shell between them, is the ngspice that this test started.
    const crash =
      'read -r _ _ _ above _ < /proc/$PPID/stat; for pid in $PPID $above; do grep -q ngspice /proc/$pid/comm && kill -SEGV $pid; done';
    const commands = 'op\nlet y = v(a)\nif y > 1\nshell sh crash.sh\nend';
    const file = writeNetlist(`v1 a 0 {agauss(0,1,1)}\n.control\n${commands}\n.endc\n*@fail y > 9`, {
      'crash.sh': crash,
    });
    expect((await simulate(file, [[0.5], [2], [-1]], { allowShell: true })).values.flat()).toEqual([
      0.5,
      NaN,
      -1,
    ]);
  });
});
