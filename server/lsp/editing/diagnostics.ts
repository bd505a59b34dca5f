import { basename } from 'node:path';
import * as lsp from 'vscode-languageserver';
import { isError, type Diagnostic } from '../../protocol/diagnostic';
import { LANGUAGE_ID } from '../../protocol/messages';
import { isListed, type OpenGeometry } from '../documents/open-geometry';
import { isFragment, isStudied, type OpenNetlist } from '../documents/open-netlist';
import { rangeOf } from '../documents/positions';

const SEVERITIES = {
  error: lsp.DiagnosticSeverity.Error,
  warning: lsp.DiagnosticSeverity.Warning,
  info: lsp.DiagnosticSeverity.Information,
};
/** No fault in a netlist that is meant for plain ngspice. */
const OF_STUDIES =
  /^(no-spec|no-variable|shell-not-run|runs-program|uncontrolled-randomness|random-condition)$/;
const INCLUDE_LINE = /^\s*(\.inc|\.lib|\*@extract)/i;
const LIST_LINE = /^\s*[cd]\s/i;

/** What to show for the open documents, by the URI of the file in which each problem lies. */
export function diagnosticsByUri(
  netlists: OpenNetlist[],
  geometries: OpenGeometry[],
  uriOf: (file: string) => string,
): Map<string, lsp.Diagnostic[]> {
  const byFile = new Map<string, lsp.Diagnostic[]>(
    [...netlists, ...geometries].map(({ file }) => [file, []]),
  );
  const seen = new Set<string>();

  // Two netlists may include one file, and a run repeats what reading has already found.
  const add = (diagnostic: Diagnostic, causes = diagnostic.others ?? []): void => {
    const key = JSON.stringify([diagnostic.file, diagnostic.line, diagnostic.column, diagnostic.message]);
    if (seen.has(key)) return;
    seen.add(key);
    const list = byFile.get(diagnostic.file) ?? [];
    list.push(toLsp(diagnostic, causes, uriOf));
    byFile.set(diagnostic.file, list);
  };

  const addAll = (document: OpenNetlist | OpenGeometry, read: Diagnostic[], namesFile: RegExp): void => {
    const shown = [...read, ...document.runDiagnostics];
    for (const diagnostic of shown) add(diagnostic);
    const elsewhere = shown.filter((diagnostic) => diagnostic.file !== document.file && isError(diagnostic));
    for (const file of new Set(elsewhere.map((error) => error.file))) {
      const errors = elsewhere.filter((error) => error.file === file);
      add(pointerTo(errors[0], document, namesFile), errors);
    }
  };

  for (const netlist of netlists) addAll(netlist, readingDiagnostics(netlist, netlists), INCLUDE_LINE);
  for (const open of geometries)
    addAll(open, isListed(open, geometries) ? [] : open.geometry.diagnostics, LIST_LINE);
  return new Map([...byFile].map(([file, diagnostics]) => [uriOf(file), diagnostics]));
}

/** What is worth showing of a netlist's reading. */
export function readingDiagnostics(netlist: OpenNetlist, netlists: OpenNetlist[]): Diagnostic[] {
  const { diagnostics } = netlist.study;
  // Assembly and Pascal have `.inc` files too.
  if (!isStudied(netlist) && !netlist.languageId.startsWith(LANGUAGE_ID)) return [];
  if (isFragment(netlist, netlists)) return diagnostics.filter(({ code }) => code === 'missing-include');
  return isStudied(netlist) ? diagnostics : diagnostics.filter(({ code }) => !OF_STUDIES.test(code));
}

/** An error in a file that may not be open also marks the line that brings the file in. */
function pointerTo(
  error: Diagnostic,
  { file, lines }: OpenNetlist | OpenGeometry,
  namesFile: RegExp,
): Diagnostic {
  const name = basename(error.file);
  const direct = lines.findIndex((line) => namesFile.test(line) && line.includes(name));
  return {
    file,
    line: Math.max(direct, 0) + 1,
    severity: 'error',
    code: 'error-in-include',
    message: `In ${name}, line ${error.line}: ${error.message}`,
  };
}

function toLsp(
  diagnostic: Diagnostic,
  causes: Diagnostic[],
  uriOf: (file: string) => string,
): lsp.Diagnostic {
  const { severity, code, message } = diagnostic;
  const relatedInformation = causes.map((cause) => ({
    location: { uri: uriOf(cause.file), range: rangeOf(cause) },
    message: cause.message,
  }));
  return {
    range: rangeOf(diagnostic),
    severity: SEVERITIES[severity],
    source: 'SigmaLens',
    code,
    message,
    ...(causes.length > 0 && { relatedInformation }),
  };
}
