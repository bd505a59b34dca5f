#!/usr/bin/env node
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { toFailure } from '../protocol/failure';
import { METHODS, SIMULATORS, type RunOptions } from '../protocol/options';
import {
  DEFAULT_OPTIONS,
  DEFAULT_SAMPLES,
  flagOf,
  OPTION_READERS,
  readSetting,
  type OptionName,
} from '../study/options';
import { check } from './check';
import { doctor } from './doctor';
import { EXIT } from './exit-status';
import { extractAndPrint } from './extract';
import { printFailure, printJson } from './output';
import { readSampleChoice, replay } from './replay';
import { report } from './report';
import { runAndPrint } from './run';

/** An option that `*@estimate` can set too. Its default is left out, so that the netlist's can apply. */
function runOption(name: OptionName, argument: string, description: string): Option {
  const fallback = DEFAULT_OPTIONS[name];
  const option = new Option(
    `--${flagOf(name)} <${argument}>`,
    fallback === undefined ? description : `${description} (default: ${fallback})`,
  );
  return parsedBy(option, OPTION_READERS[name]);
}

function parsedBy<Value>(option: Option, read: (text: string, earlier: Value) => unknown): Option {
  return option.argParser((text, earlier: Value) => {
    try {
      return read(text, earlier) as Value;
    } catch (error) {
      throw new InvalidArgumentError(`It ${(error as Error).message}`);
    }
  });
}

function exitingWith<Args extends unknown[]>(action: (...args: Args) => number | Promise<number>) {
  return async (...args: Args): Promise<void> => void (process.exitCode = await action(...args));
}

const program = new Command('sigmalens')
  .description('How often does a circuit fail under manufacturing variation?')
  .version(version)
  .exitOverride();

function netlistCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<file>', 'an annotated ngspice netlist')
    .option('--json', 'print one JSON document')
    .option('--allow-shell', 'let the netlist and a .spiceinit beside it run programs and write files')
    .addOption(
      parsedBy<RunOptions['set']>(
        new Option('--set <name=value>', 'another value for a .param or a *@tune line; may be repeated'),
        (text, earlier) => ({ ...earlier, ...readSetting(text) }),
      ),
    );
}

netlistCommand('check', "list a netlist's variables, specs and problems, without simulating")
  .option('--ngspice <path>', 'the ngspice to read it as, where versions differ')
  .action(exitingWith(check));

const RUN_COMMANDS = {
  estimate: {
    name: 'estimate',
    spec: 'the spec to estimate (default: any spec fails)',
    corner: 'a *@corner, or "all" for a table of each spec at each',
  },
  distribution: { name: 'distribution', spec: 'the spec whose measurement to take', corner: 'a *@corner' },
  signoff: {
    name: 'signoff',
    spec: 'the one spec to judge (default: all)',
    corner: 'the one *@corner (default: all)',
  },
  sizing: {
    name: 'size',
    spec: 'the one spec to meet (default: all)',
    corner: 'the one *@corner to meet them at (default: all)',
  },
};

function runCommand(kind: keyof typeof RUN_COMMANDS, description: string, own: Option[]): void {
  const { name, spec, corner } = RUN_COMMANDS[kind];
  const command = netlistCommand(name, description);
  const common = [
    runOption('spec', 'name', spec),
    runOption('corner', 'name', corner),
    runOption('method', 'name', METHODS.join(', ')).hideHelp(kind === 'distribution'),
    runOption('relError', 'fraction', 'the standard error to reach, over the estimate').hideHelp(
      kind === 'distribution',
    ),
    runOption('seed', 'n', 'the same seed gives the same result'),
    runOption('maxSims', 'n', 'simulations never to exceed'),
    runOption('jobs', 'n', 'simulators to run at once'),
    runOption('simulator', 'kind', SIMULATORS.join(', ')),
    runOption(
      'timeout',
      'seconds',
      'after which a sample counts as unmeasured (default: from the nominal run)',
    ),
    new Option('--ngspice <path>', 'the ngspice executable'),
    new Option('--no-shortcuts', 'run every analysis of every sample to its end, as it is written'),
    new Option('--resume', "go on with the run in --out, or else the netlist's latest"),
    new Option('--partition <name>', 'for Slurm: the partition'),
    new Option('--account <name>', 'for Slurm: the account'),
    new Option('--time <limit>', "for Slurm: each worker's time limit"),
    runOption('wait', 'seconds', 'for Slurm: how long to wait for a worker to start (default: 3600)'),
    new Option('--out <folder>', "the run's folder (default: under .sigmalens/ beside the netlist)"),
  ];
  for (const option of [...common, ...own]) command.addOption(option);
  command.action(
    exitingWith((file: string, options: Partial<RunOptions>) => runAndPrint(kind, file, options)),
  );
}

runCommand('estimate', 'estimate the failure rate', [
  runOption('until', 'aim', 'error, or verdict to stop once the rate is known to lie on one side of max='),
  runOption('target', 'rate', 'the rate to find limits for (default: max=, else a tenth of the estimate)'),
  runOption('cells', 'n', 'the size of array to give the yield of'),
  new Option('--no-guidance', 'make no simulations for guidance'),
]);

runCommand('distribution', 'describe how a measurement is distributed', [
  new Option('--metric <expression>', "what to measure (default: the first spec's expression)"),
  runOption('samples', 'n', `simulations to make (default: ${DEFAULT_SAMPLES})`),
]);

const tableFiles = (): Option[] => [
  new Option('--junit <file>', 'write the verdicts as JUnit XML'),
  new Option('--markdown <file>', 'write the table as Markdown'),
];

runCommand('signoff', 'judge every spec at every corner', [
  ...tableFiles(),
  new Option('--no-guidance', 'leave out the means, sigmas and waveforms'),
]);

runCommand('sizing', 'find the *@tune values that meet every max= at every corner', [
  parsedBy(
    new Option('--until <aim>', 'for the closing estimates: verdict (default), or error'),
    OPTION_READERS.until,
  ),
]);

netlistCommand('nominal', 'simulate once with no variation, and show each measure')
  .addOption(runOption('corner', 'name', 'a *@corner'))
  .addOption(runOption('timeout', 'seconds', 'after which the simulation is given up (default: an hour)'))
  .addOption(runOption('simulator', 'kind', SIMULATORS.join(', ')))
  .option('--ngspice <path>', 'the ngspice executable')
  .action(exitingWith((file: string, options: Partial<RunOptions>) => runAndPrint('nominal', file, options)));

program
  .command('extract')
  .description("compute a geometry's capacitances, and their spread under *@vary")
  .argument('<file>', 'a FastCap panel or list file')
  .option('--json', 'print one JSON document')
  .option('--spice', 'print a subcircuit')
  .addOption(new Option('--order <n>', 'of the expansion in each variable').choices(['1', '2']).default('2'))
  .addOption(runOption('jobs', 'n', 'threads to use'))
  .action(exitingWith(extractAndPrint));

program
  .command('doctor')
  .description('say which ngspice is found, how it is driven and what works')
  .argument('[place]', 'a netlist or a folder, for its .spiceinit (default: the working folder)')
  .option('--json', 'print one JSON document')
  .option('--allow-shell', 'let the .spiceinit there run programs and write files')
  .addOption(runOption('simulator', 'kind', SIMULATORS.join(', ')))
  .option('--ngspice <path>', 'the ngspice executable')
  .option('--partition <name>', 'for Slurm: the partition')
  .option('--account <name>', 'for Slurm: the account')
  .addOption(runOption('wait', 'seconds', 'for Slurm: how long to wait for a worker to start'))
  .action(exitingWith(doctor));

function storedRunCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<run>', "a run's folder")
    .option('--json', 'print one JSON document');
}

storedRunCommand('replay', 'print one sample as a stand-alone netlist')
  .addOption(
    parsedBy(
      new Option('--sample <which>', 'worst, likeliest or a number (default: likeliest)'),
      readSampleChoice,
    ),
  )
  .option('--raw <file>', 'simulate it, and write its waveforms to this rawfile')
  .option('--ngspice <path>', 'for --raw: the ngspice executable')
  .option('--allow-shell', 'for --raw: let its commands run programs and write files')
  .action(exitingWith(replay));

storedRunCommand('report', 'export a run')
  .option('--html <file>', 'one self-contained page')
  .option('--csv <file>', 'its samples')
  .addOption(tableFiles()[0])
  .addOption(tableFiles()[1])
  .action(exitingWith(report));

// A reader such as `head` may close the pipe early.
process.stdout.on('error', () => process.exit());

program.parseAsync().catch((error: unknown) => {
  const json = process.argv.includes('--json');
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.input;
    if (json && error.exitCode !== 0)
      printJson({ error: { kind: 'input', message: error.message }, diagnostics: [] });
    return;
  }
  const failure = toFailure(error);
  printFailure(failure, json);
  process.exitCode = EXIT[failure.kind];
});
