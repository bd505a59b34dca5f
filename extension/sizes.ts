// The two edits of sizing: proposing what may change, and writing the sizes that were found.
import * as vscode from 'vscode';
import { SIZE_COMMAND, type Addition } from '../server/protocol/messages';
import type { LineChange } from '../server/protocol/sizing';
import { addLines } from './documents';

export async function proposeTunes(uri: string, addition: Addition): Promise<void> {
  if (addition.lines.length === 0) {
    const message =
      'No device with a size or a value is to blame. Estimate the failure rate first, or say what may change, as in "*@tune m1.w m2.w 1u 40u".';
    return void vscode.window.showWarningMessage(message);
  }
  await addLines(addition);
  const message = 'Added *@tune lines for the devices most to blame. Check their ranges, and then size.';
  if (await vscode.window.showInformationMessage(message, 'Size to Pass'))
    await vscode.commands.executeCommand(SIZE_COMMAND, { uri });
}

/** One edit, so that one Undo takes all of it back. */
export async function applyChanges(
  changes: LineChange[],
  uriOf: (file: string) => vscode.Uri,
): Promise<void> {
  const edit = new vscode.WorkspaceEdit();
  for (const { file, line, before, after } of changes) {
    const document = await vscode.workspace.openTextDocument(uriOf(file));
    const present = line <= document.lineCount ? document.lineAt(line - 1) : undefined;
    if (present?.text !== before)
      throw new Error(
        `Line ${line} of ${file} has changed since the sizing, so nothing was applied. Size again.`,
      );
    edit.replace(document.uri, present.range, after);
  }
  if (!(await vscode.workspace.applyEdit(edit)))
    throw new Error('The sizes could not be written. Check that the files are not read-only.');
}
