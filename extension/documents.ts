import * as vscode from 'vscode';
import type { Place } from '../server/protocol/diagnostic';
import { isFastCap } from '../server/protocol/list-files';
import { GEOMETRY_LANGUAGE_ID, LANGUAGE_ID, type Addition } from '../server/protocol/messages';

export const NETLIST_FILES = '**/*.{cir,sp,spice,net,ckt,lib,inc,sigma}';
export const GEOMETRY_FILES = '**/*.{qui,lst}';
/** Runs also come from the command line, and go when their folders are deleted. */
export const RUN_FILES = '**/{.sigmalens,.sigmalens/*,.sigmalens/*/*.json,.sigmalens/*/lock}';

/** Files are also chosen by name, since another SPICE extension may give them its own language id. */
export const NETLIST_SELECTOR = [
  { scheme: 'file', language: LANGUAGE_ID },
  { scheme: 'untitled', language: LANGUAGE_ID },
  { scheme: 'file', pattern: NETLIST_FILES },
];

export const GEOMETRY_SELECTOR = [
  { scheme: 'file', language: GEOMETRY_LANGUAGE_ID },
  { scheme: 'untitled', language: GEOMETRY_LANGUAGE_ID },
  { scheme: 'file', pattern: GEOMETRY_FILES },
];

/** The netlist being edited, or one in view while the focus is elsewhere, such as in the panel. */
export function currentNetlist(): vscode.Uri | undefined {
  return inView(isNetlist);
}

export function currentGeometry(): vscode.Uri | undefined {
  return inView(isGeometry);
}

function inView(isWanted: (document: vscode.TextDocument) => boolean): vscode.Uri | undefined {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  const editors = [activeTextEditor, ...visibleTextEditors];
  return editors.find((editor) => editor && isWanted(editor.document))?.document.uri;
}

/** A netlist whose tab lies behind another, as it does while the walkthrough is open. */
export function coveredNetlist(): vscode.Uri | undefined {
  return vscode.window.tabGroups.all
    .flatMap(({ tabs }) => tabs)
    .flatMap(({ input }) => (input instanceof vscode.TabInputText ? [input.uri] : []))
    .findLast((uri) =>
      vscode.workspace.textDocuments.some(
        (open) => open.uri.toString() === uri.toString() && isNetlist(open),
      ),
    );
}

/** By URI, the edited files that the language server does not follow but a netlist may include. */
export function otherUnsavedTexts(): Record<string, string> {
  const edited = vscode.workspace.textDocuments.filter(
    (document) =>
      document.isDirty && !document.isClosed && document.uri.scheme === 'file' && !isFollowed(document),
  );
  return Object.fromEntries(edited.map((document) => [document.uri.toString(), document.getText()]));
}

export async function reveal(uri: vscode.Uri, { line, column = 1 }: Place): Promise<void> {
  const position = new vscode.Position(Math.max(line - 1, 0), column - 1);
  // Left to itself, VS Code would open the file over the panel that was just clicked.
  const shown = vscode.window.visibleTextEditors.find(
    ({ document }) => document.uri.toString() === uri.toString(),
  );
  await vscode.window.showTextDocument(uri, {
    viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
    preview: false,
    selection: new vscode.Range(position, position),
  });
}

/** Makes the edit, and shows its last line. */
export async function addLines({ uri: address, edits, lines, isCompanion }: Addition): Promise<void> {
  const [uri, edit] = [vscode.Uri.parse(address), new vscode.WorkspaceEdit()];
  const wasDirty = vscode.workspace.textDocuments.some(
    (open) => open.uri.toString() === uri.toString() && open.isDirty,
  );
  if (isCompanion) edit.createFile(uri, { ignoreIfExists: true });
  for (const { range, newText } of edits) {
    const { start, end } = range;
    edit.replace(uri, new vscode.Range(start.line, start.character, end.line, end.character), newText);
  }
  if (!(await vscode.workspace.applyEdit(edit)))
    throw new Error(`Cannot write to ${uri.fsPath}. Check that it is not read-only.`);
  const document = await vscode.workspace.openTextDocument(uri);
  // The file is there for the lines to last, so it is not left empty on disk.
  if (isCompanion && !wasDirty) await document.save();
  const { line } = document.positionAt(document.getText().lastIndexOf(lines.at(-1)!));
  await reveal(uri, { file: uri.fsPath, line: line + 1 });
}

/** Other tools write `.lst` files too, so one gets FastCap's language only once its text shows that. */
export function claimFastCapLists(): vscode.Disposable {
  const claim = (document: vscode.TextDocument): void => {
    const { fileName, languageId } = document;
    if (
      languageId === 'plaintext' &&
      /\.lst$/i.test(fileName) &&
      isFastCap(fileName, document.getText().split('\n'))
    )
      void vscode.languages.setTextDocumentLanguage(document, GEOMETRY_LANGUAGE_ID);
  };
  vscode.workspace.textDocuments.forEach(claim);
  return vscode.workspace.onDidOpenTextDocument(claim);
}

/** Opens a netlist that has no file yet, away from the panel. */
export async function showNewNetlist(content: string): Promise<void> {
  const document = await vscode.workspace.openTextDocument({ language: LANGUAGE_ID, content });
  // Soon after an untitled document is closed, VS Code can hand back its old text under the reused name.
  if (document.getText() !== content) {
    const edit = new vscode.WorkspaceEdit();
    edit.replace(document.uri, new vscode.Range(0, 0, document.lineCount, 0), content);
    await vscode.workspace.applyEdit(edit);
  }
  await vscode.window.showTextDocument(
    document,
    vscode.window.visibleTextEditors[0]?.viewColumn ?? vscode.ViewColumn.One,
  );
}

/** Whether LSP keeps the language server up to date with a document. */
export function isFollowed(document: vscode.TextDocument): boolean {
  return isNetlist(document) || isGeometry(document);
}

function isGeometry(document: vscode.TextDocument): boolean {
  return vscode.languages.match(GEOMETRY_SELECTOR, document) > 0;
}

function isNetlist(document: vscode.TextDocument): boolean {
  return vscode.languages.match(NETLIST_SELECTOR, document) > 0;
}
