import { CodeActionKind, type CodeAction, type CodeActionParams } from 'vscode-languageserver';
import type { Device } from '../../netlist/circuit';
import type { Scope } from '../../netlist/values/scope';
import type { Diagnostic, Place } from '../../protocol/diagnostic';
import { ADD_SPEC_COMMAND, type SpecRequest } from '../../protocol/messages';
import { isFragment, readersOf, type OpenNetlist } from '../documents/open-netlist';
import { statementAt } from '../documents/statements-at';
import { readingDiagnostics } from '../editing/diagnostics';
import { measureDefinedBy } from '../editing/symbols';
import { additionTo, asWorkspaceEdit } from './additions';
import type { Fix } from './insertions';
import { suggestVariation } from './suggested-variation';
import { fixesFor } from './trap-fixes';

/** The quick fixes for the selected lines. */
export function codeActionsFor(
  { textDocument: { uri }, range, context }: CodeActionParams,
  document: OpenNetlist,
  netlists: OpenNetlist[],
): CodeAction[] {
  // A selection of whole lines ends at the start of the next.
  const last = Math.max(range.start.line + 1, range.end.line + (range.end.character > 0 ? 1 : 0));
  const isSelected = ({ file, line }: Place): boolean =>
    file === document.file && range.start.line < line && line <= last;
  const [reader] = readersOf(document.file, netlists);
  const problems = [...readingDiagnostics(reader, netlists), ...document.runDiagnostics].filter(isSelected);

  const action = (title: string, cause?: Diagnostic): CodeAction => ({
    title,
    kind: CodeActionKind.QuickFix,
    ...(cause && {
      isPreferred: true,
      diagnostics: context.diagnostics.filter(
        ({ code, range: { start } }) => code === cause.code && start.line === cause.line - 1,
      ),
    }),
  });
  const editing = ({ title, edits, isGuess }: Fix, cause: Diagnostic): CodeAction => ({
    ...action(title, cause),
    // The editor applies a preferred fix without asking which.
    isPreferred: !isGuess,
    edit: { changes: { [uri]: edits } },
  });
  const asking = (title: string, request: SpecRequest, cause?: Diagnostic): CodeAction => ({
    ...action(title, cause),
    command: { title, command: ADD_SPEC_COMMAND, arguments: [request] },
  });

  const actions = problems.flatMap((problem) =>
    fixesFor(problem, document).map((fix) => editing(fix, problem)),
  );
  const { design, specs } = document.study;
  if (!design || isFragment(document, netlists)) return actions;

  const noSpec = problems.find(({ code }) => code === 'no-spec');
  if (noSpec) actions.push(asking('Add a spec…', { uri }, noSpec));
  const statement = statementAt(document, range.start.line + 1);
  const measure = statement && measureDefinedBy(statement);
  if (measure && !specs.some(({ expression }) => expression.toLowerCase() === measure)) {
    actions.push(asking(`Add a spec for ${measure}…`, { uri, expression: measure }));
  }

  if (document.isExcerpt) return actions;
  const noVariable = problems.find(({ code }) => code === 'no-variable');
  const isWithin = (scope: Scope): boolean =>
    scope.parent !== undefined && (isSelected(scope.place) || isWithin(scope.parent));
  const isChosen = ({ place, scope }: Device): boolean => isSelected(place) || isWithin(scope);
  const lines = suggestVariation(design.circuit, noVariable ? undefined : isChosen);
  if (lines.length > 0) {
    const isOne = statement && last === range.start.line + 1;
    const title = noVariable ? 'Vary all devices' : `Vary ${isOne ? statement.keyword : 'these devices'}`;
    actions.push({ ...action(title, noVariable), edit: asWorkspaceEdit(additionTo(document, uri, lines)) });
  }
  return actions;
}
