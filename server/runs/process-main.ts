// The child process of one run: see `startRun`.
import { toFailure } from '../protocol/failure';
import type { RunEvent, RunRequest } from '../protocol/run';
import { runEstimate } from './estimate';
import type { RunCommand } from './spawn';

const cancellation = new AbortController();

function send(event: RunEvent, then = (): void => undefined): void {
  process.send!(event, undefined, undefined, then);
}

async function run(request: RunRequest): Promise<RunEvent> {
  try {
    const estimate = await runEstimate(request, {
      signal: cancellation.signal,
      onProgress: (progress) => send({ type: 'progress', progress }),
      onNotice: (notice) => send({ type: 'notice', notice }),
    });
    return { type: 'result', estimate };
  } catch (error) {
    return { type: 'failure', failure: toFailure(error) };
  }
}

process.on('message', (command: RunCommand) => {
  if (command.type === 'cancel') cancellation.abort();
  else void run(command.request).then((last) => send(last, () => process.exit()));
});
for (const ending of ['disconnect', 'SIGTERM']) process.on(ending, () => cancellation.abort());
