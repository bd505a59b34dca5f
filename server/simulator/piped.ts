import { mkdirSync, mkdtempSync, readFileSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa, type ResultPromise } from 'execa';
import { cannotWrite } from '../protocol/failure';
import { clearUpAfterUs } from '../system/reaper';
import { PendingAnswers, WorkerLost, type Worker } from './worker';

export interface Environment {
  /** The netlist's folder, where its relative paths start. */
  folder: string;
  /** The `.spiceinit` to obey. */
  initFile?: string;
  /** Commands to run before any circuit is read. */
  preamble: string[];
}

/** How to start an `ngspice -p`, here or elsewhere. */
export interface Launch {
  command: string;
  args: string[];
  /** Where to put files that it can read. */
  scratchRoot: string;
  startSeconds: number;
  stopSignal: 'KILL' | 'TERM';
  /** Tells from its error output that it was ended through no fault of the sample. */
  wasEvicted?(errors: string): boolean;
}

const END_OF_ANSWER = '@@done';
/**
 * Our alias for printing that. After an error in an expression ngspice asks whether to run anyway,
 * and takes the next line for the answer; any but y or n would leave it waiting.
 */
const END_COMMAND = 'n';
const ERROR_OUTPUT_KEPT = 64_000;

/** `ngspice -p`, which takes commands on a pipe. It reads a file faster than the pipe, so requests go through scratch files. */
export class PipedWorker implements Worker {
  readonly ready: Promise<unknown>;
  private readonly process: ResultPromise;
  private readonly ended: Promise<void>;
  private readonly answers = new PendingAnswers(() => this.kill());
  private readonly scratch: string;
  private requests = 0;
  private batchesOwed = 0;
  private output = '';
  private errors = '';

  constructor(
    private readonly launch: Launch,
    { folder, initFile, preamble }: Environment,
  ) {
    try {
      mkdirSync(launch.scratchRoot, { recursive: true });
      this.scratch = mkdtempSync(join(launch.scratchRoot, 'sigmalens-'));
    } catch (error) {
      throw cannotWrite(launch.scratchRoot, error);
    }
    this.process = execa(launch.command, launch.args, {
      // ngspice looks for .spiceinit in its working folder.
      cwd: initFile ? dirname(initFile) : folder,
      env: { NGSPICE_INPUT_DIR: folder, OMP_NUM_THREADS: '1', DISPLAY: undefined, LC_ALL: 'C' },
      // Ctrl-C must reach only us: an interrupted ngspice would report a sample as failed.
      detached: process.platform !== 'win32',
      buffer: false,
      reject: false,
    });
    const delist = clearUpAfterUs(this.process.pid, launch.stopSignal, this.scratch);
    this.process.stdout!.setEncoding('utf8').on('data', (chunk: string) => this.receive(chunk));
    this.process.stderr!.setEncoding('utf8').on('data', (chunk: string) => {
      this.errors = (this.errors + chunk).slice(-ERROR_OUTPUT_KEPT);
    });
    this.process.stdin!.on('error', () => undefined); // A broken pipe is reported by the exit below.
    this.ended = this.process.then(({ code, shortMessage }) => {
      rmSync(this.scratch, { recursive: true, force: true });
      delist();
      const words = this.output + this.errors + (code ? (shortMessage ?? '') : '');
      this.answers.fail(new WorkerLost(launch.wasEvicted?.(this.errors) ? 'evicted' : 'crash', words));
    });
    this.ready = this.ask(
      [
        `alias ${END_COMMAND} echo ${END_OF_ANSWER}`,
        'set num_threads=1',
        'set noaskquit',
        'unset moremode',
        'set norefvalue',
        'set numdgt=15',
        ...preamble,
      ],
      launch.startSeconds,
    );
    this.ready.catch(() => undefined);
  }

  async run(text: string, timeoutSeconds: number): Promise<string> {
    if (this.answers.lost) throw this.answers.lost;
    // A new name each time, because a network file system may cache an old file's content.
    const file = join(this.scratch, `${this.requests++}.cir`);
    try {
      writeFileSync(file, text);
    } catch (error) {
      throw cannotWrite(file, error);
    }
    const batches = Number(text.startsWith('*ng_script'));
    this.batchesOwed += batches;
    const output = await this.ask([`source '${file.replaceAll('\\', '/')}'`], timeoutSeconds);
    this.batchesOwed -= batches;
    if (!this.answers.lost) unlinkSync(file);
    return output;
  }

  memory(): number | undefined {
    try {
      return 4096 * Number(readFileSync(`/proc/${this.process.pid}/statm`, 'utf8').split(' ')[1]);
    } catch {
      return undefined;
    }
  }

  async close(): Promise<string> {
    this.process.stdin!.end('quit\n');
    await this.ended;
    return this.errors;
  }

  kill(): void {
    this.process.kill(`SIG${this.launch.stopSignal}`);
  }

  private ask(commands: string[], timeoutSeconds: number): Promise<string> {
    this.process.stdin!.write(`${commands.join('\n')}\n${END_COMMAND}\n`);
    return this.answers.wait(timeoutSeconds);
  }

  private receive(chunk: string): void {
    let searched = Math.max(0, this.output.length - END_OF_ANSWER.length);
    this.output += chunk;
    for (let end; (end = this.output.indexOf(END_OF_ANSWER, searched)) >= 0; searched = 0) {
      const answer = this.output.slice(0, end);
      this.output = this.output.slice(end + END_OF_ANSWER.length);
      this.answers.deliver(answer);
    }
    if (this.batchesOwed > 1) letOutputGather();
  }
}

const GATHER_MS = 3;
let isAboutToGather = false;

/**
 * ngspice writes each line as it comes, and waking for every one costs a tenth of a small sample.
 * While it has a further batch to go on with, nothing is lost by not listening for a moment.
 */
function letOutputGather(): void {
  if (isAboutToGather) return;
  isAboutToGather = true;
  setImmediate(() => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, GATHER_MS);
    isAboutToGather = false;
  });
}
