import { dirname } from 'node:path';
import type { Netlist } from '../../netlist/netlist';
import type { Problems } from '../../netlist/problems';
import type { Statement } from '../../netlist/text/statements';
import { pinCommands, type CommandDraw } from './command-draws';
import { ANALYSES, LOADERS, OPENERS, REPORTS, rewritten, WRITERS } from './commands';
import { permitted, permittedAmong, readStartup, type Startup } from './permission';
import { sampleOf } from './sample-commands';

/** The commands that make up one sample. */
export interface Testbench {
  /** As the user wrote them, with their draws pinned, less what is not permitted. */
  own: Statement[];
  /** Only those that a value can depend on. */
  commands: Statement[];
  /** `pre_` commands, which run while the circuit is read. */
  preamble: string[];
  startup: Startup;
  draws: CommandDraw[];
  /** Parameters that `alterparam` changes, as `NAME` or `SUBCIRCUIT.NAME`. Nothing can be decided by their values. */
  liveParameters: Set<string>;
  /** A command may move a transistor to another bin. */
  changesSizes: boolean;
  /** That, or it changes a model or which model a device has. */
  changesModels: boolean;
}

/** Picks one sample's commands out of the `.control` blocks. */
export function readTestbench(
  { file, control, init }: Netlist,
  allowShell: boolean,
  problems: Problems,
): Testbench {
  const isPreamble = ({ keyword }: Statement): boolean => keyword.startsWith('pre_');
  const sample = sampleOf(
    control.filter((command) => !isPreamble(command)),
    problems,
  );
  const { commands: own, draws } = pinCommands(permittedAmong(sample, allowShell, problems), problems);
  const commands = withoutIdleResets(
    own.filter(({ keyword }) => !REPORTS.has(keyword) && !WRITERS.has(keyword)),
  );
  const early = control
    .filter(isPreamble)
    .flatMap((command) => permitted(rewritten(command, command.written.slice(4)), allowShell, problems));
  const loads = ({ keyword }: Statement): boolean => LOADERS.has(keyword);
  const altered = commands.flatMap(
    ({ text }) => /^alterparam +([^=]+)=/.exec(text)?.[1].trim().replace(/ +/, '.') ?? [],
  );
  const changesSizes = commands.some(({ text }) => /^alter [^=]*[\s[](w|l|nf|\$\S+)[\s\]]*=/.test(text));
  return {
    own,
    commands,
    preamble: early.filter((command) => !loads(command)).map(({ written }) => `pre_${written}`),
    startup: readStartup(init, dirname(file), early.filter(loads), allowShell, problems),
    draws,
    liveParameters: new Set(altered),
    changesSizes,
    changesModels: changesSizes || commands.some(({ text }) => /^altermod |^alter .*\bmodel *=/.test(text)),
  };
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
