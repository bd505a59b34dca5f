// The child process of one run: see `startRun`.
import { toFailure } from '../../protocol/failure';
import type { ExtractionRequest, RunEvent, RunRequest } from '../../protocol/run';
import { runExtraction } from '../extraction-run';
import { run } from '../run';
import type { RunCommand } from './spawn';

const cancellation = new AbortController();

function send(event: RunEvent, then = (): void => undefined): void {
  process.send!(event, undefined, undefined, then);
}

async function lastEventOf(request: RunRequest | ExtractionRequest): Promise<RunEvent> {
  try {
    if (request.kind === 'extraction') return await runExtraction(request, cancellation.signal, send);
    const finished = await run(request, {
      signal: cancellation.signal,
      onProgress: (progress) => send({ type: 'progress', progress }),
      onLog: (lines) => send({ type: 'log', lines }),
      onNotice: (notice) => send({ type: 'notice', notice }),
    });
    const { result, folder } = finished;
    return result.kind === 'nominal'
      ? { type: 'nominal', nominal: result }
      : { type: 'result', result, folder };
  } catch (error) {
    return { type: 'failure', failure: toFailure(error) };
  }
}

process.on('message', (command: RunCommand) => {
  if (command.type === 'cancel') cancellation.abort();
  else void lastEventOf(command.request).then((last) => send(last, () => process.exit()));
});
for (const ending of ['disconnect', 'SIGTERM']) process.on(ending, () => cancellation.abort());
