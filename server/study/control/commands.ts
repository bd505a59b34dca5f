// What ngspice's commands do, and which of them can reach outside it.
import { HOOKS, PROGRAMS } from '../../netlist/screening/reach';
import { assignmentsIn } from '../../netlist/text/spiceinit';
import type { Statement } from '../../netlist/text/statements';

export const words = (list: string): Set<string> => new Set(list.split(' '));

export const ANALYSES = words('run op tran ac dc noise tf pz sens disto sp pss resume step');
export const OPENERS = words('if while dowhile foreach repeat');
export const CIRCUIT_CHANGES = words(
  'alter altermod alterparam reset mc_source option options optran save esave stop delete',
);
/** They read the circuit again. */
export const RESETS = words('reset mc_source');
export const SETTERS = words('set setcs unset option options');
const COMPUTING = words(
  'let unlet meas setplot setscale settype deftype destroy define undefine linearize fft psd spec fourier compose ' +
    'cutout reshape transpose cross remzerovec strcmp strstr strslice setcirc shift else end break continue label goto',
);
/** They print, or tidy up, and no value depends on them. */
export const REPORTS = words(
  'print echo asciiplot show showmod display listing rusage status version where inventory eprint eprvcd edisplay ' +
    'devhelp history sysinfo trace dump state diff setseed remcirc removecirc getcwd cdump',
);
/** They save results. In a million samples they would only fill the disk. */
export const WRITERS = words('write wrdata wrs2p wrnodev snsave mdump mrdump');
/** They open a window, or end ngspice. */
export const INTERACTIVE = words('plot iplot gnuplot pyplot hardcopy help quit exit');
/** PDKs need these to load their compiled models. */
export const LOADERS = words('osdi codemodel');

const CONTAINED = [ANALYSES, OPENERS, CIRCUIT_CHANGES, SETTERS, COMPUTING, REPORTS];
const OUTSIDE = words(
  'shell source load snload cd alias unalias edit fopen fread fclose circbyline aspice rspice jobs bug rehash use newhelp oldhelp tutorial',
);
export const ALL_COMMANDS = new Set(
  [...CONTAINED, WRITERS, INTERACTIVE, LOADERS, OUTSIDE].flatMap((set) => [...set]),
);
/** In all others, `let` too, ngspice takes `>` for a redirection. */
const COMPARING = words('if while dowhile define stop');
/** What they store comes back as words of later commands. */
const STORING = words('set setcs option options foreach');
const BUS_INDEX = /(?<=\w)<\d+>/g;

export function isKnown({ keyword }: Statement): boolean {
  return CONTAINED.some((set) => set.has(keyword));
}

export function rewritten(command: Statement, written: string): Statement {
  if (written === command.written) return command;
  const text = written.toLowerCase();
  return { ...command, keyword: /^[^\s(]*/.exec(text)![0], text, written };
}

/** The command with its output left on the screen, and `run` without a rawfile. */
export function withoutRedirection(command: Statement): Statement {
  if (COMPARING.has(command.keyword)) return command;
  if (command.keyword === 'run') return rewritten(command, 'run');
  const pieces = /"[^"]*"|\w<\d+>|>=|>\s*>?\s*&?\s*("[^"]*"|'[^']*'|[^\s>]+)?/g;
  const kept = command.written.replace(pieces, (piece) =>
    piece === '>=' ? ' ge ' : piece[0] === '>' ? ' ' : piece,
  );
  return rewritten(command, kept.trimEnd());
}

/** Whether a command without a redirection can do nothing but compute and print. */
export function isContained(command: Statement): boolean {
  const { keyword, text } = command;
  if (!isKnown(command) && !LOADERS.has(keyword)) return false;
  if (PROGRAMS.test(text) || text.includes(';')) return false;
  // Quotes hide a ">" only while ngspice pairs them as we do, and braces can cut one out of them.
  const hidesArrow = text.replace(BUS_INDEX, '').includes('>') && /['\\{]/.test(text);
  if (hidesArrow && !COMPARING.has(keyword)) return false;
  // It could cut an arrow out of a variable that we have not screened.
  if (keyword === 'strslice' && /[<>]|\$(prompt|inputdir|sourcepath|sigmalens)/.test(text)) return false;
  if (STORING.has(keyword) && /[<>]|\.(inc|lib)\w* /.test(text.replace(BUS_INDEX, ''))) return false;
  return (
    !SETTERS.has(keyword) || keyword === 'unset' || !assignmentsIn(command).some(([name]) => mayBeHook(name))
  );
}

/** A name may be put together as the command runs, and then only its start is known. */
function mayBeHook(name: string): boolean {
  const start = /^[\w#]*/.exec(name)![0];
  return HOOKS.some((hook) => (start === name ? hook === name : hook.startsWith(start)));
}
