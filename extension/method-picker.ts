import * as vscode from 'vscode';
import { METHODS, type Method } from '../server/protocol/options';

const SUITS: Record<Method, string> = {
  auto: 'Recommended. Finds the ways to fail, and samples around them.',
  mc: 'Plain Monte Carlo. Assumes nothing, and needs about 100/p simulations.',
  subset: 'Subset simulation. For many variables and failures in any direction.',
  ce: 'Cross-entropy. For one failure region and few variables.',
  hdis: 'High-dimensional importance sampling. For one region and many variables.',
  ssais: 'Adaptive importance sampling that also refits its variances. For a few regions.',
  elitescope: 'Blockade with a nonlinear classifier. For smooth margins on both sides.',
  mnis: 'Shifts to the nearest failure. For one region and few variables.',
  mixis: 'Mixture importance sampling. For one region and few variables.',
  ais: 'Adaptive importance sampling. For a few regions.',
  sss: 'Extrapolates from wider sigmas. Gives orders of magnitude only.',
  blockade: 'Statistical blockade. For a smooth margin on one side.',
};

export async function pickMethod(): Promise<Method | undefined> {
  const items = METHODS.map((label) => ({ label, description: SUITS[label] }));
  const placeHolder = 'The method for this run. "*@estimate method=" keeps one in the netlist.';
  return (await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true }))?.label;
}
