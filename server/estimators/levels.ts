// The arithmetic of subset simulation's levels.
import { quantile, sum } from '../stats/summary';
import type { State } from './chains';
import { fails } from './problem';

export const LEVEL_FRACTION = 0.1;

export interface Level {
  /** The score that its states had to reach to count. */
  threshold: number;
  fraction: number;
  /** The variance of the fraction's logarithm (eq. 46). */
  logVariance: number;
}

/** The score that a tenth of the states reach, negative if a tenth fail, or none if all scores are equal. */
export function nextThreshold(states: State[]): number | undefined {
  const scores = states.map(({ score }) => score);
  const tenth = quantile(scores, LEVEL_FRACTION);
  if (tenth < 0 || scores.filter((score) => score <= tenth).length <= scores.length / 2) return tenth;
  // Most states sit on a plateau. What lies below it is the next level, once there is enough of it.
  const below = states.filter(({ score }) => score < tenth);
  const isEnough = new Set(below.map(({ index }) => index)).size >= (below.every(fails) ? 100 : 30);
  return isEnough ? below.reduce((highest, { score }) => Math.max(highest, score), -Infinity) : undefined;
}

/** Counts what really lies inside, with the variance taken between chains (eq. 42; eq. 32 for single states). */
export function measureLevel(
  chains: State[][],
  isInside: (state: State) => boolean,
  threshold: number,
): Level {
  const hits = chains.map((chain) => chain.filter(isInside).length);
  const total = sum(hits);
  const fraction = total / sum(chains.map(({ length }) => length));
  const squares = sum(chains.map(({ length }, i) => (hits[i] - fraction * length) ** 2));
  const logVariance = chains.length > 1 ? (squares / total ** 2) * (chains.length / (chains.length - 1)) : 1;
  return { threshold, fraction, logVariance };
}

/** Eq. 52: neighbouring levels are taken as fully correlated. */
export function logError(levels: Level[]): number {
  return Math.sqrt(
    sum(
      levels.map(
        ({ logVariance }, k) => logVariance + 2 * Math.sqrt(logVariance * (levels[k + 1]?.logVariance ?? 0)),
      ),
    ),
  );
}

export function familySizes(states: State[]): number[] {
  const sizes = new Map<number, number>();
  for (const { founder } of states) sizes.set(founder, (sizes.get(founder) ?? 0) + 1);
  return [...sizes.values()];
}
