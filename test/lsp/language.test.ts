import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import type {
  CompletionList,
  DocumentLink,
  DocumentSymbol,
  Hover,
  Location,
  MarkupContent,
  TextEdit,
} from 'vscode-languageserver';
import { connect } from './client';
import { applied, positionOf, textIn } from './text';

const FILES: Record<string, string> = {
  'a.cir': `Two cells
.include "my cells.inc"
.lib models.lib tt
.param Supply=1 wn=100n
vdd vdd 0 {supply}
x1 vdd out CELL wn={2*wn}
x2 vdd out cell
* a comment within a statement
+ wn=100n
rload out supply 1k
.tran 1n 10n
.meas tran peak max v(out)
.control
repeat 2
run
let twice = 2*peak
end
.endc
*@vary x*.m1.delvto normal sigma={3n/sqrt(w*l)}
*@vary param:supply uniform tol=5%
*@fail high: peak > {0.9*supply} max=1e-6
.end
`,
  'my cells.inc': `.subckt cell a b wn=50n
m1 a a b b nch w={wn} l=100n
r1 a b {1k*supply}
.ends
`,
  'models.lib': `* Models
.lib tt
.model nch nmos level=54 vth0=0.4 u0=0.04
.endl
.lib ss
.model nch nmos level=54 vth0=0.5
.endl
`,
};

async function opened(...names: string[]) {
  const client = await connect(FILES);
  for (const name of new Set(['a.cir', ...names])) client.open(name);
  return client;
}

/** As "file:line text". */
function described(locations: Location[]) {
  return locations.map(({ uri, range }) => {
    const name = basename(decodeURIComponent(uri));
    return `${name}:${range.start.line + 1} ${textIn(FILES[name], range)}`;
  });
}

describe('completion', () => {
  it('offers what fits, and replaces what has been typed of it', async () => {
    const client = await opened();
    const completed = async (typed: string) => {
      const text = FILES['a.cir'].replace('.end\n', `${typed}\n.end\n`);
      client.edit('a.cir', text);
      const position = { line: 21, character: typed.length };
      const { items } = await client.request<CompletionList>('completion', 'a.cir', { position });
      return items.map(({ textEdit }) => applied(text, [textEdit as TextEdit]).split('\n')[21]);
    };
    for (const [typed, offered, notOffered] of [
      ['*@v', '*@vary ', '*@rload'],
      ['*@vary rl', '*@vary rload', '*@vary normal sigma='],
      ['*@vary x', '*@vary x1.', '*@vary m1.'],
      ['*@vary x1.', '*@vary x1.m1.', '*@vary x1.rload'],
      ['*@vary x1.', '*@vary x1.wn', '*@vary x1.delvto'],
      ['*@VARY X*.M1.', '*@VARY X*.M1.delvto', '*@VARY X*.M1.level'],
      ['*@vary x*.m1.u', '*@vary x*.m1.u0', '*@vary x*.m1.is'],
      ['*@vary rload ', '*@vary rload uniform tol=', '*@vary rload shared'],
      [
        '*@vary rload normal sigma=1% ',
        '*@vary rload normal sigma=1% shared',
        '*@vary rload normal sigma=1% rload',
      ],
      ['*@vary param:s', '*@vary param:supply', '*@vary param:rload'],
      ['*@vary model:nch.', '*@vary model:nch.vth0', '*@vary model:nch.w'],
      ['*@fail low: p', '*@fail low: peak', '*@fail low: out'],
      ['*@fail low: 2*t', '*@fail low: 2*twice', '*@fail low: 2*max='],
      ['*@fail low: v(', '*@fail low: v(out', '*@fail low: v(peak'],
      ['*@fail low: peak < 1 ', '*@fail low: peak < 1 max=', '*@fail low: peak < 1 outside'],
      ['*@hold x', '*@hold x2.m1.delvto', '*@hold rload'],
      ['*@corner slow: lib=', '*@corner slow: lib=ss', '*@corner slow: lib=supply'],
      ['*@estimate m', '*@estimate max-sims=', '*@estimate mc'],
      ['*@estimate method=s', '*@estimate method=subset', '*@estimate method=slurm'],
    ]) {
      const lines = await completed(typed);
      expect(lines, typed).toContain(offered);
      expect(lines, typed).not.toContain(notOffered);
    }
    expect(await completed('* a comment.')).toEqual([]);
    expect(await completed('*@vary rload ; a remark.')).toEqual([]);
  });
});

describe('hover', () => {
  it('says what a line or a name resolves to', async () => {
    const client = await opened('my cells.inc');
    for (const [name, stretch, expected] of [
      // 3n/sqrt(200n * 100n) and 3n/sqrt(100n * 100n).
      ['a.cir', '*@va|ry x*', '2 variables, sigma 21.2 to 30 mV'],
      ['a.cir', 'x|2 vdd', '1 variable, sigma 30 mV'],
      ['a.cir', '*@fa|il', 'Fails when `peak` is above 900m'],
      ['a.cir', '{0.9*sup|ply}', 'At nominal it is 1.'],
      ['a.cir', 'CE|LL', '2 instances'],
      ['my cells.inc', 'm|1 a', '2 variables'],
      ['my cells.inc', 'n|ch', 'models.lib:3'],
    ]) {
      const hover = await client.request<Hover>('hover', name, {
        position: positionOf(FILES[name], stretch),
      });
      expect((hover.contents as MarkupContent).value).toContain(expected);
    }
  });
});

describe('navigation', () => {
  it('goes to definitions across includes', async () => {
    const client = await opened('my cells.inc');
    for (const [name, stretch, ...expected] of [
      ['a.cir', 'CE|LL', 'my cells.inc:1 cell'],
      ['a.cir', 'CELL w|n', 'my cells.inc:1 wn'],
      ['a.cir', '{2*w|n}', 'a.cir:4 wn'],
      ['a.cir', 'high: pe|ak', 'a.cir:12 peak'],
      ['a.cir', 'out sup|ply'],
      ['my cells.inc', 'n|ch', 'models.lib:3 nch'],
      ['my cells.inc', '{w|n}', 'my cells.inc:1 wn'],
      ['my cells.inc', 'sup|ply', 'a.cir:4 Supply'],
    ]) {
      const position = positionOf(FILES[name], stretch);
      expect(described(await client.request('definition', name, { position })), stretch).toEqual(expected);
    }
  });

  it('finds references, and not a node or a local of the same name', async () => {
    const client = await opened('my cells.inc', 'models.lib');
    for (const [name, stretch, ...expected] of [
      ['a.cir', 'Sup|ply', 'my cells.inc:3 supply', 'a.cir:5 supply', 'a.cir:20 supply', 'a.cir:21 supply'],
      ['a.cir', 'tran pe|ak', 'a.cir:16 peak', 'a.cir:21 peak'],
      ['my cells.inc', 'ce|ll', 'a.cir:6 CELL', 'a.cir:7 cell'],
      ['my cells.inc', 'w|n=', 'my cells.inc:2 wn', 'a.cir:6 wn', 'a.cir:9 wn'],
      ['models.lib', 'n|ch', 'my cells.inc:2 nch'],
    ]) {
      const params = { position: positionOf(FILES[name], stretch), context: { includeDeclaration: false } };
      expect(described(await client.request('references', name, params)), stretch).toEqual(expected);
    }
  });

  it('links include paths', async () => {
    const client = await opened();
    const links = await client.request<DocumentLink[]>('documentLink', 'a.cir');
    expect(links.map(({ range, target }) => [textIn(FILES['a.cir'], range), target])).toEqual([
      ['"my cells.inc"', client.uri('my cells.inc')],
      ['models.lib', client.uri('models.lib')],
    ]);
  });
});

describe('structure', () => {
  const names = (symbols: DocumentSymbol[]): string =>
    symbols
      .map(({ name, children }) => (children?.length ? `${name}[${names(children)}]` : name.split(' ')[0]))
      .join(' ');

  it.each([
    [
      'a.cir',
      'supply wn x1 x2 peak .control[twice] vary vary high',
      [
        [6, 8],
        [12, 16],
        [13, 15],
      ],
    ],
    ['my cells.inc', 'cell', [[0, 2]]],
    [
      'models.lib',
      'tt[nch] ss[nch]',
      [
        [1, 2],
        [4, 5],
      ],
    ],
  ])('of %s is outlined and folded', async (name, outline, folds) => {
    const client = await opened(name);
    expect(names(await client.request('documentSymbol', name))).toBe(outline);
    expect(await client.request('foldingRange', name)).toEqual(
      folds.map(([startLine, endLine]) => ({ startLine, endLine })),
    );
  });
});

it('answers at every stage of typing a netlist', async () => {
  const client = await opened();
  for (let length = 0; length <= FILES['a.cir'].length; length++) {
    const lines = FILES['a.cir'].slice(0, length).split('\n');
    client.edit('a.cir', lines.join('\n'));
    const position = { line: lines.length - 1, character: lines.at(-1)!.length };
    const params = { position, range: { start: position, end: position }, context: { diagnostics: [] } };
    const methods =
      'completion hover definition references codeAction codeLens inlayHint documentSymbol documentLink foldingRange';
    const answers = Promise.all(methods.split(' ').map((method) => client.request(method, 'a.cir', params)));
    await expect(answers, lines.at(-1)).resolves.toHaveLength(10);
  }
});
