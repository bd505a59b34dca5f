import { clamp } from '../stats/summary';
import type { Point, Sample, Steps, Task } from './problem';
import type { Score } from './score';

/** A sample as the state of a Markov chain. */
export interface State extends Sample {
  score: number;
  /** The chain may not rise above this score. */
  ceiling: number;
  /** The independent sample that it descends from. */
  founder: number;
}

const TARGET_ACCEPTANCE = 0.4;
const INDEPENDENT_BATCH = 1000;

/** Au and Beck's modified Metropolis sampler, which moves each coordinate on its own and so scales to many. */
export class Chains {
  private step = 1;
  private proposed = 0;
  private accepted = 0;

  constructor(
    private readonly task: Task,
    private readonly score: Score,
  ) {}

  /** The share of simulated moves that were kept since the last tuning. */
  get acceptance(): number {
    return this.proposed === 0 ? TARGET_ACCEPTANCE : this.accepted / this.proposed;
  }

  start(sample: Sample): State {
    return { ...sample, score: this.score(sample), ceiling: Infinity, founder: sample.index };
  }

  /** Adds chains of one independent sample each, until there are `size`. */
  *addIndependent(chains: State[][], size: number, beforeBatch: () => void): Steps<void> {
    const { task } = this;
    while (chains.length < size && task.remaining > 0) {
      beforeBatch();
      const count = Math.min(Math.ceil(size - chains.length), task.remaining, INDEPENDENT_BATCH);
      for (const sample of yield task.random.points(count, task.dimension)) chains.push([this.start(sample)]);
    }
  }

  /** Steps all chains together until they hold about `size` states. */
  *extend(chains: State[][], size: number, beforeBatch: () => void): Steps<void> {
    const length = Math.max(chains[0].length + 1, Math.round(size / chains.length));
    while (chains[0].length < length && this.task.remaining > 0) {
      beforeBatch();
      const stepping = chains.slice(0, this.task.remaining);
      const candidates = stepping.map((chain) => this.propose(chain.at(-1)!.point));
      const samples = (yield candidates.filter((candidate) => candidate !== undefined)).values();
      stepping.forEach((chain, i) => {
        // A move that changes no coordinate needs no simulation.
        chain.push(candidates[i] ? this.decide(chain.at(-1)!, samples.next().value!) : chain.at(-1)!);
      });
    }
  }

  /** The paper keeps the step at 1, which most moves overshoot in deep levels. It is changed only between levels. */
  retune(): void {
    this.step = clamp(this.step * Math.exp(1.5 * (this.acceptance - TARGET_ACCEPTANCE)), 0.05, 1.5);
    this.proposed = this.accepted = 0;
  }

  private propose(from: Point): Point | undefined {
    const { random } = this.task;
    let moved = false;
    const candidate = from.slice();
    for (let i = 0; i < from.length; i++) {
      const x = from[i];
      const y = x + this.step * random.normal();
      if (y * y > x * x && random.uniform() >= Math.exp((x * x - y * y) / 2)) continue;
      moved = true;
      candidate[i] = y;
    }
    return moved ? candidate : undefined;
  }

  private decide(current: State, candidate: Sample): State {
    const score = this.score(candidate);
    this.proposed++;
    if (score > current.ceiling) return current;
    this.accepted++;
    return { ...current, ...candidate, score };
  }
}
