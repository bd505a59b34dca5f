// The Testing view, with the test in the editor's place.
import { expect, it, vi } from 'vitest';
import { SpecTests } from '../../extension/spec-tests';
import type { Estimate } from '../../server/protocol/estimate';
import { estimate } from '../webview/estimates';

const editor = vi.hoisted(() => ({
  told: [] as string[],
  runTests: undefined as unknown as (request: object, token: object) => Promise<void>,
}));

vi.mock('vscode', () => {
  class Items extends Map {
    add = (item) => this.set(item.id, item);
    replace = (items) => items.forEach(this.add);
  }
  const telling = (state: string) => (item, said?) =>
    editor.told.push([item.id, state, said?.message ?? []].flat().join(': '));
  const run = {
    ...Object.fromEntries(['passed', 'failed', 'errored', 'skipped'].map((state) => [state, telling(state)])),
    started() {},
    appendOutput: (text: string) => editor.told.push(text),
    end: () => editor.told.push('end'),
  };
  return {
    tests: {
      createTestController: () => ({
        items: new Items(),
        createRunProfile: (_name, _kind, handler) => (editor.runTests = handler),
        createTestItem: (id: string) => ({ id, children: new Items() }),
        createTestRun: () => run,
      }),
    },
    TestRunProfileKind: {},
    TestMessage: class {
      constructor(readonly message: string) {}
    },
    Disposable: { from() {} },
    Uri: { parse: (path: string) => ({ path }) },
  };
});

/** What the editor is told of a run of the spec "ratio" in each netlist. */
async function toldOf(uris: string[], toItsEnd: (target: { uri: string }) => Promise<object>) {
  const netlists = uris.map((uri) => ({ uri, specs: [{ name: 'ratio' }], corners: [] }));
  let refresh!: () => Promise<void>;
  const [server, pastRuns] = [{ ask: () => netlists }, { onDidChange: (listener) => (refresh = listener) }];
  new SpecTests(server as never, { toItsEnd } as never, pastRuns as never);
  await refresh();
  editor.told = [];
  await editor.runTests({}, { onCancellationRequested: () => ({ dispose() {} }) });
  return editor.told;
}

const tableOf = (changes: Partial<Estimate>) =>
  Promise.resolve({
    result: {
      kind: 'corners',
      rows: [estimate({ requirement: { max: 1e-3, verdict: 'pass' }, ...changes })],
    },
  });

it('shows an error that is thrown, goes on with the next netlist, and ends the run', async () => {
  const told = await toldOf(['a', 'b'], ({ uri }) =>
    uri === 'a' ? Promise.reject(new Error('The server is gone.')) : tableOf({}),
  );
  expect(told).toEqual([
    'ratio: errored: The server is gone.',
    'ratio: 1.60e-6, PASS\r\n',
    'ratio: passed',
    'end',
  ]);
});

it('prints the warnings of a row that passes', async () => {
  const told = await toldOf(['a'], () =>
    tableOf({ warnings: [{ code: 'idle-variable', message: 'Idle.' }] }),
  );
  expect(told).toContain('warning: ratio: Idle.\r\n');
});

it.each<[Partial<Estimate>, RegExp]>([
  [{ status: 'cancelled' }, /^ratio: skipped/m],
  [
    { warnings: [{ code: 'audit-mismatch', message: 'It differs.', withholdsVerdict: true }] },
    /^ratio: errored: The verdict is withheld. It differs./m,
  ],
])('does not pass a row with %j', async (changes, expected) => {
  const told = (await toldOf(['a'], () => tableOf(changes))).join('\n');
  expect(told).toMatch(expected);
  expect(told).not.toMatch(/pass/i);
});
