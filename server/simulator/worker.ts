import type { SimulatorInfo } from '../protocol/estimate';

/** One long-lived ngspice. */
export interface Worker {
  /** Loads a deck, which runs its `.control` block, and returns what it printed. Throws `WorkerLost`. */
  run(deck: string, timeoutSeconds: number): Promise<string>;
  /** Lets it finish, and returns the last of its error output. */
  close(): Promise<string>;
  kill(): void;
}

/** A kind of ngspice that can be started. */
export interface Engine extends SimulatorInfo {
  /** It reads included files from the disk. */
  readsFiles: boolean;
  /** ngspice leaks, so a worker is replaced once it has been sent this many bytes of decks. */
  workerLifetime: number;
  start(): Worker;
}

/** The worker crashed, or hung and was killed. */
export class WorkerLost extends Error {
  constructor(
    readonly reason: 'crash' | 'timeout',
    /** What it printed before that. */
    readonly output: string,
  ) {
    super(reason === 'crash' ? 'ngspice stopped' : 'ngspice did not finish in time');
  }
}

/** The one answer that a worker is waiting for. */
export class PendingAnswer {
  private waiting?: { resolve(output: string): void; reject(error: WorkerLost): void; timer: NodeJS.Timeout };
  private lost?: WorkerLost;

  wait(timeoutSeconds: number, onTimeout: () => void): Promise<string> {
    if (this.lost) return Promise.reject(this.lost);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.fail(new WorkerLost('timeout', ''));
        onTimeout();
      }, timeoutSeconds * 1000);
      this.waiting = { resolve, reject, timer };
    });
  }

  deliver(output: string): void {
    this.take()?.resolve(output);
  }

  fail(error: WorkerLost): void {
    this.lost ??= error;
    this.take()?.reject(error);
  }

  private take(): PendingAnswer['waiting'] {
    const { waiting } = this;
    clearTimeout(waiting?.timer);
    this.waiting = undefined;
    return waiting;
  }
}
