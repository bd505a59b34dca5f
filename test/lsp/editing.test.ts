import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { connect, eventually } from './client';
import { divider } from './divider';

const SPEC = '*@fail high: v(out) > 0.26';
const UNKNOWN_TARGET = '*@vary r9 normal sigma=1%';

describe('diagnostics', () => {
  it('follow unsaved edits, and go when the document closes', async () => {
    const client = await connect({ 'a.cir': divider(SPEC) });
    client.open('a.cir');
    await eventually(() => expect(client.diagnostics('a.cir')).toEqual([]));
    client.edit('a.cir', divider(SPEC, UNKNOWN_TARGET));
    await eventually(() => expect(client.errorLines('a.cir')).toEqual([8]));
    expect(client.diagnostics('a.cir')).toMatchObject([
      { source: 'SigmaLens', message: expect.stringContaining('r9') },
    ]);
    client.close('a.cir');
    await eventually(() => expect(client.diagnostics('a.cir')).toEqual([]));
  });

  it('mark an error in an included file there, and at the line that includes it', async () => {
    const client = await connect({
      'a.cir': divider(SPEC, '.include part.inc'),
      'part.inc': `*\n${UNKNOWN_TARGET}\n`,
    });
    client.open('a.cir');
    await eventually(() =>
      expect([client.errorLines('a.cir'), client.errorLines('part.inc')]).toEqual([[8], [2]]),
    );
    expect(client.diagnostics('a.cir')).toMatchObject([
      { relatedInformation: [{ location: { uri: client.uri('part.inc') } }] },
    ]);
    client.open('part.inc', '* mended, not saved\n');
    await eventually(() =>
      expect([client.errorLines('a.cir'), client.errorLines('part.inc')]).toEqual([[], []]),
    );
  });

  it('notice when a missing include appears on disk', async () => {
    const client = await connect({ 'a.cir': divider(SPEC, '.include part.inc') });
    client.open('a.cir');
    await eventually(() => expect(client.errorLines('a.cir')).toEqual([8]));
    client.write('part.inc', 'cload out 0 1p\n');
    await eventually(() => expect(client.errorLines('a.cir')).toEqual([]));
  });

  it('follow a file that an include includes, with no word from the editor', async () => {
    const client = await connect({
      'a.cir': divider('*@fail high: v(out) > {level}', '.include outer.txt'),
      'outer.txt': '.include inner.txt\n',
      'inner.txt': '.param level=0.26\n',
    });
    client.open('a.cir');
    await eventually(() => expect([client.refreshes(), client.errorLines('a.cir')]).toEqual([1, []]));
    writeFileSync(join(client.folder, 'inner.txt'), '.param renamed=0.26\n');
    await eventually(() => expect(client.errorLines('a.cir')).toEqual([7]));
  });

  it('ask an annotated testbench for its spec', async () => {
    const client = await connect({ 'a.cir': divider() });
    client.open('a.cir');
    await eventually(() => expect(client.diagnostics('a.cir')).toMatchObject([{ code: 'no-spec' }]));
  });

  it.each([
    ['a netlist with no annotation', 'a.cir', 'Plain\nv1 a 0 1\nr1 a 0 1k\n.op\n.end\n', 'spice', []],
    [
      'an export',
      'a.net',
      'Export\nv1 a 0 1\nr1 a 0 1k\n.step param r 1 2 1\n.end\n',
      'spice',
      ['foreign-dialect'],
    ],
    [
      'a plain netlist with a trap',
      'a.cir',
      'Plain\nv1 a 0 {gauss(0,1,1)}\n.op\n',
      'spice',
      ['never-varies'],
    ],
    [
      'a plain netlist that uses the shell',
      'a.cir',
      'Plain\nv1 a 0 1\n.control\nshell date\n.endc\n',
      'spice',
      [],
    ],
    [
      'a file of stimuli',
      'a.spice',
      '* stimuli\n.control\nop\nlet a = v(elsewhere)\n.endc\n.end\n',
      'spice',
      [],
    ],
    ['a model library', 'a.lib', '.lib tt\n.model n nmos vto={vt}\n.endl\n', 'spice', []],
    ['an annotated part', 'a.spice', '* part\nr1 a b {r}\n*@vary r1 normal sigma=1%\n', 'spice', []],
    ['an assembly file', 'a.inc', '; macros\n.include "registers.inc"\n', 'asm', []],
    [
      'a plain netlist that lacks a file',
      'a.cir',
      'Plain\n.include gone.inc\n.end\n',
      'spice',
      ['missing-include'],
    ],
  ])('are sparing with %s', async (_, name, text, language, codes) => {
    const client = await connect({ [name]: text });
    client.open(name, text, language);
    await eventually(() => expect(client.diagnostics(name)).toBeDefined());
    expect(client.diagnostics(name)?.map(({ code }) => code)).toEqual(codes);
  });
});

describe('lenses', () => {
  const lens = (line: number, title: string, uri: string, spec: string) => ({
    range: { start: { line: line - 1 } },
    command: { title, command: 'sigmalens.estimate', arguments: [{ uri, spec }] },
  });

  const distribution = { command: { command: 'sigmalens.distribution', arguments: [{ metric: 'v(out)' }] } };

  it('offer all corners once, over the first', async () => {
    const client = await connect({
      'a.cir': divider(SPEC, '*@corner hot: temp=125', '*@corner cold: temp=-40'),
    });
    client.open('a.cir');
    expect((await client.lenses('a.cir')).slice(2)).toMatchObject([
      { range: { start: { line: 7 } }, command: { title: 'Sign off', command: 'sigmalens.corners' } },
    ]);
  });

  it('stand over each spec of the text as typed, whatever its language id', async () => {
    const client = await connect({ 'a.cir': divider() });
    client.open('a.cir', divider(), 'spice-netlist');
    expect((await client.lenses('a.cir')).map(({ command }) => command?.title)).toEqual([
      'Add a spec…',
      'Run nominal',
    ]);
    client.edit('a.cir', divider(SPEC, '', '*@fail low: v(out) < 0.24'));
    expect(await client.lenses('a.cir')).toMatchObject([
      lens(7, 'Estimate failure rate', client.uri('a.cir'), 'high'),
      distribution,
      lens(9, 'Estimate failure rate', client.uri('a.cir'), 'low'),
      distribution,
      { command: { title: 'Sign off' }, range: { start: { line: 6 } } },
    ]);
  });

  it('run the including netlist from a spec in an included file', async () => {
    const testbench = 'No annotation of its own\nv1 out 0 1\n.op\n.include specs.sp\n.end\n';
    const client = await connect({ 'a.cir': testbench, 'specs.sp': `* Specs\n${SPEC}\n` });
    client.open('a.cir');
    client.open('specs.sp');
    expect(await client.lenses('a.cir')).toEqual([]);
    expect(await client.lenses('specs.sp')).toMatchObject([
      lens(2, 'Estimate failure rate in a.cir', client.uri('a.cir'), 'high'),
      distribution,
    ]);
  });
});
