import { SimulatorError } from '../../protocol/failure';
import { lastWords } from '../complaints';
import { WorkerLost, type Engine, type Worker } from './worker';

/** How items of work become requests to a worker. */
export interface Workload<Item> {
  /** What a worker must have sourced before it takes any of these. */
  prelude?: string;
  /** Several items may go in one request. */
  isBatched: boolean;
  /** Each request gets a new ngspice. */
  isFresh?: boolean;
  /** All items go to one worker, in order. */
  isSerial?: boolean;
  request(items: Item[]): string;
  /**
   * Each item's output. If it gives fewer than there were items, or says that the worker is spoilt,
   * all that followed on that worker is done again on a new one.
   */
  split(output: string, count: number): { outputs: string[]; isSpoilt: boolean };
  timeoutSeconds: number;
  /** An item that runs out of time gets no second try. */
  isTimedOnce?: boolean;
}

/** What ngspice printed, or the loss that kept recurring. */
export type Outcome = string | WorkerLost;

/** Takes the outcomes of one request. */
export type Receiver = (finished: [index: number, outcome: Outcome][]) => void;

interface Job {
  index: number;
  item: unknown;
  workload: Workload<unknown>;
  /** Workers that were lost while they had this job alone. */
  losses: number;
  /** It was in a batch that was lost, so it now goes alone. */
  isSuspect: boolean;
}

interface Seat {
  worker: Worker;
  isReady: boolean;
  prelude?: string;
  /** Requests that have been sent and not answered, the oldest first. */
  inFlight: Job[][];
  load: number;
  lastAnswer: number;
  memory?: { first: number; checked: number };
}

/** A request is filled to about this much work: enough to hide its overhead, and little to lose. */
const BATCH_MS = 30;
const LEAK_BYTES = 200e6;
/** A crash or a hang is the sample's own once it repeats. Eviction is not, unless it never stops. */
const MOST_LOSSES = { crash: 2, timeout: 2, evicted: 20 };
const MOST_FAILED_STARTS = 3;
const LONG_WAIT_SECONDS = 10;

/** Long-lived workers that share out jobs. They may start late, die or leak, and no result depends on which of them made it. */
export class Pool {
  private readonly seats = new Set<Seat>();
  private readonly retiring = new Set<Promise<unknown>>();
  private readonly size: number;
  /** The next job is the last. */
  private queue: Job[] = [];
  private current?: { receive: Receiver; resolve(): void; reject(error: unknown): void; seat?: Seat };
  /** They run while there is work and no worker has started. */
  private waitTimers: NodeJS.Timeout[] = [];
  private jobMs = BATCH_MS;
  private failedStarts = 0;
  private isClosed = false;
  private readonly onAbort = (): void => void this.close();

  /** `signal` closes it. */
  constructor(
    private readonly engine: Engine,
    jobs: number,
    private readonly signal?: AbortSignal,
  ) {
    this.size = Math.min(jobs, engine.mostWorkers);
    signal?.addEventListener('abort', this.onAbort);
  }

  /** Hands each item's outcome to `receive` as it comes. One call at a time; it ends early if the pool is closed. */
  runAll<Item>(items: Item[], workload: Workload<Item>, receive: Receiver): Promise<void> {
    if (this.isClosed || items.length === 0) return Promise.resolve();
    return new Promise((resolve, reject) => {
      let left = items.length;
      const count: Receiver = (finished) => {
        receive(finished);
        if ((left -= finished.length) === 0) resolve();
      };
      this.current = { receive: count, resolve, reject };
      this.queue = items
        .map((item, index): Job => ({ index, item, workload, losses: 0, isSuspect: false }))
        .reverse();
      this.dispatch();
    });
  }

  /** The outcomes of a few items, in order, for the checks around sampling. */
  async runEach<Item>(items: Item[], workload: Workload<Item>): Promise<Outcome[]> {
    const outcomes = items.map((): Outcome => new WorkerLost('crash', ''));
    // A lone run in a new ngspice hangs through nobody else's fault, and somebody is waiting for it.
    const isTimedOnce = items.length === 1 && workload.isFresh;
    await this.runAll(items, { isTimedOnce, ...workload }, (finished) => {
      for (const [index, outcome] of finished) outcomes[index] = outcome;
    });
    return outcomes;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    // One signal serves all the rows of a table, and would keep each one's pool alive.
    this.signal?.removeEventListener('abort', this.onAbort);
    this.watchWait();
    this.current?.resolve();
    for (const seat of this.seats) this.retire(seat);
    await Promise.all(this.retiring);
  }

  private dispatch(): void {
    if (this.isClosed) return;
    // Idle workers first. A second request then waits behind each first, unless that would leave others idle at the end.
    for (const depth of [0, 1]) {
      for (const seat of this.seats) {
        const isFree = seat.isReady && seat.inFlight.length === depth && !(depth > 0 && this.isWorn(seat));
        const isItsTurn = (this.current?.seat ?? seat) === seat;
        if (isFree && isItsTurn && this.queue.length > depth * (this.size - 1)) this.send(seat);
      }
    }
    // Places in a cluster's queue are all taken at once, since any of them may come first.
    const starting = [...this.seats].filter(({ isReady }) => !isReady).length;
    const waiting = this.current?.seat ? 0 : this.queue.length;
    const wanted = this.engine.queue && waiting > 0 ? this.size : waiting - starting;
    for (let count = Math.min(wanted, this.size - this.seats.size); count > 0; count--)
      this.addWorker(this.engine.start());
    this.watchWait();
  }

  private watchWait(): void {
    const { queue } = this.engine;
    if (
      !queue ||
      this.isClosed ||
      this.queue.length === 0 ||
      [...this.seats].some(({ isReady }) => isReady)
    ) {
      this.waitTimers.splice(0).forEach(clearTimeout);
      return;
    }
    if (this.waitTimers.length > 0) return;
    const addSpare = (): void => {
      const spare = queue.onLongWait();
      if (spare) this.addWorker(spare);
    };
    const giveUp = (): void =>
      this.abandon(
        new SimulatorError(
          `Slurm has started no worker in ${queue.limitSeconds} s. See "squeue --name=sigmalens" during a run for the reason, and choose another --partition or a longer --wait. Any samples so far are kept for --resume.`,
        ),
      );
    this.waitTimers = [
      setTimeout(addSpare, 1000 * Math.min(LONG_WAIT_SECONDS, queue.limitSeconds / 2)),
      setTimeout(giveUp, 1000 * queue.limitSeconds),
    ];
  }

  private abandon(error: unknown): void {
    this.current?.reject(error);
    void this.close();
  }

  private addWorker(worker: Worker): void {
    const seat: Seat = { worker, isReady: false, inFlight: [], load: 0, lastAnswer: 0 };
    this.seats.add(seat);
    this.follow(seat, seat.worker.ready, () => {
      seat.isReady = true;
      this.failedStarts = 0;
    });
  }

  private send(seat: Seat): void {
    const { workload } = this.queue.at(-1)!;
    const most = workload.isBatched
      ? Math.min(BATCH_MS / this.jobMs, this.queue.length / (this.size > 1 ? 2 * this.size : 1))
      : 1;
    const jobs = [this.queue.pop()!];
    while (jobs.length + 1 <= most && !jobs[0].isSuspect && this.queue.at(-1)?.isSuspect === false)
      jobs.push(this.queue.pop()!);

    if (workload.prelude !== undefined && seat.prelude !== workload.prelude) {
      this.follow(seat, seat.worker.run(workload.prelude, workload.timeoutSeconds), () => undefined);
    }
    if (!workload.isFresh) seat.prelude = workload.prelude;
    if (workload.isSerial) this.current!.seat = seat;
    const request = workload.request(jobs.map(({ item }) => item));
    if (!workload.isFresh) seat.load += Math.max(request.length, 5000 * jobs.length);
    if (seat.inFlight.push(jobs) === 1) seat.lastAnswer = performance.now();
    const answer = seat.worker[workload.isFresh ? 'runFresh' : 'run'](request, workload.timeoutSeconds);
    this.follow(seat, answer, (output) => this.receive(seat, output));
  }

  private receive(seat: Seat, output: string): void {
    const jobs = seat.inFlight[0];
    const now = performance.now();
    this.jobMs = (this.jobMs + (now - seat.lastAnswer) / jobs.length) / 2;
    seat.lastAnswer = now;
    const { outputs, isSpoilt } = jobs[0].workload.split(output, jobs.length);
    const finished = jobs.splice(0, outputs.length);
    if (jobs.length === 0) seat.inFlight.shift();
    if (isSpoilt || jobs.length > 0 || (seat.inFlight.length === 0 && this.isWorn(seat))) this.retire(seat);
    // The worker gets its next request before this one's results are worked through.
    this.dispatch();
    this.current!.receive(finished.map(({ index }, i) => [index, outputs[i]]));
  }

  private lose(seat: Seat, loss: WorkerLost): void {
    if (
      !seat.isReady &&
      (loss.reason === 'timeout' || ++this.failedStarts >= MOST_FAILED_STARTS * this.size)
    ) {
      throw new SimulatorError(`Cannot start ${this.engine.name}. It said:\n${lastWords(loss.output)}`);
    }
    const [jobs = []] = seat.inFlight;
    for (const job of jobs) job.isSuspect = true;
    const isFinal = loss.reason === 'timeout' && jobs.at(0)?.workload.isTimedOnce;
    if (jobs.length === 1 && (isFinal || ++jobs[0].losses >= MOST_LOSSES[loss.reason])) {
      if (loss.reason === 'evicted')
        throw new SimulatorError(
          'Slurm keeps ending the workers before one sample is done. Allow them more time.',
        );
      this.current!.receive([[seat.inFlight.shift()![0].index, loss]]);
    }
    this.retire(seat);
  }

  /** Goes on from a worker's answer or its loss, unless the worker has been retired meanwhile. */
  private follow<T>(seat: Seat, answer: Promise<T>, then: (value: T) => void): void {
    const step = (act: () => void): void => {
      if (!this.seats.has(seat)) return;
      act();
      this.dispatch();
    };
    const onError = (error: unknown): void => {
      if (!(error instanceof WorkerLost)) throw error;
      this.lose(seat, error);
    };
    answer
      .then(
        (value) => step(() => then(value)),
        (error) => step(() => onError(error)),
      )
      .catch((error: unknown) => this.abandon(error));
  }

  private isWorn(seat: Seat): boolean {
    if (performance.now() > (seat.memory?.checked ?? 0) + 1000) {
      const bytes = seat.worker.memory() ?? 0;
      seat.memory = { first: seat.memory?.first ?? bytes, checked: performance.now() };
      if (bytes > 2 * seat.memory.first + LEAK_BYTES) seat.load = Infinity;
    }
    return seat.load > this.engine.workerLifetime;
  }

  /** Its unfinished jobs go to the front of the queue. */
  private retire(seat: Seat): void {
    this.seats.delete(seat);
    this.queue.push(...seat.inFlight.flat().reverse());
    if (this.current?.seat === seat) this.current.seat = undefined;
    const closing: Promise<unknown> = seat.worker.close().then(() => this.retiring.delete(closing));
    this.retiring.add(closing);
  }
}
