import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import type { RandomGenerator } from 'pure-rand/types/RandomGenerator';

/** A seeded stream of random numbers. */
export class Random {
  private readonly generator: RandomGenerator;
  private spareNormal = NaN;

  constructor(seed: number) {
    // The fast generator starts alike for neighbouring seeds, so the twister makes its state.
    const twister = mersenne(seed);
    this.generator = xoroshiro128plusFromState(Array.from({ length: 4 }, () => twister.next()));
  }

  /** In [0, 1). */
  uniform(): number {
    return uniformFloat64(this.generator);
  }

  /** A whole number from 0 to `count` - 1. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Marsaglia's polar method, which makes two at a time. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareNormal = y * factor;
      return x * factor;
    }
  }

  /** A point of independent normals with mean 0. */
  point(dimension: number, sigma = 1): Float64Array {
    const point = new Float64Array(dimension);
    for (let i = 0; i < dimension; i++) point[i] = sigma * this.normal();
    return point;
  }

  points(count: number, dimension: number, sigma = 1): Float64Array[] {
    return Array.from({ length: count }, () => this.point(dimension, sigma));
  }
}
