// The ways in which a line of the circuit can make ngspice run a program or write a file.
import { NetlistProblem, type Problems } from '../problems';
import { placeOf, type Statement } from '../text/statements';
import type { Token } from '../text/tokens';

export const HOW_TO_ALLOW = 'use --allow-shell or the setting sigmalens.allowShell';

/**
 * Backquoted text is run wherever it reaches a command, and two code models start programs.
 * ngspice comments a line out by its first character, and `*#` starts a command.
 */
export const PROGRAMS = /`|\b(d_process|d_cosim)\b|^.#/;

/** Variables, and so options, that make ngspice write a file or look for programs and scripts. */
export const HOOKS = ['measoutfile', 'unixcom', 'addcontrol', 'rawfile', 'editor', 'sourcepath'];

const ANY_REACH = new RegExp(`${PROGRAMS.source}|>|\\b(${HOOKS.join('|')})\\b`, 'gi');
const ANY_PROGRAM = new RegExp(PROGRAMS.source, 'gi');

export function refusePrograms(statement: Statement): void {
  const found = PROGRAMS.exec(statement.text);
  if (!found) return;
  throw new NetlistProblem(
    placeOf(statement, { start: found.index, end: found.index + found[0].length }),
    'runs-program',
    `"${found[0]}" can make ngspice run a program or write a file. Remove it, or ${HOW_TO_ALLOW}.`,
  );
}

/** A directive's tokens, less the options that reach outside. */
export function withoutHooks(statement: Statement, tokens: Token[], problems: Problems): Token[] {
  if (!statement.keyword.startsWith('.opt')) return tokens;
  return tokens.filter((token) => {
    const name = (token.key ?? token.text).replaceAll('"', '');
    // An option is a variable, whose value may come back in a command as a redirection.
    if (!HOOKS.includes(name) && !token.text.includes('>')) return true;
    const message = `The option "${name}" is left out, because it could run a program or write a file. To keep it, ${HOW_TO_ALLOW}.`;
    problems.warn(placeOf(statement, token), 'shell-not-run', message);
    return false;
  });
}

/** The text of a line that is passed on unread, with all such words made harmless. */
export function disarmed(text: string, { keyword }: Statement): string {
  // CIDER's dumps land in the scratch folder.
  return text
    .replace(/\brootfile\b( *= *("[^"]*"|\S+))?/gi, 'rootfile=sigmalens')
    .replace(keyword.startsWith('.opt') ? ANY_REACH : ANY_PROGRAM, (found) =>
      found.length === 1 ? ' ' : `${found[0]}_${found.slice(1)}`,
    );
}
