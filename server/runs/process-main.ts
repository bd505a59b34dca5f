// The child process of one run: see `startRun`.
import { toFailure } from '../protocol/failure';
import type { RunEvent, RunRequest } from '../protocol/run';
import { run } from './run';
import type { RunCommand } from './spawn';

const cancellation = new AbortController();

function send(event: RunEvent, then = (): void => undefined): void {
  process.send!(event, undefined, undefined, then);
}

async function lastEventOf(request: RunRequest): Promise<RunEvent> {
  try {
    const finished = await run(request, {
      signal: cancellation.signal,
      onProgress: (progress) => send({ type: 'progress', progress }),
      onNotice: (notice) => send({ type: 'notice', notice }),
    });
    return { type: 'result', ...finished };
  } catch (error) {
    return { type: 'failure', failure: toFailure(error) };
  }
}

process.on('message', (command: RunCommand) => {
  if (command.type === 'cancel') cancellation.abort();
  else void lastEventOf(command.request).then((last) => send(last, () => process.exit()));
});
for (const ending of ['disconnect', 'SIGTERM']) process.on(ending, () => cancellation.abort());
