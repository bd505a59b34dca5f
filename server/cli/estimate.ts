import { resolve } from 'node:path';
import type { RunOptions } from '../protocol/run';
import { runEstimate } from '../runs/estimate';
import { EXIT } from './exit-status';
import { printJson, printLines } from './output';
import { ProgressBar } from './progress-bar';
import { summarizeEstimate } from './summary';

export async function estimate(
  file: string,
  { json, ...options }: Partial<RunOptions> & { json?: boolean },
): Promise<number> {
  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interruption.abort());
  const bar = new ProgressBar();
  const result = await runEstimate(
    { file: resolve(file), options },
    {
      signal: interruption.signal,
      onProgress: (progress) => bar.update(progress),
      onNotice({ message }) {
        bar.hide();
        printLines([`note: ${message}`], process.stderr);
      },
    },
  ).finally(() => bar.hide());

  if (json) printJson(result);
  else printLines(summarizeEstimate(result));
  if (result.status === 'cancelled') return EXIT.interrupted;
  return result.requirement && result.requirement.verdict !== 'pass' ? EXIT.notBelowMax : EXIT.done;
}
