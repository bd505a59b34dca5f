// What a row of the tables says, and how its remedy is applied.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { Range } from 'vscode-languageserver';
import { codeActionsFor } from '../../server/lsp/fixes/code-actions';
import type { Diagnostic } from '../../server/protocol/diagnostic';
import { LANGUAGE_ID } from '../../server/protocol/messages';
import { loadStudy, type LoadOptions } from '../../server/study/load';
import { applied } from '../lsp/text';
import { writeNetlist } from '../support/netlists';

export interface Advice {
  code: string;
  /** What draws the diagnostic. It loads node `a` of the bench. */
  lines: string;
  remedy: Remedy;
  /** The circuit that was meant, for plain ngspice. If it calls a random function, the spread is compared too. */
  meant: string;
  /** Other annotations and analyses than the bench's. */
  bench?: string;
  /** How plain ngspice comes to `y`, the first spec's value. */
  commands?: string;
  beside?: Record<string, string>;
  options?: Pick<LoadOptions, 'corner' | 'set' | 'allowShell'>;
  /** What draws it, if reading does not: a nominal run, the checks before sampling, or a whole estimate. */
  drawnBy?: 'nominal' | 'checks' | 'estimate';
  /** Its random functions cancel, and leave no spread to compare. */
  isSteady?: true;
  /** Whether it keeps a run from a verdict without being an error. */
  withholds?: true;
}

export interface Remedy {
  /** The start of a quick fix's title. */
  title?: string;
  /** The words of the message that are followed. `$1` in an edit or a file stands for what they capture. */
  says?: RegExp;
  /** Text of the netlist, or of a file beside it, and what takes its place. */
  edits?: [from: string, to: string][];
  files?: Record<string, string>;
  options?: Advice['options'];
}

/** Every circuit has these. Node `z` gives a study something to vary that does not reach `a`. */
export const SOURCES = 'i1 0 a 1m\nvz z 0 1';
export const VARY = '*@vary vz normal sigma=1%';
export const SPEC = '*@fail high: v(a) > 99';
export const BENCH = `.op\n${VARY}\n${SPEC}`;
export const LOAD = 'r1 a 0 1k';

export const quickFix = (title: string): Remedy => ({ title });
export const write = (says: RegExp, from: string, to: string): Remedy => ({ says, edits: [[from, to]] });
export const add = (says: RegExp, lines: string): Remedy => write(says, '\n.end\n', `\n${lines}\n.end\n`);
export const inSpiceinit = (says: RegExp, line = '$1'): Remedy => ({
  says,
  files: { '.spiceinit': `${line}\n` },
});

export function netlistOf({ lines, bench = BENCH, beside }: Advice): string {
  return writeNetlist(`${SOURCES}\n${lines}\n${bench}`, beside);
}

export function applyRemedy({ remedy, beside = {} }: Advice, file: string, diagnostic: Diagnostic): void {
  if (remedy.title) return applyQuickFix(remedy.title, file, diagnostic);
  expect(diagnostic.message).toMatch(remedy.says);
  const captured = remedy.says.exec(diagnostic.message);
  const filled = (text: string) => text.replace(/\$(\d)/g, (_, index) => captured[index]);
  const files = [file, ...Object.keys(beside).map((name) => join(dirname(file), name))];
  for (const [from, to] of remedy.edits ?? []) {
    const holder = files.find((path) => readFileSync(path, 'utf8').includes(from));
    expect(holder, `a file with "${from}"`).toBeDefined();
    writeFileSync(
      holder,
      readFileSync(holder, 'utf8').replace(from, () => filled(to)),
    );
  }
  for (const [name, text] of Object.entries(remedy.files ?? {}))
    writeFileSync(join(dirname(file), name), filled(text));
}

function applyQuickFix(title: string, file: string, diagnostic: Diagnostic): void {
  const text = readFileSync(file, 'utf8');
  const study = loadStudy(file);
  const runDiagnostics = study.diagnostics.some(({ code }) => code === diagnostic.code) ? [] : [diagnostic];
  const document = {
    file,
    languageId: LANGUAGE_ID,
    lines: text.split('\n'),
    study,
    isExcerpt: false,
    runDiagnostics,
  };
  const range = Range.create(diagnostic.line - 1, 0, diagnostic.line - 1, 0);
  const request = { textDocument: { uri: 'netlist:' }, range, context: { diagnostics: [] } };
  const actions = codeActionsFor(request, document, [document]);
  const action = actions.find((own) => own.title.startsWith(title));
  expect(action, `"${title}" among ${JSON.stringify(actions.map((own) => own.title))}`).toBeDefined();
  writeFileSync(file, applied(text, action.edit.changes['netlist:']));
}
