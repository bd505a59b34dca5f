import { fstatSync } from 'node:fs';
import { netlistOf } from '../netlist/text/companion';
import { Sources } from '../netlist/text/sources';
import { fullPath } from '../protocol/paths';
import { standingOf, type Nominal, type RunResult } from '../protocol/result';
import { EVERY_ROW } from '../protocol/row-warnings';
import type { RunOptions } from '../protocol/options';
import type { RunRequest } from '../protocol/run';
import { run } from '../runs/run';
import { writeSignOff } from '../runs/sign-off/files';
import { summarizeDistribution } from './distribution-summary';
import { EXIT } from './exit-status';
import { printInterruption, printJson, printLines, shortPath } from './output';
import { ProgressBar } from './progress-bar';
import { summarizeSizing } from './sizing-summary';
import { summarizeEstimate, summarizeNominal } from './estimate-summary';
import { summarizeTable } from './table-summary';

export async function runAndPrint(
  kind: RunRequest['kind'],
  file: string,
  {
    json,
    junit,
    markdown,
    ...options
  }: Partial<RunOptions> & { json?: boolean; junit?: string; markdown?: string },
): Promise<number> {
  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interruption.abort());
  const bar = new ProgressBar();
  const noted: string[] = [];
  const finished = await run(
    { kind, file: netlistOf(fullPath(file), new Sources()), options },
    {
      signal: interruption.signal,
      onProgress: (progress) => bar.update(progress),
      onNotice({ message }) {
        bar.hide();
        noted.push(message);
        printLines([`note: ${message}`], process.stderr);
      },
    },
  )
    .catch((error: unknown) => {
      // A nominal run has nothing to show for being cut short.
      if (error !== interruption.signal.reason) throw error;
    })
    .finally(() => bar.hide());
  if (!finished) {
    printInterruption(json);
    return EXIT.interrupted;
  }

  const { result, folder } = finished;
  if (json) printJson(result);
  else printLines(summarize(result).filter((line) => !sharesOutput() || !isAmong(line, noted)));
  if (folder && junit) writeSignOff(folder, 'junit', junit);
  if (folder && markdown) writeSignOff(folder, 'markdown', markdown);
  if (folder)
    printLines(['', `The run is kept in ${shortPath(folder)}`], json ? process.stderr : process.stdout);
  return exitStatusOf(result);
}

/** A summary that goes elsewhere than the notes must hold them itself. */
function sharesOutput(): boolean {
  const [output, errors] = [process.stdout, process.stderr].map(({ fd }) => fstatSync(fd));
  return output.dev === errors.dev && output.ino === errors.ino;
}

/** A warning that names some of a table's rows, or withholds their verdict, says more than its note did. */
function isAmong(line: string, notes: string[]): boolean {
  return notes.some((note) => [`warning: ${note}`, `warning: ${EVERY_ROW}: ${note}`].includes(line));
}

function summarize(result: RunResult | Nominal): string[] {
  if (result.kind === 'nominal') return summarizeNominal(result);
  if (result.kind === 'sizing') return summarizeSizing(result);
  if (result.kind === 'distribution') return summarizeDistribution(result);
  return result.kind === 'corners' ? summarizeTable(result) : summarizeEstimate(result);
}

function exitStatusOf(result: RunResult | Nominal): number {
  if (result.kind === 'nominal') return EXIT.done;
  if (result.status === 'cancelled') return EXIT.interrupted;
  if (result.kind === 'sizing') return result.status === 'met' ? EXIT.done : EXIT.notBelowMax;
  if (result.kind === 'distribution') return Number.isFinite(result.mean) ? EXIT.done : EXIT.notBelowMax;
  const estimates = result.kind === 'corners' ? result.rows : [result];
  return estimates.every((row) => (standingOf(row) ?? 'pass') === 'pass') ? EXIT.done : EXIT.notBelowMax;
}
