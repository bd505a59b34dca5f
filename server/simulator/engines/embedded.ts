import { totalmem } from 'node:os';
import { join } from 'node:path';
import { execaNode } from 'execa';
import { WASM_NEEDS_ADDRESSES } from '../../protocol/failure';
import { isKnown } from '../../study/control/commands';
import { clearUpAfterUs } from '../../system/reaper';
import { filesOf } from '../decks/lines';
import { takingOver, type Environment } from './startup';
import { PendingAnswers, WorkerLost, type Engine, type Worker } from './worker';

/** What the child process is sent. It answers with all that ngspice printed. */
export interface EmbeddedRequest {
  /** The first is the deck, and the others are what it includes. */
  files: [name: string, text: string][];
  /** The script that a new ngspice runs first. */
  startup: string;
  isFresh: boolean;
}

const WORKER_BYTES = 500e6;
/** For a new ngspice to start, which is no part of a sample's time. */
const START_SECONDS = 60;

export function embeddedEngine(bundleFolder: string, { startup }: Environment): Engine {
  // It has no compiled models to load, no programs to run, and none of the user's files.
  // Unless it is interactive, it neither asks nor ends after an error in an expression.
  const commands = [
    ...startup.filter(isKnown).map(({ written }) => written),
    ...takingOver(),
    'set interactive batchmode',
  ];
  const script = `*ng_script\n.control\n${commands.join('\n')}\n.endc\n`;
  return {
    kind: 'embedded',
    name: 'the embedded ngspice',
    keepsCircuit: false,
    workerLifetime: 20e6,
    mostWorkers: Math.max(1, Math.floor(totalmem() / 3 / WORKER_BYTES)),
    start: () => new EmbeddedWorker(join(bundleFolder, 'embedded-ngspice.js'), script),
  };
}

/** WebAssembly ngspice in a child process, because a fatal error in a deck ends the process that hosts it. */
class EmbeddedWorker implements Worker {
  readonly ready: Promise<unknown>;
  private readonly process;
  private readonly ended: Promise<void>;
  private readonly answers = new PendingAnswers(() => this.process.kill('SIGKILL'));
  private errors = '';

  constructor(
    script: string,
    private readonly startup: string,
  ) {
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
      const cannotStart = /prepare wasm|Out of memory: wasm/.test(this.errors);
      this.answers.fail(new WorkerLost('crash', cannotStart ? WASM_NEEDS_ADDRESSES : this.errors));
    });
    this.ready = this.run('*ng_script\n', 2 * START_SECONDS);
    this.ready.catch(() => undefined);
  }

  run(text: string, timeoutSeconds: number): Promise<string> {
    return this.send(text, false, timeoutSeconds);
  }

  runFresh(text: string, timeoutSeconds: number): Promise<string> {
    return this.send(text, true, timeoutSeconds + Math.min(START_SECONDS, timeoutSeconds));
  }

  memory(): undefined {
    return undefined;
  }

  async close(): Promise<void> {
    this.process.kill('SIGKILL');
    await this.ended;
  }

  private send(text: string, isFresh: boolean, timeoutSeconds: number): Promise<string> {
    const request: EmbeddedRequest = { files: [...filesOf('deck', text)], startup: this.startup, isFresh };
    // A failure to send means that the process has ended, which is reported when it is seen.
    this.process.send(request, () => undefined);
    return this.answers.wait(timeoutSeconds);
  }
}
