// Each trouble that we expect, with its own words and its own remedy.
import { basename } from 'node:path';
import * as vscode from 'vscode';
import { isError } from '../server/protocol/diagnostic';
import type { Failure } from '../server/protocol/failure';
import type { PanelAction } from '../server/protocol/messages';

export const SERVER_STOPPED: Failure = {
  kind: 'internal',
  message: 'The SigmaLens language server stopped. Its log is in the Output view, under SigmaLens.',
  diagnostics: [],
};

export async function explainUntrustedWorkspace(): Promise<void> {
  const message = 'SigmaLens simulates only in a trusted workspace, because a netlist can run commands.';
  if (await vscode.window.showWarningMessage(message, 'Manage Workspace Trust')) {
    await vscode.commands.executeCommand('workbench.trust.manage');
  }
}

/** Tells of a failure that the panel is not there to show, and returns the remedy if the user takes it. */
export async function announceFailure(failure: Failure): Promise<PanelAction | undefined> {
  const { message, button, action } = describe(failure);
  return (await vscode.window.showErrorMessage(message, button)) ? action : undefined;
}

function describe({ kind, message, diagnostics }: Failure): {
  message: string;
  button: string;
  action: PanelAction;
} {
  if (kind === 'simulator')
    return { message, button: 'Set ngspice Path', action: { type: 'openSimulatorSettings' } };
  const error = diagnostics.find(isError);
  if (error) {
    return {
      message: `${basename(error.file)}:${error.line}: ${error.message}`,
      button: 'Go to Line',
      action: { type: 'reveal', place: error },
    };
  }
  return {
    message: `The run failed: ${message.split('\n')[0]}`,
    button: 'Run Again',
    action: { type: 'runAgain' },
  };
}

/** For work on a run's folder, which may have been deleted or damaged meanwhile. */
export async function tellingErrors(work: Promise<unknown>): Promise<void> {
  await work.catch((error: Error) => void vscode.window.showErrorMessage(error.message));
}
