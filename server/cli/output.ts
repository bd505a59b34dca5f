import { isAbsolute, relative } from 'node:path';
import { formatDiagnostic, type Diagnostic } from '../protocol/diagnostic';
import type { Failure } from '../protocol/failure';

export function printJson(document: unknown): void {
  // A waveform's numbers would each take a line.
  const text = JSON.stringify(document, null, 2).replace(/\[\n[-+\d.e,\s]{200,}\]/g, (list) =>
    list.replace(/\s/g, ''),
  );
  process.stdout.write(`${text}\n`);
}

export function printLines(lines: string[], stream: NodeJS.WriteStream = process.stdout): void {
  // A netlist's text must not be able to steer the terminal.
  for (const line of lines) stream.write(`${line.replace(/(?![\n\t])\p{Cc}/gu, '\ufffd')}\n`);
}

export function printDiagnostics(diagnostics: Diagnostic[]): void {
  printLines(
    diagnostics.map((diagnostic) => formatDiagnostic({ ...diagnostic, file: shortPath(diagnostic.file) })),
    process.stderr,
  );
}

/** Under `--json`, a failure is also the one document on standard output. */
export function printFailure({ kind, message, diagnostics }: Failure, json: boolean): void {
  if (diagnostics.length > 0) printDiagnostics(diagnostics);
  else
    printLines(
      [`${kind === 'internal' ? 'internal error, please report it' : 'error'}: ${message}`],
      process.stderr,
    );
  if (json) printJson({ error: { kind, message }, diagnostics });
}

/** For a command that was cut short with no result. Whoever interrupted it needs no word, but `--json` needs its document. */
export function printInterruption(json?: boolean): void {
  if (json) printJson({ error: { kind: 'interrupted', message: 'Interrupted.' }, diagnostics: [] });
}

export function shortPath(file: string): string {
  const path = relative(process.cwd(), file);
  return path.startsWith('..') || isAbsolute(path) ? file : path;
}

/** Rows as lines with their columns aligned. */
export function table(rows: string[][], indent = '  '): string[] {
  const widths = rows[0]?.map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column].length), 0),
  );
  return rows.map((row) =>
    (indent + row.map((cell, column) => cell.padEnd(widths[column])).join('  ')).trimEnd(),
  );
}
