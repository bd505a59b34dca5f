#!/usr/bin/env node
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { toFailure } from '../protocol/failure';
import { METHODS, SIMULATORS } from '../protocol/run';
import { DEFAULT_OPTIONS, flagOf, OPTION_READERS, type OptionName } from '../study/options';
import { check } from './check';
import { estimate } from './estimate';
import { EXIT } from './exit-status';
import { printFailure, printJson } from './output';

/** An option that `*@estimate` can set too. Its default is left out, so that the netlist's can apply. */
function runOption(name: OptionName, argument: string, description: string): Option {
  const fallback = DEFAULT_OPTIONS[name];
  const option = new Option(
    `--${flagOf(name)} <${argument}>`,
    fallback === undefined ? description : `${description} (default: ${fallback})`,
  );
  return option.argParser((text) => {
    try {
      return OPTION_READERS[name](text);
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
    .option('--allow-shell', 'let .control run programs and write files');
}

netlistCommand('check', "list a netlist's variables, specs and problems, without simulating").action(
  exitingWith(check),
);

netlistCommand('estimate', 'estimate the failure rate')
  .addOption(runOption('spec', 'name', 'the spec to estimate (default: any spec fails)'))
  .addOption(runOption('method', 'name', METHODS.join(', ')))
  .addOption(runOption('seed', 'n', 'the same seed gives the same result'))
  .addOption(runOption('relError', 'fraction', 'the standard error to reach, over the estimate'))
  .addOption(runOption('maxSims', 'n', 'simulations never to exceed'))
  .addOption(runOption('jobs', 'n', 'simulators to run at once'))
  .addOption(runOption('simulator', 'kind', SIMULATORS.join(', ')))
  .addOption(
    runOption(
      'timeout',
      'seconds',
      'after which a sample counts as unmeasured (default: from the nominal run)',
    ),
  )
  .option('--ngspice <path>', 'the ngspice executable')
  .option('--out <folder>', "the run's folder (default: under .sigmalens/ beside the netlist)")
  .action(exitingWith(estimate));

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
