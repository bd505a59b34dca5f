import type { Random } from '../../stats/random';
import { sum } from '../../stats/summary';
import { dot } from '../../stats/vectors';
import type { Point } from '../problem';

const LOG_ROOT_TWO_PI = Math.log(2 * Math.PI) / 2;

/** Below a variance of 0.5 the weights can have infinite variance, and close to it they are wild. */
export const LEAST_VARIANCE = 0.75;

/** A distribution to sample in place of the true one. */
export interface Proposal {
  draw(random: Random): Point;
  logDensity(point: Point): number;
}

export function logWeight(proposal: Proposal, point: Point): number {
  return -dot(point, point) / 2 - point.length * LOG_ROOT_TWO_PI - proposal.logDensity(point);
}

export function gaussian(centre: Point, sigmas: Point = centre.map(() => 1)): Proposal {
  const logScale = sum(sigmas.map(Math.log)) + centre.length * LOG_ROOT_TWO_PI;
  return {
    draw: (random) => centre.map((value, j) => value + sigmas[j] * random.normal()),
    logDensity(point) {
      let squares = 0;
      for (let j = 0; j < point.length; j++) {
        const z = (point[j] - centre[j]) / sigmas[j];
        squares += z * z;
      }
      return -squares / 2 - logScale;
    },
  };
}

/** The uniform distribution that has this standard deviation in each variable. */
export function box(dimension: number, sigma: number): Proposal {
  const reach = Math.sqrt(3) * sigma;
  return {
    draw: (random) => new Float64Array(dimension).map(() => reach * (2 * random.uniform() - 1)),
    logDensity: (point) =>
      point.every((value) => Math.abs(value) <= reach) ? -dimension * Math.log(2 * reach) : -Infinity,
  };
}

export function mixture(parts: Proposal[], shares = parts.map(() => 1 / parts.length)): Proposal {
  const logShares = shares.map(Math.log);
  return {
    draw: (random) => parts[pick(shares, random.uniform())].draw(random),
    logDensity: (point) => logSum(parts.map((part, k) => logShares[k] + part.logDensity(point))),
  };
}

/** The index at which the running total of the shares passes `position`. */
export function pick(shares: number[], position: number): number {
  let index = 0;
  while (index < shares.length - 1 && (position -= shares[index]) >= 0) index++;
  return index;
}

/** Turns logarithms of weights into shares that add up to 1. */
export function sharesOf(logWeights: number[]): number[] {
  const total = logSum(logWeights);
  return logWeights.map((value) => Math.exp(value - total));
}

export function logSum(logs: number[]): number {
  const top = logs.reduce((a, b) => Math.max(a, b), -Infinity);
  return top === -Infinity
    ? top
    : top + Math.log(logs.reduce((total, value) => total + Math.exp(value - top), 0));
}
