import type { Random } from './random';

// Joe and Kuo's primitive polynomials and initial direction numbers, for dimensions 2 to 12.
const POLYNOMIALS: [coefficients: number, initial: number[]][] = [
  [0, [1]],
  [1, [1, 3]],
  [1, [1, 3, 1]],
  [2, [1, 1, 1]],
  [1, [1, 1, 3, 3]],
  [4, [1, 3, 5, 13]],
  [2, [1, 1, 5, 5, 17]],
  [4, [1, 1, 5, 5, 5]],
  [7, [1, 1, 7, 11, 19]],
  [11, [1, 1, 5, 1, 1]],
  [13, [1, 1, 1, 3, 11]],
];
const BITS = 30;

export const MOST_SOBOL_DIMENSIONS = POLYNOMIALS.length + 1;

/** Evenly spread points of the unit cube. A random digital shift makes each of them uniform. */
export function sobolPoints(count: number, dimension: number, random: Random): Float64Array[] {
  const directions = Array.from({ length: dimension }, (_, axis) => directionNumbers(axis));
  const state = directions.map(() => random.below(2 ** BITS));
  return Array.from({ length: count }, (_, n) => {
    const point = Float64Array.from(state, (bits) => (bits + 0.5) / 2 ** BITS);
    const lowestZero = 31 - Math.clz32(~n & (n + 1));
    directions.forEach((numbers, axis) => (state[axis] ^= numbers[lowestZero]));
    return point;
  });
}

function directionNumbers(axis: number): number[] {
  const [coefficients, initial] = POLYNOMIALS[axis - 1] ?? [0, new Array<number>(BITS).fill(1)];
  const degree = initial.length;
  const numbers = initial.map((m, bit) => m << (BITS - 1 - bit));
  for (let bit = degree; bit < BITS; bit++) {
    numbers[bit] = numbers[bit - degree] ^ (numbers[bit - degree] >> degree);
    for (let k = 1; k < degree; k++)
      if ((coefficients >> (degree - 1 - k)) & 1) numbers[bit] ^= numbers[bit - k];
  }
  return numbers;
}
