import type { Netlist } from '../netlist/netlist';
import type { Problems } from '../netlist/problems';
import { placeOf, type Statement } from '../netlist/statements';
import { ANALYSES, LOADERS, OPENERS, REPORTS, rewritten, WRITERS } from './commands';
import { permitted, readStartup, type Startup } from './permission';

/** The commands that make up one sample. */
export interface Testbench {
  /** As the user wrote them, less what is not permitted. */
  own: Statement[];
  /** Only those that a value can depend on. */
  commands: Statement[];
  /** `pre_` commands, which run while the circuit is read. */
  preamble: string[];
  startup: Startup;
  /** Parameters that `alterparam` changes, which must therefore stay parameters in the deck. */
  liveParameters: Set<string>;
}

const RANDOM_CALLS = ['sgauss', 'sunif', 'rnd', 'poisson', 'exponential'];

/** Picks one sample's commands out of the `.control` blocks. */
export function readTestbench(
  { control, init }: Netlist,
  allowShell: boolean,
  problems: Problems,
): Testbench {
  const isPreamble = ({ keyword }: Statement): boolean => keyword.startsWith('pre_');
  const sample = sampleOf(
    control.filter((command) => !isPreamble(command)),
    problems,
  );
  const own = sample.flatMap((command) => permitted(command, allowShell, problems));
  const commands = withoutIdleResets(
    own.filter(({ keyword }) => !REPORTS.has(keyword) && !WRITERS.has(keyword)),
  );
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
  const early = control
    .filter(isPreamble)
    .flatMap((command) => permitted(rewritten(command, command.written.slice(4)), allowShell, problems));
  const loads = ({ keyword }: Statement): boolean => LOADERS.has(keyword);
  return {
    own,
    commands,
    liveParameters,
    preamble: early.filter((command) => !loads(command)).map(({ written }) => `pre_${written}`),
    startup: readStartup(init, early.filter(loads), allowShell, problems),
  };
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
    const reset = command.keyword === 'reset' ? command : rewritten(command, 'reset');
    return first >= 0 && first < i && i < last ? [reset] : [];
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
