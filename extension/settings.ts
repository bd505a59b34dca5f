import * as vscode from 'vscode';
import type { RunOptions } from '../server/protocol/options';

/** Only what the user has set: a setting's default must not override the netlist's `*@estimate`. */
export function optionsFromSettings(netlist: vscode.Uri | undefined): Partial<RunOptions> {
  const settings = vscode.workspace.getConfiguration('sigmalens', netlist);
  const ngspice = settings.get<string>('ngspicePath')?.trim();
  const jobs = settings.get<number | null>('jobs');
  const chosen = settings.inspect<RunOptions['simulator']>('simulator');
  const simulator = chosen?.workspaceFolderValue ?? chosen?.workspaceValue ?? chosen?.globalValue;
  const allowShell = settings.get<boolean>('allowShell');
  const slurm = (['partition', 'account', 'time'] as const)
    .map((name) => [name, settings.get<string>(`slurm.${name}`)?.trim()] as const)
    .filter(([, value]) => value);
  const wait = settings.get<number | null>('slurm.wait');
  return {
    ...(wait != null && { wait }),
    ...Object.fromEntries(slurm),
    allowShell,
    ...(ngspice && { ngspice }),
    ...(simulator && { simulator }),
    ...(jobs != null && { jobs }),
  };
}

export async function openSimulatorSettings(): Promise<void> {
  await vscode.commands.executeCommand('workbench.action.openSettings', 'sigmalens.ngspicePath');
}
