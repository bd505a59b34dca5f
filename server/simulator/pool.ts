import { WorkerLost, type Engine, type Worker } from './worker';

interface Seat {
  worker?: Worker;
  /** Bytes of decks that the worker has been sent. */
  load: number;
}

/** Long-lived workers that share out decks. Results keep their order, whichever worker made them. */
export class Pool {
  private readonly seats: Seat[];
  private readonly retired = new Set<Promise<unknown>>();
  private isClosed = false;

  constructor(
    private readonly engine: Engine,
    jobs: number,
  ) {
    this.seats = Array.from({ length: jobs }, () => ({ load: 0 }));
  }

  /** The first worker, for what must be done before sampling. */
  first(): Worker {
    return (this.seats[0].worker ??= this.engine.start());
  }

  /**
   * Runs `count` decks and hands each output to `receive` as it comes. A deck that times out, or
   * crashes two workers in turn, has no output.
   */
  async runAll(
    count: number,
    deckAt: (index: number) => string,
    timeoutSeconds: number,
    receive: (index: number, output: string | undefined) => void,
  ): Promise<void> {
    let next = 0;
    const work = async (seat: Seat): Promise<void> => {
      while (next < count && !this.isClosed) {
        const index = next++;
        const output = await this.runOne(seat, deckAt(index), timeoutSeconds);
        if (!this.isClosed) receive(index, output);
      }
    };
    await Promise.all(this.seats.map(work));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const seat of this.seats) this.retire(seat);
    await Promise.all(this.retired);
  }

  private async runOne(seat: Seat, deck: string, timeoutSeconds: number): Promise<string | undefined> {
    for (let attempt = 0; attempt < 2 && !this.isClosed; attempt++) {
      if (seat.load > this.engine.workerLifetime) this.retire(seat);
      seat.worker ??= this.engine.start();
      seat.load += Math.max(deck.length, 10_000);
      try {
        return await seat.worker.run(deck, timeoutSeconds);
      } catch (error) {
        if (!(error instanceof WorkerLost)) throw error;
        this.retire(seat);
        if (error.reason === 'timeout') break;
      }
    }
    return undefined;
  }

  private retire(seat: Seat): void {
    const { worker } = seat;
    [seat.worker, seat.load] = [undefined, 0];
    if (!worker) return;
    worker.kill();
    const closing: Promise<unknown> = worker.close().then(() => this.retired.delete(closing));
    this.retired.add(closing);
  }
}
