import { join } from 'node:path';
import { execaNode } from 'execa';
import { withCommands } from './deck';
import { PendingAnswer, WorkerLost, type Engine, type Worker } from './worker';

/** The version of ngspice inside eecircuit-engine. */
export const EMBEDDED_VERSION = '45.2';

/** `settings` are the commands of `.spiceinit`, which this engine cannot read for itself. */
export function embeddedEngine(bundleFolder: string, settings: string[]): Engine {
  const start = (): Worker => new EmbeddedWorker(join(bundleFolder, 'embedded-ngspice.js'), settings);
  return { kind: 'embedded', version: EMBEDDED_VERSION, readsFiles: false, workerLifetime: 20e6, start };
}

const START_SECONDS = 120;

/** WebAssembly ngspice in a child process, because a fatal error in a deck ends the process that hosts it. */
class EmbeddedWorker implements Worker {
  private readonly process;
  private readonly ended: Promise<void>;
  private readonly answer = new PendingAnswer();
  private readonly ready: Promise<unknown>;
  private errors = '';

  constructor(script: string, settings: string[]) {
    this.process = execaNode(script, {
      nodeOptions: [],
      stdin: 'ignore',
      stdout: 'ignore',
      buffer: false,
      reject: false,
    });
    this.process.stderr.setEncoding('utf8').on('data', (chunk: string) => {
      this.errors = (this.errors + chunk).slice(-64_000);
    });
    this.process.on('message', (output: string) => this.answer.deliver(output));
    this.ended = this.process.then(() => this.answer.fail(new WorkerLost('crash', this.errors)));
    // The first deck waits for the engine to load, which no sample's time-out should pay for.
    this.ready = this.exchange(withCommands('Settings\nr1 1 0 1\n', ['remcirc', ...settings]), START_SECONDS);
    this.ready.catch(() => undefined);
  }

  async run(deck: string, timeoutSeconds: number): Promise<string> {
    await this.ready;
    return this.exchange(deck, timeoutSeconds);
  }

  async close(): Promise<string> {
    this.kill();
    await this.ended;
    return '';
  }

  kill(): void {
    this.process.kill('SIGKILL');
  }

  private exchange(deck: string, timeoutSeconds: number): Promise<string> {
    const answer = this.answer.wait(timeoutSeconds, () => this.kill());
    this.errors = '';
    // A failure to send means that the process has ended, which is reported when it is seen.
    this.process.send(deck, () => undefined);
    return answer;
  }
}
