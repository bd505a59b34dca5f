import { join } from 'node:path';
import { execaNode } from 'execa';
import { isEnd } from '../../protocol/messages';
import type { ExtractionRequest, RunEvent, RunRequest } from '../../protocol/run';
import { bundleFolder } from '../../system/bundle';

/** What the owner of a run process sends it. */
export type RunCommand = { type: 'start'; request: RunRequest | ExtractionRequest } | { type: 'cancel' };

/** Makes a run in a child process, so that a crash or a long computation cannot reach its owner. */
export function startRun(
  request: RunRequest | ExtractionRequest,
  onEvent: (event: RunEvent) => void,
): { cancel(): void } {
  const child = execaNode(join(bundleFolder(), 'run-process.js'), {
    nodeOptions: [],
    stdin: 'ignore',
    stdout: 'ignore',
    reject: false,
  });
  let hasEnded = false;
  const forward = (event: RunEvent): void => {
    if (!hasEnded) onEvent(event);
    hasEnded ||= isEnd(event);
  };
  // A failure to send means that the process has ended, which is reported below.
  const send = (command: RunCommand): void => void child.send(command, () => undefined);
  child.on('message', forward);
  void child.then(({ shortMessage, stderr }) => {
    const message = `The run stopped unexpectedly. ${shortMessage ?? ''}\n${stderr.slice(-2000)}`.trim();
    forward({ type: 'failure', failure: { kind: 'internal', message, diagnostics: [] } });
  });
  send({ type: 'start', request });
  return { cancel: () => send({ type: 'cancel' }) };
}
