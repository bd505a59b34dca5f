// The loops and conditions of a list of commands.
import type { Statement } from '../../netlist/text/statements';
import { OPENERS } from './commands';

/** How many loops and conditions stand around each command; an `end` counts as inside. */
export function depthsOf(commands: Statement[]): number[] {
  let depth = 0;
  return commands.map(({ kind, keyword }) => {
    if (kind !== 'command') return depth;
    return OPENERS.has(keyword) ? depth++ : keyword === 'end' ? depth-- : depth;
  });
}

export function isLoop({ keyword }: Statement): boolean {
  return OPENERS.has(keyword) && keyword !== 'if';
}

/** The index of the `end` that closes the command at `start`, or the length if none does. */
export function endOf(commands: Statement[], start: number): number {
  let depth = 0;
  for (let i = start; i < commands.length; i++) {
    const { kind, keyword } = commands[i];
    if (kind === 'command' && OPENERS.has(keyword)) depth++;
    if (kind === 'command' && keyword === 'end' && --depth === 0) return i;
  }
  return commands.length;
}

/** The indices of the loops around a command, the outermost first. */
export function loopsAround(commands: Statement[], index: number): number[] {
  return commands
    .slice(0, index)
    .flatMap((command, i) => (isLoop(command) && endOf(commands, i) > index ? [i] : []));
}

/** The commands that can run once a transient has. */
export function commandsAfterTransient(commands: Statement[]): Statement[] {
  const first = commands.findIndex(({ keyword }) => keyword === 'tran' || keyword === 'run');
  return first < 0 ? [] : commands.slice(loopsAround(commands, first)[0] ?? first);
}
