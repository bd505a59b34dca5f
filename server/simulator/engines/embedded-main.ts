// The child process of an embedded worker: a deck comes in, and what ngspice printed goes back.
import type { EmbeddedRequest } from './embedded';
import { newInstance, type Instance } from './embedded-instance';

let live: Instance | undefined;

async function simulate({
  files: [[, deck], ...included],
  startup,
  isFresh,
}: EmbeddedRequest): Promise<void> {
  const instance = (!isFresh && live) || newInstance();
  if (instance !== live) await instance.run(startup);
  live = isFresh ? undefined : instance;
  process.send!(await instance.run(deck, included));
}

let last = Promise.resolve();
process.on('message', (request: EmbeddedRequest) => void (last = last.then(() => simulate(request))));
process.on('disconnect', () => process.exit());
