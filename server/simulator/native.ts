import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { execa, type ResultPromise } from 'execa';
import { PendingAnswer, WorkerLost, type Engine, type Worker } from './worker';

export interface Environment {
  /** The netlist's folder, where its relative paths start. */
  folder: string;
  /** The `.spiceinit` to obey. */
  initFile?: string;
  /** Commands to run before any circuit is read. */
  preamble: string[];
}

export function nativeEngine(executable: string, version: string, environment: Environment): Engine {
  return {
    kind: 'native',
    version,
    readsFiles: true,
    workerLifetime: 200e6,
    start: () => new NativeWorker(executable, environment),
  };
}

const END_OF_ANSWER = '@@done';
const ERROR_OUTPUT_KEPT = 64_000;

/** `ngspice -p`, which takes commands on a pipe. Decks reach it through a scratch file. */
class NativeWorker implements Worker {
  private readonly process: ResultPromise;
  private readonly ended: Promise<void>;
  private readonly answer = new PendingAnswer();
  private readonly scratch = mkdtempSync(join(tmpdir(), 'sigmalens-'));
  private output = '';
  private errors = '';

  constructor(executable: string, { folder, initFile, preamble }: Environment) {
    this.process = execa(executable, ['-p'], {
      // ngspice looks for .spiceinit in its working folder.
      cwd: initFile ? dirname(initFile) : folder,
      env: { NGSPICE_INPUT_DIR: folder, OMP_NUM_THREADS: '1', DISPLAY: undefined, LC_ALL: 'C' },
      buffer: false,
      reject: false,
    });
    this.process.stdout!.setEncoding('utf8').on('data', (chunk: string) => this.receive(chunk));
    this.process.stderr!.setEncoding('utf8').on('data', (chunk: string) => {
      this.errors = (this.errors + chunk).slice(-ERROR_OUTPUT_KEPT);
    });
    this.process.stdin!.on('error', () => undefined); // A broken pipe is reported by the exit below.
    this.ended = this.process.then(() => {
      rmSync(this.scratch, { recursive: true, force: true });
      this.answer.fail(new WorkerLost('crash', this.output + this.errors));
    });
    this.send(['set num_threads=1', 'set noaskquit', 'set nomoremode', 'unset moremode', ...preamble]);
  }

  async run(deck: string, timeoutSeconds: number): Promise<string> {
    const answer = this.answer.wait(timeoutSeconds, () => this.kill());
    if (this.process.exitCode === null && this.process.signalCode === null) {
      const file = join(this.scratch, 'sample.cir');
      writeFileSync(file, deck);
      this.send([`source '${file.replaceAll('\\', '/')}'`, `echo ${END_OF_ANSWER}`]);
    }
    return answer;
  }

  async close(): Promise<string> {
    this.process.stdin!.end('quit\n');
    await this.ended;
    return this.errors;
  }

  kill(): void {
    this.process.kill('SIGKILL');
  }

  private send(commands: string[]): void {
    this.process.stdin!.write(`${commands.join('\n')}\n`);
  }

  private receive(chunk: string): void {
    this.output += chunk;
    const end = this.output.indexOf(
      END_OF_ANSWER,
      Math.max(0, this.output.length - chunk.length - END_OF_ANSWER.length),
    );
    if (end < 0) return;
    const output = this.output.slice(0, end);
    this.output = this.output.slice(end + END_OF_ANSWER.length);
    this.answer.deliver(output);
  }
}
