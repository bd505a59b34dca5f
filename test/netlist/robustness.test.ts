import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Sources } from '../../server/netlist/text/sources';
import { loadStudy } from '../../server/study/load';
import { EXAMPLE_CIRCUITS } from '../problems/circuits';
import { root } from '../support/components';
import { studyOf } from '../support/netlists';

const FILE = join(root, 'examples/unsaved.cir');
const WORDS = (
  '.param .func .subckt .ends .model .if .else .elseif .endif .lib .endl .inc .control .endc .meas .tran .op .option scale tran nmos ' +
  '*@vary *@fail *@hold *@correlate *@corner *@estimate *@begin *@end normal uniform sigma= tol= max= outside shared param: model: ' +
  'r1 v1 m1 x1 b1 e1 a1 k1 poly a b 0 1 1k -1 1e999 % agauss( limit( v( i( @m1[ ] ( ) { } \' " , = : ? < > + * ** ; $ \\ µ ` let if end constructor __proto__'
).split(' ');
const word = fc.constantFrom(...WORDS);

function expectPlacedDiagnostics(text: string) {
  const { diagnostics } = loadStudy(FILE, new Sources((file) => (file === FILE ? text : undefined)));
  for (const { file, line, message } of diagnostics) {
    expect(message).not.toMatch(/undefined|\[object|nests too deeply/);
    expect(line).toBeGreaterThanOrEqual(1);
    if (file === FILE) expect(line).toBeLessThanOrEqual(text.split(/\r\n|\n|\r/).length);
  }
}

describe('reading never throws or hangs', () => {
  it('on any text', () =>
    fc.assert(fc.property(fc.string({ unit: 'binary', maxLength: 200 }), expectPlacedDiagnostics), {
      seed: 1,
      numRuns: 300,
    }));

  it('on SPICE words in any order', () => {
    const line = fc
      .array(fc.tuple(word, fc.constantFrom(' ', ' ', '')), { maxLength: 9 })
      .map((words) => words.flat().join(''));
    const text = fc
      .array(line, { maxLength: 12, size: 'max' })
      .map((lines) => ['Title', 'v1 a 0 1', '.op', ...lines].join('\n'));
    fc.assert(fc.property(text, expectPlacedDiagnostics), { seed: 2, numRuns: 3000 });
  });

  it('on the examples while they are edited', () => {
    const examples = EXAMPLE_CIRCUITS.filter(({ variables }) => variables < 100).map(({ file }) =>
      readFileSync(join(root, file), 'utf8'),
    );
    const edit = fc.record({ at: fc.nat(), cut: fc.nat(12), typed: fc.oneof(word, fc.constant('')) });
    const edited = fc
      .tuple(fc.constantFrom(...examples), fc.array(edit, { minLength: 1, maxLength: 4 }))
      .map(([text, edits]) =>
        edits.reduce(
          (t, { at, cut, typed }) => t.slice(0, at % t.length) + typed + t.slice((at % t.length) + cut),
          text,
        ),
      );
    fc.assert(fc.property(edited, expectPlacedDiagnostics), { seed: 3, numRuns: 800 });
  });
});

describe('a runaway netlist is refused', () => {
  const levels = (count: number, line: (i: number) => string) =>
    Array.from({ length: count }, (_, i) => line(i)).join('\n');
  const files = (count: number, text: (i: number) => string) =>
    Object.fromEntries(Array.from({ length: count }, (_, i) => [`${i}.inc`, text(i)]));

  it.each([
    [
      'doubling subcircuits',
      `${levels(60, (i) => `.subckt s${i} a\nxa a s${i + 1}\nxb a s${i + 1}\n.ends`)}\n.subckt s60 a\nr1 a 0 1\n.ends\nx1 a s0`,
      {},
      'too-large',
    ],
    [
      'subcircuits that double inside .if',
      `${levels(60, (i) => `.subckt s${i} a n=0\n.if (n < 99)\nxa a s${i + 1} n=1\nxb a s${i + 1} n=2\n.endif\n.ends`)}\n.subckt s60 a\nr1 a 0 1\n.ends\n.if (1)\nx1 a s0\n.endif`,
      {},
      'too-large',
    ],
    [
      'deep subcircuits',
      `${levels(500, (i) => `.subckt s${i} a\nxa a s${i + 1}\n.ends`)}\nx1 a s0`,
      {},
      'too-large',
    ],
    [
      'a subcircuit cycle',
      '.subckt a n\nx1 n b\n.ends\n.subckt b n\nx1 n a\n.ends\nx1 n a',
      {},
      'subcircuit-cycle',
    ],
    [
      'doubling functions',
      `${levels(60, (i) => `.func f${i}(x) {f${i + 1}(x)+f${i + 1}(x)}`)}\n.func f60(x) {x}\nr1 a 0 {f0(1)}`,
      {},
      'too-large',
    ],
    [
      'doubling parameters',
      `${levels(60, (i) => `.param p${i}={p${i + 1}+p${i + 1}}`)}\n.param p60=agauss(0,1,1)\nr1 a 0 {p0}`,
      {},
      'too-large',
    ],
    ['deep parentheses', `r1 a 0 {${'('.repeat(50_000)}1}`, {}, 'bad-expression'],
    [
      'doubling includes',
      '.inc 0.inc',
      files(40, (i) => (i < 39 ? `.inc ${i + 1}.inc\n`.repeat(2) : 'r1 a 0 1')),
      'too-large',
    ],
    ['deep includes', '.inc 0.inc', files(80, (i) => `.inc ${i + 1}.inc`), 'too-large'],
    [
      'a binary file',
      '.inc 0.inc',
      { '0.inc': Buffer.from([1, 2, 0, 4, 5, 6, 7, 8, 9, 10, 11]) },
      'missing-include',
    ],
    [
      'too many variables',
      `${levels(50_001, (i) => `r${i} a 0 1`)}\n*@vary r* normal sigma=1%`,
      {},
      'too-large',
    ],
  ])('%s', (_, body, beside, code) => {
    expect(studyOf(body, beside).diagnostics.map((diagnostic) => diagnostic.code)).toContain(code);
  });

  it('at the line that sets it off, and not in a branch that is not taken', () => {
    const doubling = levels(60, (i) => `.subckt s${i} a\nxa a s${i + 1}\nxb a s${i + 1}\n.ends`);
    const tooLarge = (condition: number) =>
      studyOf(`.if (${condition})\nx1 a s0\n.endif\n${doubling}\n.subckt s60 a\nr1 a 0 1\n.ends`)
        .diagnostics.filter(({ code }) => code === 'too-large')
        .map(({ line }) => line);
    expect([tooLarge(1), tooLarge(0)]).toEqual([[3], []]);
  });
});
