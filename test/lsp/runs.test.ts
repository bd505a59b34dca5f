import { expect, it } from 'vitest';
import { describeWith, ngspice } from '../support/components';
import { connect, eventually } from './client';
import { chanceAbove, divider, ENDLESS, expectRate } from './divider';

const failAbove = (level: number | string) => `*@fail high: v(out) > ${level}`;

describeWith([ngspice], 'runs over LSP', () => {
  it('estimate the chosen spec of the unsaved text, with progress', async () => {
    const client = await connect({ 'a.cir': divider(failAbove(0.25)) });
    client.open('a.cir', divider(failAbove(0.26), '*@fail low: v(out) < 0.25'));
    const run = client.run('a.cir', { spec: 'high' });
    expectRate(await run.result(), chanceAbove(0.26));
    expect(run.events.some(({ type }) => type === 'progress')).toBe(true);
  });

  it('use unsaved included files, whether LSP follows them or not', async () => {
    const client = await connect({
      'a.cir': divider('.include base.inc', '.include margin.txt', failAbove('{base + margin}')),
      'base.inc': '.param base=0.2\n',
      'margin.txt': '.param margin=0\n',
    });
    client.open('a.cir');
    client.open('base.inc', '.param base=0.25\n');
    client.send('sigmalens/otherUnsaved', { texts: { [client.uri('margin.txt')]: '.param margin=0.01\n' } });
    expectRate(await client.run('a.cir').result(), chanceAbove(0.26));
  });

  it("find an untitled document's includes in the workspace", async () => {
    const client = await connect({ 'level.inc': '.param level=0.26\n' });
    client.open('untitled:Untitled-1', divider('.include level.inc', failAbove('{level}')));
    expectRate(await client.run('untitled:Untitled-1').result(), chanceAbove(0.26));
  });

  it('stop when cancelled, and answer other requests meanwhile', async () => {
    const client = await connect({ 'a.cir': divider(failAbove(0.26), ENDLESS) });
    client.open('a.cir');
    const run = client.run('a.cir');
    await eventually(() =>
      expect(run.events.some((e) => e.type === 'progress' && e.progress.estimate)).toBe(true),
    );
    expect(await client.lenses('a.cir')).toHaveLength(2);
    run.cancel();
    expect((await run.result()).status).toBe('cancelled');
  });

  it('are refused until the workspace is trusted', async () => {
    const client = await connect({ 'a.cir': divider(failAbove(0.25)) }, false);
    client.open('a.cir');
    const refused = client.run('a.cir');
    expect((await refused.failure()).message).toContain('untrusted');
    client.send('sigmalens/workspaceTrusted', {});
    expectRate(await client.run('a.cir').result(), 0.5);
    expect(refused.events).toHaveLength(1);
  });

  it('mark the line that ngspice rejects, until the next edit', async () => {
    const client = await connect({ 'a.cir': divider(failAbove(0.26), 'q1 in out 0 nomodel') });
    client.open('a.cir');
    expect((await client.run('a.cir').failure()).kind).toBe('input');
    await eventually(() => expect(client.errorLines('a.cir')).toEqual([8]));
    client.edit('a.cir', divider(failAbove(0.26)));
    await eventually(() => expect(client.errorLines('a.cir')).toEqual([]));
  });

  it('tell a missing ngspice from a bad netlist', async () => {
    const client = await connect({ 'a.cir': divider(failAbove(0.26)) });
    client.open('a.cir');
    const run = client.run('a.cir', { options: { ngspice: '/nowhere/ngspice' } });
    expect(await run.failure()).toMatchObject({
      kind: 'simulator',
      message: expect.stringContaining('/nowhere'),
    });
  });
});
