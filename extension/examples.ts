import { cp, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from 'vscode';

/** Opens a copy of an example, with the model cards and geometries beside it. A copy that is already there keeps its edits. */
export async function openExample(context: vscode.ExtensionContext): Promise<void> {
  const originals = context.asAbsolutePath('examples');
  const entries = await readdir(originals, { withFileTypes: true });
  const names = entries.map(({ name }) => name).filter((name) => name.endsWith('.cir'));
  const folders = entries
    .filter((entry) => entry.isDirectory() && entry.name[0] !== '.')
    .map(({ name }) => name);
  const items = await Promise.all(
    names.map(async (label) => ({
      label,
      detail: (await readFile(join(originals, label), 'utf8')).split('\n')[0],
    })),
  );
  const home = vscode.workspace.workspaceFolders?.[0]?.uri ?? context.globalStorageUri;
  const copies = join(home.fsPath, 'sigmalens-examples');
  const chosen = await vscode.window.showQuickPick(items, {
    placeHolder: `An example to copy into ${copies}`,
    matchOnDetail: true,
  });
  if (!chosen) return;
  for (const name of [...folders, chosen.label])
    await cp(join(originals, name), join(copies, name), { recursive: true, force: false });
  await vscode.window.showTextDocument(vscode.Uri.file(join(copies, chosen.label)), { preview: false });
}
