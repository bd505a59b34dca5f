// Threads that share a pass: each takes the next cell that nobody has taken.
import { once } from 'node:events';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { bundleFolder } from '../system/bundle';
import { sharedIntegers } from './vector-blocks';
import { PASSES, type Operator, type Vectors } from './passes';

export interface Task {
  pass: keyof typeof PASSES;
  operator: Operator;
  vectors: Vectors;
  nextCell: Int32Array;
}

export function work({ pass, operator, vectors, nextCell }: Task): void {
  for (let cell; (cell = Atomics.add(nextCell, 0, 1)) < operator.parents.length;)
    PASSES[pass](operator, cell, vectors);
}

export class Team {
  private readonly workers: Worker[];
  private readonly nextCell = sharedIntegers([0]);
  private failure?: Error;

  /** The calling thread is one of `threads`. */
  constructor(
    threads: number,
    private readonly signal?: AbortSignal,
  ) {
    this.workers = Array.from({ length: threads - 1 }, () =>
      new Worker(join(bundleFolder(), 'extraction-worker.js')).on(
        'error',
        (error: Error) => (this.failure = error),
      ),
    );
  }

  async run(pass: Task['pass'], operator: Operator, vectors: Vectors): Promise<void> {
    // Without a turn of the event loop, a lone thread would never hear of an interruption.
    if (this.signal) await setImmediate();
    this.signal?.throwIfAborted();
    if (this.failure) throw this.failure;
    const task = { pass, operator, vectors, nextCell: this.nextCell };
    Atomics.store(this.nextCell, 0, 0);
    for (const worker of this.workers) worker.postMessage(task);
    work(task);
    await Promise.all(this.workers.map((worker) => once(worker, 'message')));
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }
}
