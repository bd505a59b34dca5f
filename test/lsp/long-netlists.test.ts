import { describe, expect, it } from 'vitest';
import { Excerpt } from '../../server/lsp/long-netlists/excerpt';
import { Sources } from '../../server/netlist/text/sources';
import { loadStudy } from '../../server/study/load';
import { connect, eventually } from './client';

const STAGES = 800;
const stage = (i) => [
  `m${i} n${i + 1} n${i} 0 0 nch w=${1 + (i % 5)}u`,
  '+ l=100n',
  `r${i} n${i} net_${i}# {unit*${1 + (i % 7)}}`,
  `c${i} net_${i}# 0 1.${i}f`,
  `x${i} n${i} load`,
];
const EXTRACTED = [
  '.subckt chain n0',
  ...Array.from({ length: STAGES }, (_, i) => stage(i)).flat(),
  '.ends',
].join('\n');
const bench = (body) => `Long
.param unit=100
.model nch nmos level=54
.subckt load a
c1 a 0 1f
.ends
${body}
xdut in chain
v1 in 0 1
.op
*@vary xdut.m*.delvto normal sigma=10m
*@fail low: v(xdut.n400) < 0.5
`;

describe.each([
  ['in the netlist', { '/work.cir': bench(EXTRACTED) }],
  ['in an included file', { '/work.cir': bench('.include pex.spice'), '/pex.spice': EXTRACTED }],
])('an excerpt of thousands of lines %s', (_, files) => {
  it('has the diagnostics of the whole after each of a series of edits, from a tenth of the devices', () => {
    const texts = { ...files };
    const sources = new Sources((file) => texts[file]);
    const excerpt = Excerpt.of(loadStudy('/work.cir', sources), sources);
    const edits = [
      ['v(xdut.n400)', 'v(xdut.n4000)', ['unknown-node']],
      ['v(xdut.n4000)', 'v(xdut.net_731#)', []],
      ['xdut.m*.delvto', 'xdut.m65*.delvto xdut.r512', []],
      ['xdut.r512', 'xdut.r5120', ['unknown-nominal']],
      ['xdut.r5120', 'xdut.r70?', []],
      ['r300 n300', 'r301 n300', ['duplicate-name']],
      ['r301 n300', '\n\nr300 n300', []],
      ['c500 net_500# 0 1.500f', 'c500 net_500# 0 1.500f\nc500 net_500# 0 1.500f', ['duplicate-name']],
      ['c500 net_500# 0 1.500f\nc500', 'c500 net_500# 0 1.500f\nc500b', []],
      ['x600 n600 load', 'x600 n600\n+ n601 load', ['port-count']],
      ['x20 n20 load', 'x20 n20 lode', ['unknown-subcircuit', 'port-count']],
      ['n600\n+ n601 load', 'n600 load', ['unknown-subcircuit']],
      ['lode', 'load', []],
      ['+ l=100n\nr77 ', '+ l={len}\nr77 ', ['unknown-parameter']],
      ['unit=100', 'unit=100 len=1u', []],
    ];
    for (const [from, to, codes] of edits) {
      const file = Object.keys(texts).find((name) => texts[name].includes(from));
      texts[file] = texts[file].replace(from, to);
      const [part, whole] = [excerpt.read(), loadStudy('/work.cir', sources)];
      const marks = ({ diagnostics }) =>
        diagnostics.map(({ file, line, column, code }) => ({ file, line, column, code }));
      expect(
        whole.diagnostics.map(({ code }) => code),
        to,
      ).toEqual(codes);
      expect(marks(part), to).toEqual(marks(whole));
      expect(part.design.circuit.devices.length).toBeLessThan(whole.design.circuit.devices.length / 10);
    }
  });
});

describe('a long netlist in the editor', () => {
  const text = bench(EXTRACTED);
  const lineOf = (start) => text.split('\n').findIndex((line) => line.startsWith(start));

  it('gets the marks on every line that an edit breaks, and loses them again', async () => {
    const client = await connect({ 'long.cir': text });
    client.open('long.cir');
    await eventually(() => expect(client.errorLines('long.cir')).toEqual([]));
    client.edit('long.cir', text.replace('unit=100', 'unti=100'));
    await eventually(() => expect(client.errorLines('long.cir')).toHaveLength(STAGES));
    client.edit('long.cir', text);
    await eventually(() => expect(client.errorLines('long.cir')).toEqual([]));
  });

  it('completes, counts and outlines what the excerpt leaves out', async () => {
    const client = await connect({ 'long.cir': text });
    client.open('long.cir');
    await client.lenses('long.cir');
    const typed = '*@vary xdut.r71';
    client.edit('long.cir', text + typed);
    const position = { line: text.split('\n').length - 1, character: typed.length };
    const { items } = await client.request('completion', 'long.cir', { position });
    expect(items.map(({ label }) => label)).toEqual(expect.arrayContaining(['r71', 'r710', 'r719']));
    const symbols = await client.request('documentSymbol', 'long.cir');
    expect(symbols.find(({ name }) => name === 'chain').children).toHaveLength(STAGES);
    const { contents } = await client.request('hover', 'long.cir', {
      position: { line: lineOf('*@vary'), character: 3 },
    });
    expect(contents.value).toContain(`${STAGES} variables`);
  });
});
