import { totalmem } from 'node:os';
import { join } from 'node:path';
import { execaNode } from 'execa';
import { withCommands } from './deck';
import { clearUpAfterUs } from '../system/reaper';
import { PendingAnswers, WorkerLost, type Engine, type Worker } from './worker';

const WORKER_BYTES = 400e6;
const START_SECONDS = 120;

/** `settings` are the commands of `.spiceinit`, which this engine cannot read for itself. */
export function embeddedEngine(bundleFolder: string, settings: string[]): Engine {
  const start = (): Worker => new EmbeddedWorker(join(bundleFolder, 'embedded-ngspice.js'), settings);
  const mostWorkers = Math.max(1, Math.floor(totalmem() / 3 / WORKER_BYTES));
  return {
    kind: 'embedded',
    name: 'the embedded ngspice',
    isLocal: false,
    keepsCircuit: false,
    workerLifetime: 20e6,
    mostWorkers,
    start,
  };
}

/** WebAssembly ngspice in a child process, because a fatal error in a deck ends the process that hosts it. */
class EmbeddedWorker implements Worker {
  readonly ready: Promise<unknown>;
  private readonly process;
  private readonly ended: Promise<void>;
  private readonly answers = new PendingAnswers(() => this.kill());
  private errors = '';

  constructor(script: string, settings: string[]) {
    this.process = execaNode(script, {
      nodeOptions: [],
      stdin: 'ignore',
      stdout: 'ignore',
      buffer: false,
      reject: false,
    });
    const delist = clearUpAfterUs(this.process.pid, 'KILL');
    this.process.stderr.setEncoding('utf8').on('data', (chunk: string) => {
      this.errors = (this.errors + chunk).slice(-64_000);
    });
    this.process.on('message', (output: string) => {
      this.errors = '';
      this.answers.deliver(output);
    });
    this.ended = this.process.then(() => {
      delist();
      this.answers.fail(new WorkerLost('crash', this.errors));
    });
    this.ready = this.run(
      withCommands('Settings\nr1 1 0 1\n', ['remcirc', 'set numdgt=15', ...settings]),
      START_SECONDS,
    );
    this.ready.catch(() => undefined);
  }

  run(deck: string, timeoutSeconds: number): Promise<string> {
    // A failure to send means that the process has ended, which is reported when it is seen.
    this.process.send(deck, () => undefined);
    return this.answers.wait(timeoutSeconds);
  }

  memory(): undefined {
    return undefined;
  }

  async close(): Promise<string> {
    this.kill();
    await this.ended;
    return '';
  }

  kill(): void {
    this.process.kill('SIGKILL');
  }
}
