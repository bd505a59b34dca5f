// Wires LSP's language features to the functions that answer them.
import {
  CodeActionTriggerKind,
  type Connection,
  type ServerCapabilities,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
  type Location,
} from 'vscode-languageserver';
import type { Place } from '../../protocol/diagnostic';
import { geometryLenses, listedFiles } from '../documents/open-geometry';
import { readersOf, type OpenNetlist } from '../documents/open-netlist';
import { rangeOf } from '../documents/positions';
import type { Workspace } from '../documents/workspace';
import { codeActionsFor } from '../fixes/code-actions';
import type { History } from '../run-tracking/history';
import { completionsAt } from './completion';
import { hoverAt } from './hover';
import { inlayHintsFor } from './inlay-hints';
import { lensesFor } from './lenses';
import { definitionsAt, linksIn, referencesAt } from './navigation';
import { foldsOf, outlineOf } from './outline';

export const EDITING_CAPABILITIES: ServerCapabilities = {
  codeActionProvider: { codeActionKinds: ['quickfix'] },
  codeLensProvider: {},
  completionProvider: { triggerCharacters: ['@', '.', ':', '(', '=', '{'] },
  definitionProvider: true,
  documentLinkProvider: {},
  documentSymbolProvider: true,
  foldingRangeProvider: true,
  hoverProvider: true,
  inlayHintProvider: true,
  referencesProvider: true,
};

export function serveEditing(connection: Connection, workspace: Workspace, history: History): void {
  const uriOf = (file: string): string => workspace.uriOf(file);
  const locationOf = (place: Place): Location => ({ uri: uriOf(place.file), range: rangeOf(place) });
  const placeOf = ({ textDocument, position }: TextDocumentPositionParams): Place => ({
    file: workspace.pathOf(textDocument.uri),
    line: position.line + 1,
    column: position.character + 1,
  });
  /** A request can arrive after its document has closed. */
  const about =
    <Params extends { textDocument: TextDocumentIdentifier }, Result>(
      answer: (params: Params, document: OpenNetlist, netlists: OpenNetlist[]) => Result,
    ) =>
    (params: Params): Result | null => {
      const document = workspace.netlistAt(workspace.pathOf(params.textDocument.uri));
      return document ? answer(params, document, workspace.netlists()) : null;
    };

  /** The same for one that an excerpt of a long netlist cannot answer. */
  const aboutWhole: typeof about = (answer) => (params) => {
    workspace.readWhole(workspace.pathOf(params.textDocument.uri));
    return about(answer)(params);
  };

  // The editor asks for them at each move of the cursor.
  connection.onCodeAction((params) =>
    (params.context.triggerKind === CodeActionTriggerKind.Automatic ? about : aboutWhole)(codeActionsFor)(
      params,
    ),
  );
  connection.onCodeLens(({ textDocument }) => {
    const file = workspace.pathOf(textDocument.uri);
    const open = workspace.geometryAt(file);
    if (open) return geometryLenses(open, workspace.geometries(), uriOf);
    return workspace.netlistAt(file) ? lensesFor(file, workspace.netlists(), uriOf, history) : null;
  });
  connection.onCompletion(
    about((params, { file, lines }, netlists) => {
      const before = (lines[params.position.line] ?? '').slice(0, params.position.character);
      const items = completionsAt(placeOf(params), before, readersOf(file, netlists)[0].study);
      // What fits depends on more than the word that the editor filters by.
      return { isIncomplete: items.length > 0, items };
    }),
  );
  connection.onHover(
    aboutWhole((params, document, netlists) => {
      const value = hoverAt(placeOf(params), document, netlists);
      return value ? { contents: { kind: 'markdown' as const, value } } : null;
    }),
  );
  connection.onDefinition(
    aboutWhole((params, _, netlists) => definitionsAt(placeOf(params), netlists).map(locationOf)),
  );
  connection.onReferences(
    aboutWhole((params, _, netlists) =>
      referencesAt(placeOf(params), netlists, params.context.includeDeclaration).map(locationOf),
    ),
  );
  connection.onDocumentLinks(({ textDocument }) => {
    const file = workspace.pathOf(textDocument.uri);
    const [open, netlist] = [workspace.geometryAt(file), workspace.netlistAt(file)];
    const links = open ? listedFiles(open) : netlist && linksIn(netlist, workspace.netlists());
    return links?.map(({ place, target }) => ({ range: rangeOf(place), target: uriOf(target) }));
  });
  connection.onDocumentSymbol(about((_, document) => outlineOf(document)));
  connection.onFoldingRanges(about((_, document) => foldsOf(document)));
  connection.languages.inlayHint.on(
    about(({ range }, document, netlists) =>
      inlayHintsFor(document, netlists, history).filter(
        ({ position: { line } }) => range.start.line <= line && line <= range.end.line,
      ),
    ),
  );
}
