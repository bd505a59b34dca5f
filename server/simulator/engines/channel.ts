import { execa, type ResultPromise } from 'execa';
import { clearUpAfterUs, endGroupWith } from '../../system/reaper';
import { END_OF_ANSWER, type Scratch } from './scratch';
import { PendingAnswers, WorkerLost } from './worker';

export interface Launch {
  command: string;
  args: string[];
  /** Beside those of the scratch folder. */
  variables?: NodeJS.ProcessEnv;
  stopSignal: 'KILL' | 'TERM';
  /** Tells from its error output that it was ended through no fault of the sample. */
  wasEvicted?(errors: string): boolean;
}

const ERROR_OUTPUT_KEPT = 64_000;
/** srun may need a while to give its job back, and would leave it running if it were killed first. */
const RELEASE_MS = 300_000;

/** A process in a scratch folder that answers each line of its input with text and a marker. */
export class Channel {
  readonly ended: Promise<void>;
  private readonly process: ResultPromise;
  private readonly answers = new PendingAnswers(() => this.stop());
  private output = '';
  private errors = '';

  constructor(
    private readonly launch: Launch,
    scratch: Scratch,
  ) {
    this.process = execa(launch.command, launch.args, {
      cwd: scratch.folder,
      env: { ...scratch.variables, ...launch.variables },
      // Ctrl-C must reach only us: an interrupted ngspice would report a sample as failed.
      detached: process.platform !== 'win32',
      forceKillAfterDelay: RELEASE_MS,
      buffer: false,
      reject: false,
    });
    if (launch.stopSignal === 'KILL') endGroupWith(this.process);
    const delist = clearUpAfterUs(this.process.pid, launch.stopSignal);
    this.process.stdout!.setEncoding('utf8').on('data', (chunk: string) => this.receive(chunk));
    this.process.stderr!.setEncoding('utf8').on('data', (chunk: string) => {
      this.errors = (this.errors + chunk).slice(-ERROR_OUTPUT_KEPT);
    });
    this.process.stdin!.on('error', () => undefined); // A broken pipe is reported by the exit below.
    this.ended = this.process.then(({ code, shortMessage }) => {
      delist();
      const words = this.output + this.errors + (code ? (shortMessage ?? '') : '');
      this.answers.fail(new WorkerLost(launch.wasEvicted?.(this.errors) ? 'evicted' : 'crash', words));
    });
  }

  get pid(): number | undefined {
    return this.process.pid;
  }

  /** What it has said apart from its answers. */
  get complaints(): string {
    return this.errors;
  }

  ask(line: string, timeoutSeconds: number): Promise<string> {
    if (!this.answers.lost) this.process.stdin!.write(`${line}\n`);
    return this.answers.wait(timeoutSeconds);
  }

  stop(): void {
    this.process.stdin!.end();
    this.process.kill(`SIG${this.launch.stopSignal}`);
  }

  private receive(chunk: string): void {
    let searched = Math.max(0, this.output.length - END_OF_ANSWER.length);
    this.output += chunk;
    for (let end; (end = this.output.indexOf(END_OF_ANSWER, searched)) >= 0; searched = 0) {
      const answer = this.output.slice(0, end);
      this.output = this.output.slice(end + END_OF_ANSWER.length);
      this.answers.deliver(answer);
    }
  }
}
