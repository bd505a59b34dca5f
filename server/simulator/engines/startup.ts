// The `.spiceinit` that each ngspice is given, in place of the one that it would find.
import type { Startup } from '../../study/control/permission';

/** What a netlist's ngspice is started in. */
export interface Environment {
  /** The netlist's folder, where its relative paths start. */
  folder: string;
  startup: Startup;
  /** Commands may run programs and write files, so ngspice works in the netlist's folder. */
  allowShell: boolean;
}

/** All the digits that ngspice can give, and one thread, which is the fastest for small circuits. */
export const OUR_SETTINGS = new Map([
  ['numdgt', 15],
  ['measureprec', 15],
  ['csnumprec', 15],
  ['num_threads', 1],
]);

/** The commands that undo whatever of `.spiceinit` would get in our way. */
export function takingOver(): string[] {
  return [
    'unalias echo print source let unlet strcmp quit',
    'unset echo interactive moremode strict_errorhandling',
    `set noaskquit norefvalue ${[...OUR_SETTINGS].map(([name, value]) => `${name}=${value}`).join(' ')}`,
  ];
}
