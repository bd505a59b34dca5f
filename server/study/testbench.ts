import type { Problems } from '../netlist/problems';
import { placeOf, type Statement } from '../netlist/statements';

/** The commands that make up one sample. */
export interface Testbench {
  commands: Statement[];
  /** `pre_` commands, which a simulator runs once, before it reads a circuit. */
  preamble: string[];
  /** Parameters that `alterparam` changes, which must therefore stay parameters in the deck. */
  liveParameters: Set<string>;
}

const words = (list: string): Set<string> => new Set(list.split(' '));

export const ANALYSES = words('run op tran ac dc noise tf pz sens disto sp pss resume step');
export const OPENERS = words('if while dowhile foreach repeat');
export const CIRCUIT_CHANGES = words('alter altermod alterparam reset option options save stop delete');
const ARITHMETIC = words(
  'let unlet meas set setcs unset setplot setscale settype destroy define undefine linearize fft psd spec fourier ' +
    'compose cutout reshape transpose cross strcmp else end break continue label goto',
);
/** Output and housekeeping. In a million samples they would only fill the disk or open windows. */
const IGNORED = words(
  'print echo plot asciiplot gnuplot hardcopy iplot write wrdata wrs2p wrnodev show showmod display listing rusage ' +
    'status version where inventory eprint eprvcd edisplay devhelp help history sysinfo trace setseed remcirc quit exit ' +
    'remzerovec mdump dump state',
);
const RANDOM_CALLS = ['sgauss', 'sunif', 'rnd', 'poisson', 'exponential'];

/** Picks one sample's commands out of the `.control` blocks. */
export function readTestbench(control: Statement[], allowShell: boolean, problems: Problems): Testbench {
  const isAllowed = (command: Statement): boolean => {
    if (IGNORED.has(command.keyword) || /^set +num_threads\b/.test(command.text)) return false;
    if (allowShell || isContained(command)) return true;
    const message = `"${command.keyword}" is left out, because this line could run a program or touch files. To run it, use --allow-shell or the setting sigmalens.allowShell.`;
    problems.warn(placeOf(command), 'shell-not-run', message);
    return false;
  };
  const isPreamble = ({ keyword }: Statement): boolean => keyword.startsWith('pre_');
  const sample = sampleOf(
    control.filter((command) => !isPreamble(command)),
    problems,
  );
  const commands = withoutIdleResets(sample.filter(isAllowed));
  checkNesting(commands, problems);
  refuseRandomness(commands, problems);
  if (!control.some(({ kind }) => kind === 'annotation')) warnOfMonteCarloLoop(commands, problems);

  const liveParameters = new Set<string>();
  for (const command of commands.filter(({ keyword }) => keyword === 'alterparam')) {
    const name = /^alterparam +(\w+) *=/.exec(command.text)?.[1];
    if (name) liveParameters.add(name);
    else
      problems.error(
        placeOf(command),
        'unsupported-command',
        'Only a top-level .param can be altered here. Pass it into the subcircuit, and write "alterparam NAME = VALUE".',
      );
  }
  const preamble = control
    .filter(isPreamble)
    .map((command) => ({
      ...command,
      keyword: command.keyword.slice(4),
      text: command.text.slice(4),
      written: command.written.slice(4),
    }))
    .filter(isAllowed);
  return { commands, liveParameters, preamble: preamble.map(({ written }) => written) };
}

/** Whether a command can do nothing but compute. */
function isContained({ keyword, text }: Statement): boolean {
  const isKnown =
    [ANALYSES, OPENERS, CIRCUIT_CHANGES, ARITHMETIC].some((set) => set.has(keyword)) ||
    keyword === 'mc_source';
  const comparesRatherThanRedirects = /^(let|if|while|dowhile|define|stop)$/.test(keyword);
  const redirects = !comparesRatherThanRedirects && /(^|\s)[<>]|[<>](\s|$)/.test(text.replace(/<\d+>/g, ''));
  const setsHook =
    /^set(cs)?$/.test(keyword) &&
    /\b(unixcom|editor|rawfile|measoutfile|sourcepath|shell)\b|\s\$/.test(text.replace(/= *\S+/g, ''));
  return isKnown && !redirects && !setsHook && !text.includes('`');
}

function sampleOf(control: Statement[], problems: Problems): Statement[] {
  const markers = control.filter(({ kind }) => kind === 'annotation');
  const depths = depthsOf(control);
  if (markers.length === 0) {
    const quit = control.findIndex(({ keyword }, i) => depths[i] === 0 && /^(quit|exit)$/.test(keyword));
    return quit < 0 ? control : control.slice(0, quit);
  }
  if (markers.map(({ keyword }) => keyword).join() !== 'begin,end') {
    problems.error(
      placeOf(markers.at(-1)!),
      'unbalanced',
      'Mark one sample with one *@begin and, after it, one *@end.',
    );
    return [];
  }
  const [begin, end] = markers.map((marker) => control.indexOf(marker));
  // What the testbench sets up ahead of its loop still holds inside it.
  const setUp = control
    .slice(0, begin)
    .filter(
      ({ keyword }, i) =>
        depths[i] === 0 && !OPENERS.has(keyword) && !ANALYSES.has(keyword) && keyword !== 'meas',
    );
  return [...setUp, ...control.slice(begin + 1, end)];
}

/** How many loops and conditions stand around each command; an `end` counts as inside. */
export function depthsOf(commands: Statement[]): number[] {
  let depth = 0;
  return commands.map(({ kind, keyword }) => {
    if (kind !== 'command') return depth;
    return OPENERS.has(keyword) ? depth++ : keyword === 'end' ? depth-- : depth;
  });
}

function checkNesting(commands: Statement[], problems: Problems): void {
  const open: Statement[] = [];
  for (const command of commands) {
    if (OPENERS.has(command.keyword)) open.push(command);
    if (command.keyword === 'end' && !open.pop()) {
      problems.error(
        placeOf(command),
        'unbalanced',
        'This "end" closes nothing within the sample. Move it, or the *@end, so that they nest.',
      );
    }
  }
  for (const command of open) {
    problems.error(
      placeOf(command),
      'unbalanced',
      `This "${command.keyword}" has no "end" within the sample.`,
    );
  }
}

/** A Monte Carlo loop resets to draw again. Each of our samples is a fresh circuit already. */
function withoutIdleResets(commands: Statement[]): Statement[] {
  const isReset = ({ keyword }: Statement): boolean => keyword === 'reset' || keyword === 'mc_source';
  const first = commands.findIndex(
    (command) =>
      !isReset(command) &&
      (ANALYSES.has(command.keyword) || OPENERS.has(command.keyword) || /^alter/.test(command.keyword)),
  );
  const last = commands.findLastIndex(({ keyword }) => ANALYSES.has(keyword) || keyword === 'end');
  return commands.flatMap((command, i) => {
    if (!isReset(command)) return [command];
    return first >= 0 && first < i && i < last
      ? [{ ...command, keyword: 'reset', text: 'reset', written: 'reset' }]
      : [];
  });
}

/** A loop that resets and simulates without altering anything can only be there to draw again. */
function warnOfMonteCarloLoop(commands: Statement[], problems: Problems): void {
  const depths = depthsOf(commands);
  commands.forEach((command, start) => {
    if (!OPENERS.has(command.keyword) || command.keyword === 'if') return;
    const end = depths.findIndex((depth, i) => i > start && depth <= depths[start]);
    const body = commands.slice(start + 1, end < 0 ? undefined : end);
    const has = (pattern: RegExp): boolean => body.some(({ keyword }) => pattern.test(keyword));
    if (!has(/^reset$/) || has(/^(alter|option)/) || !body.some(({ keyword }) => ANALYSES.has(keyword)))
      return;
    const message =
      'This looks like a Monte Carlo loop, which would run in full for each sample. Put *@begin and *@end around its body.';
    problems.warn(placeOf(command), 'monte-carlo-loop', message);
  });
}

function refuseRandomness(commands: Statement[], problems: Problems): void {
  const random = new Set(RANDOM_CALLS);
  for (const command of commands) {
    const [first, ...others] = [...command.text.matchAll(/(\w+) *\(/g)].map((match) => match[1]);
    const composed =
      command.keyword === 'compose' ? /\b(gauss|unif|random) *=/.exec(command.text)?.[1] : undefined;
    const call =
      composed ??
      (command.keyword === 'define' ? others : [first, ...others]).find((name) => random.has(name));
    if (call && command.keyword === 'define') {
      random.add(first);
    } else if (call) {
      const message = `"${call}" draws numbers that SigmaLens cannot control. Declare the variation with *@vary instead, or leave this line outside *@begin and *@end.`;
      problems.error(placeOf(command), 'uncontrolled-randomness', message);
    }
  }
}
