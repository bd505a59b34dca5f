import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, it } from 'vitest';
import { Sources } from '../../server/netlist/text/sources';
import { evaluate } from '../../server/netlist/values/value';
import { generatorOf } from '../../server/study/generator';
import { loadStudy } from '../../server/study/load';
import { changesFor } from '../../server/study/sizes/changes';
import { assignmentsFor } from '../../server/study/sizes/set';
import { plainOutput } from '../oracle/oracle';
import { describeWith, ngspice } from '../support/components';
import { studyOf, writeNetlist } from '../support/netlists';

const REST = 'v1 in 0 1\n.op\n*@vary v1 normal sigma=1%\n*@fail v(in) > 2';
const LIBRARY = { 'parts.lib': '.lib tt\n.param corner=1\n.subckt part a\nr1 a 0 1k\n.ends\n.endl\n' };
const LEG = '.subckt leg a\nr1 a 0 1k\n.ends';

/** Writes the values into the files, as Apply does, and gives the changed lines. */
function apply(file: string, set: Record<string, number>) {
  const changes = changesFor(assignmentsFor(set, loadStudy(file)), file, new Sources());
  for (const change of changes.toReversed())
    writeFileSync(
      change.file,
      readFileSync(change.file, 'utf8')
        .split('\n')
        .with(change.line - 1, change.after)
        .join('\n'),
    );
  return changes.map(({ after }) => after);
}

it.each([
  ['r1 in 0 4.7kOhm ; load\n*@tune r1 1k 9k', { r1: 5100 }, ['r1 in 0 5.1kOhm ; load']],
  ['r1 in 0 100\n*@tune r1 1 9meg', { r1: 2.2e6 }, ['r1 in 0 2.2meg']],
  ['r1 in 0\n+ R = 1k M=2\n*@tune r1.r 1 9k\n*@tune n: r1.m 1 9', { 'r1.r': 2000, n: 3 }, ['+ R = 2k M=3']],
  ['r1 in 0 1k\n*@tune r1.m 1 9 step=1', { 'r1.m': 4 }, ['r1 in 0 1k m=4']],
  ['.param a = 2*3 b=1u\nr1 in 0 {a/b}\n*@tune param:a 1 9', { a: 2, b: 3e-6 }, ['.param a = 2 b=3u']],
  ['.subckt leg a k=1\nr1 a 0 {k}\n.ends\nx1 in leg\n*@tune x1.k 1 9', { 'x1.k': 2 }, ['x1 in leg k=2']],
  [`${LEG}\nx1 in leg\nx2 in leg\n*@tune r: x*.r1 1k 9k`, { r: 2000 }, ['r1 a 0 2k']],
  ['.subckt leg a\nr1 a 0 1k\n*@tune r1 1k 9k\n.ends\nx1 in leg\nx2 in leg', { r1: 2000 }, ['r1 a 0 2k']],
  ['.model dd d (is=1f)\nd1 in 0 dd\n*@tune s: model:dd.is 1f 9f', { s: 2e-15 }, ['.model dd d (is=2f)']],
  ['.lib parts.lib tt\nr1 in 0 {corner}', { corner: 2 }, ['.param corner=2\n.end']],
  ['r1 in 0 1k\n*@tune r1 1k 9k', { r1: 1000 }, []],
])('%j takes %j', (lines, set, changed) => {
  const file = writeNetlist(`${lines}\n${REST}`, LIBRARY);
  expect(apply(file, set)).toEqual(changed);
  expect(loadStudy(file).diagnostics).toEqual([]);
});

describeWith([ngspice], 'a line that other instances share', () => {
  it('changes for the named ones alone, and can be sized again', async () => {
    const file = writeNetlist(`${LEG}\n.subckt two a\nxa a leg\nxb a leg\n.ends
      x1 in two\nx2 in two\n*@tune p: x1.xa.r1 100 9k\n*@tune q: x2.xa.r1 x2.xb.r1 100 9k\n${REST}`);
    for (const [p, q] of [
      [500, 250],
      [200, 4000],
    ]) {
      apply(file, { p, q });
      const output = await plainOutput(file, readFileSync(file, 'utf8'), 'print i(v1)', {});
      expect(-Number(/i\(v1\) = (\S+)/.exec(output)[1])).toBeCloseTo(1 / p + 1e-3 + 2 / q, 9);
      expect(loadStudy(file)).toMatchObject({
        diagnostics: [],
        tunes: [p, q].map((nominal) => ({
          targets: expect.arrayContaining([expect.objectContaining({ nominal })]),
        })),
      });
    }
  });
});

it("edits the user's own include, in place", () => {
  const file = writeNetlist(`.include sizes.inc\n*@tune param:k 1 9\n${REST}`, {
    'sizes.inc': '.param k=1\nr1 in 0 {k}',
  });
  const [change] = changesFor(assignmentsFor({ k: 2 }, loadStudy(file)), file, new Sources());
  expect([basename(change.file), change.after]).toEqual(['sizes.inc', '.param k=2']);
});

it('sigmas, limits and the objective follow a value that is set', () => {
  const file = writeNetlist(`.param a=1\nv1 in 0 1\nr1 in 0 1k\n.op\n*@vary v1 normal sigma={1/sqrt(a)}
    *@fail v(in) > {2*a}\n*@tune r: r1 1k 9k\n*@minimize a + r`);
  const { variables, specs, objective } = loadStudy(file, undefined, { set: { a: 4, r: 2000 } });
  expect([variables[0].sigma, evaluate(specs[0].limits[0].bound), objective.value]).toEqual([0.5, 8, 2004]);
});

it('a corner has the last word over --set, and says so', () => {
  const file = writeNetlist(`.param k=1\nr1 in 0 {k}\n*@corner c: k={2*k}\n${REST}`);
  const { design, diagnostics } = loadStudy(file, undefined, { set: { k: 3 }, corner: 'c' });
  expect(design.circuit.top.parameter('k')).toBe(6);
  expect(diagnostics).toMatchObject([{ code: 'set-in-corner', line: 4 }]);
});

it.each([
  ['*@tune r1', 'bad-annotation', /LOW HIGH/],
  ['*@tune r1 r2 1k', 'bad-annotation', /range is missing/],
  ['*@tune r1 1k 2k 3k', 'bad-annotation', /LOW HIGH/],
  ['*@tune r1 2k 1k', 'bad-value', /low end/],
  ['*@tune r1 1k 2k step=5k', 'bad-value', /at most the range/],
  ['*@tune r1 1k 2k stp=1', 'bad-option', /step/],
  ['*@tune r9 1k 2k', 'unknown-target', /r9/],
  ['*@tune r1 1k 2k\n*@tune n: r1 1k 2k', 'cannot-tune', /already/],
  ['*@tune n: r1 1k 2k\n*@tune n: v1 1 2', 'duplicate-name', /"n"/],
  ['*@corner c: k=2\n*@tune param:k 1 2', 'cannot-tune', /Corner "c"/],
  ['r2 in 0 {agauss(1k,1,1)}\n*@tune r2 1k 2k', 'cannot-tune', /random function/],
  ['.lib parts.lib tt\nx1 in part\n*@tune x1.r1 1k 2k', 'cannot-tune', /library/],
  ['.model dd d is=1f\nd1 in 0 dd\n*@tune d1.is 1f 2f', 'cannot-tune', /model:/],
  ['.subckt s a\nr1 a 0 {2*k}\n.ends\nx1 in s\nx2 in s\n*@tune x1.r1 1 9', 'cannot-tune', /share the line/],
  ['*@tune size: r1 1k 2k\n*@minimize sise', 'unknown-measure', /"size"/],
  ['*@minimize k\n*@minimize k', 'bad-annotation', /one \*@minimize/],
  ['*@tune r1 1 2', 'start-outside-range', /units/],
  ['r2 in 0 2k\n*@tune r1 r2 1k 3k', 'unequal-targets', /same value/],
  ['r2 in 0 {k}\n*@tune r2 1 3', 'tune-replaces-expression', /param:/],
])('%j is reported at its line', (lines, code, message) => {
  const { diagnostics } = studyOf(`.param k=1\nr1 in 0 1k\n${lines}\n${REST}`, LIBRARY);
  expect(diagnostics).toMatchObject([
    { code, message: expect.stringMatching(message), line: 3 + lines.split('\n').length },
  ]);
});

it('thirty values can be tuned, and no more', () => {
  const parts = (count: number) =>
    Array.from({ length: count }, (_, i) => `r${i} in 0 1k\n*@tune r${i} 1k 2k`).join('\n');
  expect(studyOf(`${parts(30)}\n${REST}`).diagnostics).toEqual([]);
  expect(studyOf(`${parts(31)}\n${REST}`).diagnostics).toMatchObject([{ code: 'too-large' }]);
});

it.each([
  ['** sch_path: /designs/ota.sch\n**.subckt ota', 'xschem'],
  ['.title KiCad schematic\n', 'KiCad'],
  ['* Qucs 24.4.1  amplifier.sch\n', 'Qucs-S'],
  ['* C:\\designs\\filter.asc\r\n', 'LTspice'],
  ['* My amplifier, drawn in xschem and KiCad\n', undefined],
])('%j was written by %s', (text, tool) => expect(generatorOf(text)).toBe(tool));
