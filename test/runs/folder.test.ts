import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, it, onTestFinished } from 'vitest';
import { holderOf, lockFolder } from '../../server/runs/folder/lock';
import { run } from '../../server/runs/run';
import { factsOf } from '../../server/system/processes';
import { describeWith, ngspice, program, root, type Component } from '../support/components';
import { newFolder, sigmalens, writeNetlist } from '../support/netlists';
import { procfs } from '../support/processes';

const SOURCE = 'v1 a 0 0\n.op\n*@vary v1 normal sigma=1\n*@fail high: v(a) > 1 max=0.9';
const FEW = { method: 'mc', maxSims: 60, jobs: 1, guidance: false } as const;

function started(command: string, ...args: string[]): number {
  const child = execa(command, args, { reject: false });
  onTestFinished(() => void child.kill());
  return child.pid!;
}

function lockedBy(text: string, hoursAgo = 0): string {
  const folder = newFolder();
  const time = new Date(Date.now() - hoursAgo * 3600e3);
  writeFileSync(join(folder, 'lock'), text);
  utimesSync(join(folder, 'lock'), time, time);
  return folder;
}

const anotherNode = () => started(process.execPath, '-e', 'setTimeout(() => {}, 6e5)');

describe('a lock', () => {
  it('keeps a second run out, in words that the last release reads too', () => {
    const folder = newFolder();
    const unlock = lockFolder(folder);
    const [pid, host] = readFileSync(join(folder, 'lock'), 'utf8').split(' ');
    expect([pid, host]).toEqual([String(process.pid), hostname()]);
    expect(() => lockFolder(folder)).toThrow(`Another run (process ${process.pid} on `);
    unlock();
    expect(holderOf(folder)).toBeUndefined();
  });

  it('holds for a live run of the last release, and for one on another machine', () => {
    expect(holderOf(lockedBy(`${anotherNode()} ${hostname()}`))).toBeDefined();
    expect(holderOf(lockedBy('1 elsewhere', 24))).toBe('1 on elsewhere');
  });

  it('goes by the time where the system gives no birth', () => {
    const pid = anotherNode();
    expect(holderOf(lockedBy(`${pid} ${hostname()} ${Date.now()}`, 24))).toBeDefined();
    expect(holderOf(lockedBy(`${pid} ${hostname()} ${Date.now() - 3600e3}`))).toBeUndefined();
  });
});

describeWith(
  [procfs, program('sleep'), program('ps')],
  'a lock whose number has been given out again',
  () => {
    it.each<[string, () => string]>([
      ['to a later node', () => lockedBy(`${anotherNode()} ${hostname()}`, 1)],
      ['to ourselves, as in a container', () => lockedBy(`${process.pid} ${hostname()}`, 24)],
      ['to another program', () => lockedBy(`${started('sleep', '600')} ${hostname()}`)],
      [
        'within the second',
        () => lockedBy(`${anotherNode()} ${hostname()} ${Date.now()} ${factsOf(1)!.birth}`),
      ],
    ])('is taken over: %s', (_, make) => {
      const folder = make();
      lockFolder(folder);
      expect(holderOf(folder)).toBe(`${process.pid} on ${hostname()}`);
    });

    it('is told by ps as by /proc', () => {
      const pid = started('sleep', '600');
      const [asked, read] = [factsOf(pid, 'darwin')!, factsOf(pid)!];
      expect(asked).toMatchObject({ command: 'sleep 600', isZombie: false });
      expect(Math.abs(asked.started - read.started)).toBeLessThan(5000);
    });
  },
);

const isRoot = process.getuid?.() === 0;
const ordinaryRights: Component = isRoot ? program('setpriv') : program('chmod');

/** Root may write anywhere, unless it gives that right up. */
function asOrdinaryUser(args: string[], env = {}) {
  const dropping = isRoot ? ['setpriv', '--bounding-set=-dac_override', '--inh-caps=-dac_override'] : [];
  const [command, ...rest] = [...dropping, process.execPath, join(root, 'dist/cli.js'), ...args];
  return execa(command, [...rest, '--jobs', '1', '--json'], { reject: false, env });
}

async function makeReadOnly(path: string) {
  await execa('chmod', ['-R', 'a-w', path]);
  onTestFinished(async () => void (await execa('chmod', ['-R', 'u+w', path])));
}

function contentsOf(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  return names.map((name) => [
    name,
    statSync(join(folder, name)).isFile() && readFileSync(join(folder, name), 'latin1'),
  ]);
}

describeWith([ngspice, ordinaryRights], 'a resume in a read-only place', () => {
  it('is refused with a remedy that works, and changes nothing', async () => {
    const [file, out, copy] = [writeNetlist(SOURCE), newFolder(), newFolder()];
    await run({ file, options: { ...FEW, out } });
    writeFileSync(join(out, 'lock'), `${2 ** 30} ${hostname()}`);
    await makeReadOnly(out);
    const before = contentsOf(out);
    const resume = (folder: string) =>
      asOrdinaryUser(['estimate', file, '--resume', '--max-sims', '200', '--out', folder]);
    expect(await resume(out)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(/^error: Cannot resume .*: it is read-only.*writable copy/),
    });
    expect(contentsOf(out)).toEqual(before);
    cpSync(out, copy, { recursive: true });
    await execa('chmod', ['-R', 'u+w', copy]);
    expect(JSON.parse((await resume(copy)).stdout).simulations).toBeGreaterThan(FEW.maxSims);
  });

  it("names the one file of a table's row that is in the way", async () => {
    const [file, out] = [writeNetlist(SOURCE), newFolder()];
    await run({ kind: 'signoff', file, options: { ...FEW, out } });
    await makeReadOnly(join(out, '1-high/samples.bin'));
    expect(await asOrdinaryUser(['signoff', file, '--resume', '--out', out])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('1-high/samples.bin is read-only'),
    });
  });

  it('finds the run of a read-only netlist among the temporary folders', async () => {
    const [file, TMPDIR] = [writeNetlist(SOURCE), newFolder()];
    await makeReadOnly(dirname(file));
    const args = ['estimate', file, '--method', 'mc', '--max-sims', '60', '--no-guidance', '--resume'];
    expect((await asOrdinaryUser(args, { TMPDIR })).stderr).toContain('no run to resume');
    expect((await asOrdinaryUser(args, { TMPDIR })).stderr).not.toContain('no run to resume');
    expect(readdirSync(TMPDIR).filter((name) => name.startsWith('sigmalens-test-'))).toHaveLength(1);
  });
});

describeWith([ngspice], 'a rawfile', () => {
  it.each([`it's "A" $b !c; é`, 'a{b,c} `d` \\e'])('is written with %s in every path', async (name) => {
    const folder = join(newFolder(), name);
    mkdirSync(folder);
    const [file, out, raw] = [`${name}.cir`, 'run', `${name}.raw`].map((own) => join(folder, own));
    cpSync(writeNetlist(SOURCE), file);
    await run({ file, options: { ...FEW, out } });
    for (const allowing of [[], ['--allow-shell']]) {
      const replayed = await sigmalens(['replay', out, '--raw', raw, ...allowing], {
        env: { TMPDIR: folder },
      });
      expect(replayed).toMatchObject({ exitCode: 0, stderr: '' });
      expect(readFileSync(raw, 'latin1')).toContain('Plotname: Operating Point');
    }
    expect(existsSync(join(folder, 'sample.raw'))).toBe(false);
  });
});
