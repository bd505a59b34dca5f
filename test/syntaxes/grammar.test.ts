import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createRegistry, loadConfiguration } from 'vscode-tmgrammar-test/dist/common/index.js';
import { parseGrammarTestCase, runGrammarTestCase } from 'vscode-tmgrammar-test/dist/unit/index.js';
import { root } from '../support/components';

// Read through the manifest, so that its wiring is tested too.
const { grammars: ours } = loadConfiguration(join(root, 'package.json'), undefined, []);
const besideAnother = ours.map((grammar) =>
  grammar.injectTo
    ? grammar
    : { ...grammar, path: join(import.meta.dirname, 'other-extension.tmLanguage.json') },
);

async function check(grammars: typeof ours, file: string) {
  const testCase = parseGrammarTestCase(readFileSync(join(import.meta.dirname, file), 'utf8'));
  expect(testCase.assertions.length).toBeGreaterThan(0);
  expect(await runGrammarTestCase(createRegistry(grammars), testCase)).toEqual([]);
}

describe('the grammars', () => {
  it('colour a netlist', () => check(ours, 'netlist.scopes'));
  it('colour a geometry, and leave other listings plain', () => check(ours, 'geometry.scopes'));
  it('colour annotations', () => check(ours, 'annotations.scopes'));
  it("colour annotations inside another extension's grammar", () =>
    check(besideAnother, 'annotations.scopes'));
});
