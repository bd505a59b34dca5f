import { describe, expect, it } from 'vitest';
import type { DocumentLink } from 'vscode-languageserver';
import { connect, eventually } from './client';
import { divider } from './divider';

/** A square of 1 m at height `z`, in `cuts` by `cuts` panels. */
function plate(name: string, z: number, cuts = 2): string {
  return Array.from({ length: cuts ** 2 }, (_, k) => {
    const [i, j] = [k % cuts, Math.floor(k / cuts)];
    const corners = [
      [i, j],
      [i + 1, j],
      [i + 1, j + 1],
      [i, j + 1],
    ];
    return `Q ${name} ${corners.map(([x, y]) => `${x / cuts} ${y / cuts} ${z}`).join(' ')}\n`;
  }).join('');
}

const FILES = { 'plate.qui': `0 A plate\n${plate('p', 0)}`, 'all.lst': '* In air\nC plate.qui 1 0 0 0\n' };
const BROKEN = `${FILES['plate.qui']}Q p 0 0 0\n`;

describe('a geometry over LSP', () => {
  it('has diagnostics that follow unsaved edits', async () => {
    const client = await connect(FILES);
    client.open('plate.qui', BROKEN, 'fastcap');
    await eventually(() => expect(client.errorLines('plate.qui')).toEqual([6]));
    client.edit('plate.qui', FILES['plate.qui']);
    await eventually(() => expect(client.diagnostics('plate.qui')).toEqual([]));
  });

  it('marks the line that lists or extracts a broken file, on disk or unsaved', async () => {
    const client = await connect(FILES);
    const netlist = divider('*@fail high: v(out) > 0.26', '*@extract all.lst p=out');
    client.open('all.lst', undefined, 'fastcap');
    await eventually(() => expect(client.errorLines('all.lst')).toEqual([]));
    client.write('plate.qui', BROKEN);
    await eventually(() => expect(client.errorLines('all.lst')).toEqual([2]));
    await eventually(() => expect(client.errorLines('plate.qui')).toEqual([6]));
    client.open('plate.qui', FILES['plate.qui'], 'fastcap');
    await eventually(() => expect(client.errorLines('all.lst')).toEqual([]));

    client.open('a.cir', netlist);
    client.edit('all.lst', 'C plate.qui -1 0 0 0\n');
    const line = netlist.split('\n').findIndex((text) => text.startsWith('*@extract')) + 1;
    await eventually(() => expect(client.errorLines('a.cir')).toEqual([line]));
  });

  it("leaves another tool's listing alone, until it turns into a list", async () => {
    const client = await connect(FILES);
    client.open('boot.lst', '     1 0000 B80100   mov ax, 1\nC     A FORTRAN REMARK\n', 'fastcap');
    client.open('plate.qui', undefined, 'fastcap');
    await eventually(() => expect(client.diagnostics('plate.qui')).toEqual([]));
    expect(client.diagnostics('boot.lst')).toBeUndefined();
    expect(await client.lenses('boot.lst')).toBeNull();
    client.edit('boot.lst', 'C plate.qui\n');
    await eventually(() => expect(client.errorLines('boot.lst')).toEqual([1]));
  });

  it('has a lens for itself and for each open list of it', async () => {
    const client = await connect(FILES);
    for (const name of Object.keys(FILES)) client.open(name, undefined, 'plaintext');
    expect((await client.lenses('plate.qui')).map(({ command }) => command)).toMatchObject([
      { title: 'Extract capacitance', arguments: [{ uri: client.uri('plate.qui') }] },
      { title: 'Extract capacitance in all.lst', arguments: [{ uri: client.uri('all.lst') }] },
    ]);
  });

  it('is linked from *@extract and from a list', async () => {
    const client = await connect({ ...FILES, 'Two Words.lst': FILES['all.lst'] });
    client.open('a.cir', 'Title\n*@extract "Two Words.lst" p=out\n*@extract gone.qui p=out\n');
    client.open('all.lst', undefined, 'fastcap');
    const links = async (name: string) =>
      (await client.request<DocumentLink[]>('documentLink', name)).map(({ range, target }) => [
        range.start.character,
        range.end.character,
        target,
      ]);
    expect(await links('a.cir')).toEqual([[10, 25, client.uri('Two Words.lst')]]);
    expect(await links('all.lst')).toEqual([[2, 11, client.uri('plate.qui')]]);
  });

  it('is extracted from the unsaved text of all its files', async () => {
    const client = await connect(FILES);
    client.open('all.lst', 'C plate.qui 2 0 0 0\n', 'fastcap');
    client.open('plate.qui', plate('fine', 0, 16), 'fastcap');
    const run = client.run('all.lst', { kind: 'extraction' });
    const { extraction, subcircuit } = await run.extraction();
    // A unit square has 40.8 pF in vacuum; an even mesh of this size falls a few percent short.
    expect(Math.abs(extraction!.capacitance[0][0] / (2 * 40.8e-12) - 1)).toBeLessThan(0.04);
    expect(subcircuit).toContain('.subckt all fine');
    expect(run.events[0]).toMatchObject({ layout: { conductors: ['fine'], size: [1, 1, 0] } });
  });

  it('stops being extracted when cancelled', async () => {
    const client = await connect();
    client.open(
      'big.qui',
      `${plate('a', 0, 40)}${plate('b', 0.5, 40)}*@vary *.x *.y *.z *.wx *.wy normal sigma=10m\n`,
      'fastcap',
    );
    const run = client.run('big.qui', { kind: 'extraction', options: { jobs: 1 } });
    await eventually(() => expect(run.events.map(({ type }) => type)).toContain('progress'));
    run.cancel();
    expect(await run.extraction()).toEqual({ type: 'extraction' });
  });

  it('marks a variation that makes conductors touch', async () => {
    const client = await connect();
    const side = 'Q b 1.1 0 0 2 0 0 2 1 0 1.1 1 0\n';
    client.open('near.qui', `*@vary b.x normal sigma=0.2\n${plate('a', 0)}${side}`, 'fastcap');
    expect((await client.run('near.qui', { kind: 'extraction' }).failure()).kind).toBe('input');
    await eventually(() =>
      expect(client.diagnostics('near.qui')).toMatchObject([{ code: 'variation-touches' }]),
    );
  });

  it('is not extracted in an untrusted workspace', async () => {
    const client = await connect(FILES, false);
    const run = client.run('plate.qui', { kind: 'extraction' });
    expect((await run.failure()).message).toContain('untrusted');
    expect(run.events).toHaveLength(1);
  });
});
