import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { toHalfTheError } from '../../extension/continuation';
import type { RunTarget } from '../../server/protocol/messages';
import { formatProbability } from '../../server/protocol/format';
import { describeWith, ngspice } from '../support/components';
import { connect, eventually } from './client';
import { divider, ENDLESS } from './divider';

const FILES = {
  'a.cir': divider('*@fail high: v(out) > {level} max=0.9', '.include level.txt'),
  'level.txt': '.param level=0.255\n',
};

async function afterOneRun() {
  const client = await connect(FILES);
  client.open('a.cir');
  const run = client.run('a.cir', { spec: 'high' });
  const lastLens = async () => (await client.lenses('a.cir')).at(2)?.command?.title;
  return { client, lastLens, result: await run.result(), folder: await run.folder() };
}

describeWith([ngspice], 'past runs', () => {
  it('show in the lens, stale for just as long as any text differs', async () => {
    const { client, lastLens, result } = await afterOneRun();
    expect(await lastLens()).toMatch(new RegExp(`^Last: ${formatProbability(result.probability)} .*, pass$`));

    client.edit('a.cir', FILES['a.cir'].replace('vdd in 0 1', 'vdd in 0 2'));
    expect(await lastLens()).toMatch(/^Stale: /);
    client.edit('a.cir', FILES['a.cir']);
    expect(await lastLens()).toMatch(/^Last: /);

    client.send('sigmalens/otherUnsaved', { texts: { [client.uri('level.txt')]: '.param level=1\n' } });
    expect(await lastLens()).toMatch(/^Stale: /);
    client.send('sigmalens/otherUnsaved', { texts: {} });
    expect(await lastLens()).toMatch(/^Last: /);
  });

  it('make the editor refresh when an include changes on disk, with no word from the editor', async () => {
    const client = await connect(FILES);
    client.open('a.cir');
    await eventually(() => expect(client.refreshes()).toBe(1));
    writeFileSync(join(client.folder, 'level.txt'), '.param level=1\n');
    await eventually(() => expect(client.refreshes()).toBeGreaterThan(1));
  });

  it('can be resumed from a lens while cut short, current and not running', async () => {
    const text = divider('*@fail high: v(out) > 0.255', ENDLESS);
    const client = await connect({ 'a.cir': text });
    client.open('a.cir');
    const resume = async () => {
      client.send('sigmalens/refreshRuns', {});
      return (await client.lenses('a.cir')).find(({ command }) => command?.title === 'Resume')?.command;
    };
    const cancelAfter = async (simulations: number, target: Partial<RunTarget>) => {
      const run = client.run('a.cir', target);
      await eventually(() =>
        expect(run.events.some((e) => e.type === 'progress' && e.progress.simulations > simulations)).toBe(
          true,
        ),
      );
      expect(await resume()).toBeUndefined();
      run.cancel();
      return { ...(await run.result()), folder: await run.folder() };
    };

    const first = await cancelAfter(100, { spec: 'high' });
    const [target] = (await resume())!.arguments as RunTarget[];
    expect(target).toMatchObject({ spec: 'high', options: { resume: true, out: first.folder } });
    client.edit('a.cir', text.replace('0.255', '0.26'));
    expect(await resume()).toBeUndefined();
    client.edit('a.cir', text);
    rmSync(join(first.folder, 'result.json'));
    expect(await resume()).toBeDefined();
    expect((await cancelAfter(first.simulations, target)).folder).toBe(first.folder);
  });

  it('go on to half the error, and offer no resuming once finished', async () => {
    const { client, result, folder } = await afterOneRun();
    expect((await client.lenses('a.cir')).map(({ command }) => command?.title)).not.toContain('Resume');
    const options = toHalfTheError(await client.ask('sigmalens/openRun', { folder }));
    const run = client.run('a.cir', { spec: 'high', options });
    expect((await run.result()).relativeError).toBeLessThanOrEqual(result.relativeError! / 2);
    expect(await run.folder()).toBe(folder);
  });

  it('are listed by a new server, until their folder is deleted', async () => {
    const { client, folder } = await afterOneRun();
    const later = await connect();
    const list = () => later.ask('sigmalens/listRuns', { directories: [client.folder] });
    expect(await list()).toMatchObject([{ folder, subject: 'high', verdict: 'pass', stale: false }]);
    rmSync(folder, { recursive: true });
    later.send('sigmalens/refreshRuns', {});
    expect(await list()).toEqual([]);
    await expect(later.ask('sigmalens/openRun', { folder })).rejects.toThrow(folder);
  });
});
