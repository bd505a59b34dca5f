// Which of the commands that come with a netlist are run.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import type { Problems } from '../../netlist/problems';
import { HOW_TO_ALLOW } from '../../netlist/screening/reach';
import { assignmentsIn, type SpiceInit } from '../../netlist/text/spiceinit';
import { didYouMean } from '../../netlist/suggest';
import { isRandomParameter, placeOf, type Statement } from '../../netlist/text/statements';
import {
  ALL_COMMANDS,
  ANALYSES,
  INTERACTIVE,
  isContained,
  LOADERS,
  OPENERS,
  REPORTS,
  rewritten,
  SETTERS,
  withoutRedirection,
  WRITERS,
} from './commands';

/** What each ngspice runs before it reads a circuit: `.spiceinit`, and then what `pre_osdi` loads. */
export type Startup = Statement[];

/** They name files for commands that are left out, or folders that we search ourselves. */
const IDLE_VARIABLES = /^(sourcepath|rawfile|editor)$/;

/** They would print our own commands, markers and all. */
const LISTINGS = new Set(['listing', 'history', 'cdump']);

/** They can change the circuit, or what is measured. */
const SHAPING = /^(source|circbyline|load|snload|alter|opt|let$|meas$)/;

/** What is run of one sample's commands. What follows its last analysis and measurement can change neither. */
export function permittedAmong(sample: Statement[], allowShell: boolean, problems: Problems): Statement[] {
  const last = sample.findLastIndex(({ keyword }) => ANALYSES.has(keyword) || /^(let|meas)$/.test(keyword));
  return sample.flatMap((command, i) => permitted(command, allowShell, problems, last < 0 || i <= last));
}

/** What is run for one of the user's commands: itself, a harmless form of it, or nothing. */
export function permitted(
  command: Statement,
  allowShell: boolean,
  problems: Problems,
  mayMatter = true,
): Statement[] {
  const { keyword } = command;
  if (INTERACTIVE.has(keyword) || LISTINGS.has(keyword)) return [];
  const leaveOut = (reason: string): Statement[] => {
    const matters = mayMatter && (SHAPING.test(keyword) || OPENERS.has(keyword) || ANALYSES.has(keyword));
    problems[matters ? 'withhold' : 'warn'](
      placeOf(command),
      'shell-not-run',
      `"${keyword}" is left out, because ${reason}`,
    );
    // Its block goes with it.
    return OPENERS.has(keyword) ? [rewritten(command, 'if 0')] : [];
  };
  // ngspice takes "name = value" for a "let".
  if (!isCommand(keyword) && /^[\w.]+ += /.test(command.text))
    return permitted(rewritten(command, `let ${command.written}`), allowShell, problems, mayMatter);
  if (isRandomParameter(command) && !command.isInComment) {
    const message =
      'Among commands, ngspice draws a random .param once for all its uses, which SigmaLens cannot follow. For the same draw, write ".param NAME_draw=..." and ".param NAME=NAME_draw" outside .control.';
    problems.error(placeOf(command), 'uncontrolled-randomness', message);
    return [];
  }
  if (!isCommand(keyword) && (keyword[0] === '.' || !allowShell)) {
    if (command.isInComment) return [];
    const hint = keyword[0] === '.' ? whereDotLineBelongs(keyword) : didYouMean(keyword, ALL_COMMANDS);
    // Without a hint, it may be a script's name.
    const remedy = hint || ` If it names a script, ${HOW_TO_ALLOW}.`;
    problems.warn(
      placeOf(command),
      'unknown-command',
      `ngspice has no command "${keyword}", and passes this line over.${remedy}`,
    );
    return [];
  }
  if (command.text.includes('$<')) return leaveOut('it waits for something to be typed.');
  const onScreen = withoutRedirection(command);
  if (allowShell) {
    // A value is read from what its command prints.
    if (keyword === 'meas' && onScreen !== command) return [command, onScreen];
    return [command];
  }

  const isOutput = WRITERS.has(keyword) || REPORTS.has(keyword);
  if (isOutput && (onScreen !== command || !isContained(command))) return [];
  if (setsOnlyIdleVariables(command)) return [];
  if (!isContained(onScreen))
    return leaveOut(`this line could run a program or touch files. To run it, ${HOW_TO_ALLOW}.`);
  if (keyword === 'let' && /(?<!\w<\d+)>(?!=)/.test(command.text)) {
    const message = 'In "let", ngspice takes ">" for a redirection to a file. To compare, write "gt".';
    problems.warn(placeOf(command), 'let-redirects', message);
  }
  return [onScreen];
}

/** The user's own `.spiceinit` is obeyed whole. One that comes with a netlist has no more rights than the netlist. */
export function readStartup(
  init: SpiceInit,
  folder: string,
  loaders: Statement[],
  allowShell: boolean,
  problems: Problems,
): Startup {
  const commands = init.commands.flatMap((command) => permitted(command, allowShell || init.isOwn, problems));
  return [...commands, ...loaders].map((command) =>
    LOADERS.has(command.keyword) ? located(command, folder) : command,
  );
}

/** ngspice starts in the netlist's folder, and would look for a bare file name among the system's libraries. */
function located(loader: Statement, folder: string): Statement {
  const [, head, path] = /^(\S+\s+)([\w./-]+)$/.exec(loader.written) ?? [];
  const beside = path && resolve(dirname(loader.file), path);
  if (!beside || !existsSync(beside) || !existsSync(folder)) return loader;
  const way = relative(realpathSync(folder), realpathSync(beside)).replaceAll('\\', '/');
  return /^[\w./-]+$/.test(way) ? rewritten(loader, `${head}./${way}`) : loader;
}

function isCommand(keyword: string): boolean {
  return ALL_COMMANDS.has(keyword) || keyword[0] === '$';
}

function whereDotLineBelongs(keyword: string): string {
  // An option is among commands only if it has an expression, which the command would not evaluate.
  if (keyword.startsWith('.opt')) return ' With an expression in it, the line belongs outside .control.';
  const command = keyword.replace(/^\.meas.*/, '.meas').slice(1);
  return ALL_COMMANDS.has(command)
    ? ` Among commands, write "${command}" without the dot.`
    : ' A dot line belongs outside .control.';
}

function setsOnlyIdleVariables(command: Statement): boolean {
  return SETTERS.has(command.keyword) && assignmentsIn(command).every(([name]) => IDLE_VARIABLES.test(name));
}
