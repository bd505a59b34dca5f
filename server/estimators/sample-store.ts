import { DEFAULT_TARGETS } from '../protocol/options';
import { fails, type Sample, type WeightedSample } from './problem';

/** Coordinates that a set of samples may hold, so that memory stays flat however long a run is. */
const COORDINATES_KEPT = 8e6;
const MOST_KEPT = 100_000;
/** A store is copied and sorted for each report of progress. A run with the default budget is kept whole. */
const MOST_STORED = DEFAULT_TARGETS.maxSims;

export function samplesThatFit(dimension: number): number {
  return Math.max(1000, Math.min(MOST_KEPT, Math.floor(COORDINATES_KEPT / dimension)));
}

/** Keeps weighted samples for tail curves and guidance. When it is full it thins them, passes and failures apart. */
export class SampleStore {
  private readonly passing: Thinned;
  private readonly failing: Thinned;

  constructor(dimension: number) {
    const fitting = samplesThatFit(dimension);
    this.passing = new Thinned(Math.min(MOST_STORED, fitting));
    this.failing = new Thinned(Math.min(MOST_STORED, fitting / 2));
  }

  add(sample: Sample, weight: number): void {
    (fails(sample) ? this.failing : this.passing).add(sample, weight);
  }

  /** The samples, with their weights multiplied by `scale`. */
  weighted(scale = 1): WeightedSample[] {
    return [...this.failing.weighted(scale), ...this.passing.weighted(scale)];
  }
}

/** Every `stride`-th of a sequence. */
class Thinned {
  private kept: WeightedSample[] = [];
  private stride = 1;
  private seen = 0;

  constructor(private readonly capacity: number) {}

  add({ index, point, margins }: Sample, weight: number): void {
    if (this.seen++ % this.stride === 0) this.kept.push({ index, point, margins, weight });
    if (this.kept.length <= this.capacity) return;
    this.kept = this.kept.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }

  weighted(scale: number): WeightedSample[] {
    const factor = (scale * this.seen) / this.kept.length;
    return this.kept.map((sample) => ({ ...sample, weight: sample.weight * factor }));
  }
}
