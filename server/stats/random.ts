import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import type { RandomGenerator } from 'pure-rand/types/RandomGenerator';

/** A seeded stream of random numbers. */
export class Random {
  private readonly generator: RandomGenerator;
  private spareNormal?: number;

  constructor(seed: number) {
    // The twister's seeding makes the streams of neighbouring seeds unrelated from the first number.
    this.generator = mersenne(seed);
  }

  /** In [0, 1). */
  uniform(): number {
    return uniformFloat64(this.generator);
  }

  /** A whole number from 0 to `count` - 1. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = undefined;
    if (spare !== undefined) return spare;
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
    const angle = 2 * Math.PI * this.uniform();
    this.spareNormal = radius * Math.sin(angle);
    return radius * Math.cos(angle);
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
