import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { displace, touching } from '../../server/geometry/displace';
import { readGeometry } from '../../server/geometry/read';
import { boxOf, panelsByConductor } from '../../server/geometry/shapes';
import { capacitorsOf } from '../../server/study/variation/wires';
import { studyOf, writeNetlist } from '../support/netlists';

const plate = (name: string, z: number, x = 0) =>
  `Q ${name} ${x} 0 ${z} ${x + 2} 0 ${z} ${x + 2} 1 ${z} ${x} 1 ${z}`;
// Lines 1 to 3.
const PLATES = `0 two plates\n${plate('a', 0)}\n${plate('b', 1)}`;
const geometryOf = (text: string, beside = {}) =>
  readGeometry(join(dirname(writeNetlist('', { 'g.qui': text, ...beside })), 'g.qui'));

describe('a geometry', () => {
  it('reads Q, T and N lines, in any case and with CRLF', () => {
    const { conductors, panels, diagnostics } = geometryOf(
      `${PLATES}\n% remark\nt b 0 0 2 1 0 2 0 1 2\nq b 0 0 3 1 0 3 0 1 3 0 1 3\nN b Top`.replaceAll(
        '\n',
        '\r\n',
      ),
    );
    expect([conductors, diagnostics]).toEqual([['a', 'Top'], []]);
    expect(panels.map(({ conductor, corners }) => [conductor, corners.length / 3])).toEqual([
      [0, 4],
      [1, 4],
      [1, 3],
      [1, 3],
    ]);
  });

  it('reads a list, with offsets, joined conductors and groups', () => {
    const list =
      'C p.qui 2 0 0 0 +\nC p.qui 3 0 0 1\nG upper\nC p.qui 1 0 0 5\nD p.qui 2 3 0 0 0.5 0 0 9\nD p.qui 2 3 0 0 0.6 0 0 9 -\nD p.qui 2 3 0 0 0.7 0 0 -9';
    const { conductors, panels, diagnostics } = geometryOf(list, { 'p.qui': `0\n${plate('w', 0)}` });
    expect([conductors, diagnostics]).toEqual([['w%GROUP1', 'w%upper'], []]);
    expect(
      panels.map(({ conductor, outer, inner, corners }) => [conductor, outer, inner, corners[2]]),
    ).toEqual([
      [0, 2, 2, 0],
      [0, 3, 3, 1],
      [1, 1, 1, 5],
      [-1, 2, 3, 0.5],
      [-1, 3, 2, 0.6],
      [-1, 3, 2, 0.7],
    ]);
  });

  it('shifts and stretches about the centre', () => {
    const geometry = geometryOf(
      `${PLATES}\n*@vary b.z normal sigma=100m\n*@vary *.wx uniform tol=10% shared`,
    );
    expect(geometry.variables).toMatchObject([
      { name: 'b.z', nominal: 0, sigma: 0.1 },
      { name: '*.wx', nominal: 2, width: 0.2 },
    ]);
    const [, { low, high }] = panelsByConductor(displace(geometry, [2, 1])).map(boxOf);
    [...low, ...high].forEach((value, i) => expect(value).toBeCloseTo([-0.1, 0, 1.2, 2.1, 1, 1.2][i], 12));
    expect([touching(displace(geometry, [-9, 0])), touching(displace(geometry, [-10, 0]))]).toEqual([
      undefined,
      [0, 1],
    ]);
  });

  it.each([
    ['Q c 0 0 5 1 0 5 1 1 5', 'bad-line'],
    ['Q c 0 0 5 1,5 0 5 1 1 5 0 1 5', 'bad-value'],
    ['T c 0 0 5 1 0 5 2 0 5', 'degenerate-panel'],
    ['T c 0 0 5 0 0 5 0 0 5', 'degenerate-panel'],
    ['Q c 0 0 5 1 1 5 1 0 5 0 1 5', 'degenerate-panel'],
    ['Q c 0 0 5 1 0 5 1 1 6 0 1 5', 'degenerate-panel'],
    [plate('c', 1, 2), 'touching-conductors'],
    ['T c 1 0.5 0.5 1 0.5 1.5 1 3 1.5', 'touching-conductors'],
    [plate('b', 1), 'duplicate-panel'],
    ['S c 0 0 1 1', 'unsupported-format'],
    ['N nobody c', 'unknown-target'],
    ['*@vary c.x normal sigma=1', 'unknown-target'],
    ['*@vary a.wz normal sigma=1', 'bad-value'],
    ['*@vary a.x normal sigma=5%', 'bad-value'],
  ])('%j is an error at its line', (line, code) => {
    expect(geometryOf(`${PLATES}\n${line}`).diagnostics).toMatchObject([
      { severity: 'error', code, line: 4 },
    ]);
  });

  it.each([
    ['C none.qui 1 0 0 0', 'missing-include'],
    ['C p.qui -1 0 0 9', 'bad-value'],
    ['B p.qui 1 2 0 0 0 0 0 1', 'unsupported-format'],
    ['D p.qui 1 2 0 0 3 5 5 3', 'bad-reference'],
  ])('%j in a list is an error at its line', (line, code) => {
    expect(geometryOf(`C p.qui 1 0 0 0\n${line}`, { 'p.qui': PLATES }).diagnostics).toMatchObject([
      { code, line: 2 },
    ]);
  });
});

describe('*@extract', () => {
  const withLine = (line: string) =>
    studyOf(`v1 n 0 1\n.op\n*@fail v(n) > 2\n${line}`, {
      'g.qui': `${PLATES}\n*@vary b.z a.wx normal sigma=0.1`,
    });

  it("adds the geometry's variables, which can be held like any other", () => {
    const { variables, diagnostics, files } = withLine('*@extract g.qui A=n\n*@hold a.*');
    expect([variables.map(({ name }) => name), diagnostics]).toEqual([['b.z'], []]);
    expect(files.at(-1)).toMatch(/g\.qui$/);
  });

  it.each([
    ['*@extract none.qui a=n', 'missing-include'],
    ['*@extract g.qui c=n', 'unknown-target'],
    ['*@extract g.qui a=m', 'unknown-node'],
    ['*@extract g.qui', 'bad-annotation'],
  ])('%j is an error at its line', (line, code) =>
    expect(withLine(line).diagnostics).toMatchObject([{ code, line: 5 }]),
  );

  it('joins conductors on one node, and grounds the rest', () => {
    const maxwell = [
      [10, -1, -2, -3],
      [-1, 20, -4, -5],
      [-2, -4, 30, -6],
      [-3, -5, -6, 40],
    ];
    expect(capacitorsOf(['a', 'a', 'b', '0'], maxwell)).toEqual([
      { from: 'a', to: '0', farads: 22 },
      { from: 'a', to: 'b', farads: 6 },
      { from: 'b', to: '0', farads: 24 },
    ]);
  });
});
