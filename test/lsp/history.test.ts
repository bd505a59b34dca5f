import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { formatProbability } from '../../server/protocol/format';
import { describeWith, ngspice } from '../support/components';
import { connect, eventually } from './client';
import { divider } from './divider';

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
