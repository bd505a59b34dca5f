import * as vscode from 'vscode';
import { describeCheckup } from '../server/protocol/doctor';
import { currentNetlist } from './documents';
import type { LanguageServer } from './language-server';
import { optionsFromSettings } from './settings';
import { explainUntrustedWorkspace } from './troubles';

/** Tries the ngspice that the netlist in view would get, and opens what was found as text to copy. */
export async function showCheckup(server: LanguageServer): Promise<void> {
  if (!vscode.workspace.isTrusted) return explainUntrustedWorkspace();
  const netlist = currentNetlist();
  const options = optionsFromSettings(netlist ?? vscode.workspace.workspaceFolders?.[0].uri);
  const checkup = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: 'Checking ngspice' },
    () => server.ask('sigmalens/doctor', { uri: netlist?.toString(), options }),
  );
  const content = [
    `Editor:     ${vscode.env.appName} ${vscode.version}`,
    ...describeCheckup(checkup),
    '',
  ].join('\n');
  await vscode.window.showTextDocument(
    await vscode.workspace.openTextDocument({ content, language: 'plaintext' }),
  );
}
