import type { SimulatorInfo } from '../../protocol/estimate';

/** One place where ngspice runs: a process of this machine, or a job of a cluster. */
export interface Worker {
  /** Settles once it can take work, which on a cluster may be much later. Rejects with `WorkerLost`. */
  readonly ready: Promise<unknown>;
  /** Has its long-lived ngspice source a deck or a script, and returns what that printed. Requests may overlap, and are answered in order. Throws `WorkerLost`. */
  run(text: string, timeoutSeconds: number): Promise<string>;
  /** The same in a new ngspice, whose errors are returned too. The two kinds of request must not overlap. */
  runFresh(text: string, timeoutSeconds: number): Promise<string>;
  /** Its resident memory in bytes, where that can be seen. */
  memory(): number | undefined;
  /** Ends it, and waits until it has cleared up. */
  close(): Promise<void>;
}

/** A kind of ngspice that can be started. */
export interface Engine extends Pick<SimulatorInfo, 'kind'> {
  /** For messages. */
  name: string;
  /** The program, where it is one. */
  executable?: string;
  /** It keeps its circuit between requests, so that samples can alter it. */
  keepsCircuit: boolean;
  /** ngspice leaks, so a worker is replaced once it has been sent this many bytes. */
  workerLifetime: number;
  mostWorkers: number;
  start(): Worker;
  /** Present if workers may have to wait for their turn. */
  queue?: Queue;
}

export interface Queue {
  /** How long to wait while no worker runs. */
  limitSeconds: number;
  /** Called when that wait grows long. It may give a worker that needs no place in the queue. */
  onLongWait(): Worker | undefined;
}

const LOSSES = {
  crash: 'ngspice stopped',
  timeout: 'ngspice did not finish in time',
  evicted: 'Slurm ended the task',
};

export class WorkerLost extends Error {
  constructor(
    readonly reason: keyof typeof LOSSES,
    /** What it printed before that. */
    readonly output: string,
  ) {
    super(LOSSES[reason]);
  }
}

interface Waiting {
  resolve(output: string): void;
  reject(error: WorkerLost): void;
  timeoutSeconds: number;
}

/** The answers that a worker owes. Each one's time starts when the one before is delivered. */
export class PendingAnswers {
  private readonly waiting: Waiting[] = [];
  private timer?: NodeJS.Timeout;
  lost?: WorkerLost;

  constructor(private readonly onTimeout: () => void) {}

  wait(timeoutSeconds: number): Promise<string> {
    if (this.lost) return Promise.reject(this.lost);
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ resolve, reject, timeoutSeconds }) === 1) this.startClock();
    });
  }

  deliver(output: string): void {
    this.waiting.shift()?.resolve(output);
    this.startClock();
  }

  fail(error: WorkerLost): void {
    this.lost ??= error;
    clearTimeout(this.timer);
    for (const waiting of this.waiting.splice(0)) waiting.reject(error);
  }

  private startClock(): void {
    clearTimeout(this.timer);
    const seconds = this.waiting[0]?.timeoutSeconds ?? Infinity;
    if (seconds === Infinity) return;
    this.timer = setTimeout(() => {
      this.fail(new WorkerLost('timeout', ''));
      this.onTimeout();
    }, seconds * 1000);
  }
}
