import { fullPath } from '../protocol/paths';
import type { Nominal, RunResult } from '../protocol/result';
import type { RunOptions, RunRequest } from '../protocol/run';
import { run } from '../runs/run';
import { summarizeDistribution } from './distribution-summary';
import { EXIT } from './exit-status';
import { printInterruption, printJson, printLines, shortPath } from './output';
import { ProgressBar } from './progress-bar';
import { summarizeSizing } from './sizing-summary';
import { summarizeCorners, summarizeEstimate, summarizeNominal } from './summary';

export async function runAndPrint(
  kind: RunRequest['kind'],
  file: string,
  { json, ...options }: Partial<RunOptions> & { json?: boolean },
): Promise<number> {
  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interruption.abort());
  const bar = new ProgressBar();
  const finished = await run(
    { kind, file: fullPath(file), options },
    {
      signal: interruption.signal,
      onProgress: (progress) => bar.update(progress),
      onNotice({ message }) {
        bar.hide();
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
  else printLines(summarize(result));
  if (folder)
    printLines(['', `The run is kept in ${shortPath(folder)}`], json ? process.stderr : process.stdout);
  return exitStatusOf(result);
}

function summarize(result: RunResult | Nominal): string[] {
  if (result.kind === 'nominal') return summarizeNominal(result);
  if (result.kind === 'sizing') return summarizeSizing(result);
  if (result.kind === 'distribution') return summarizeDistribution(result);
  return result.kind === 'corners' ? summarizeCorners(result) : summarizeEstimate(result);
}

function exitStatusOf(result: RunResult | Nominal): number {
  if (result.kind === 'nominal') return EXIT.done;
  if (result.status === 'cancelled') return EXIT.interrupted;
  if (result.kind === 'sizing') return result.status === 'met' ? EXIT.done : EXIT.notBelowMax;
  const estimates = result.kind === 'corners' ? result.rows : result.kind === 'estimate' ? [result] : [];
  return estimates.some(({ requirement }) => requirement && requirement.verdict !== 'pass')
    ? EXIT.notBelowMax
    : EXIT.done;
}
