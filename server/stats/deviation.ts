// A variable's deviation of unit size, and the standard normal that stands for it.
import { normalTail, sigmaOf } from './normal';

/** Standard normal, uniform over ±1, or ±1. */
export interface Law {
  distribution: 'normal' | 'uniform' | 'binary';
  /** A normal one never goes beyond this. */
  clip?: number;
}

/** Keeps the normal of a deviation at its very bound finite. */
const LEAST_TAIL = 1e-300;

export function isBounded({ distribution, clip }: Law): boolean {
  return distribution !== 'normal' || clip !== undefined;
}

export function deviationAt({ distribution, clip }: Law, z: number): number {
  if (clip !== undefined) return clippedAt(clip, z);
  if (distribution === 'uniform') return Math.sign(z) * (1 - 2 * normalTail(Math.abs(z)));
  return distribution === 'binary' ? Math.sign(z) : z;
}

/** The inverse of `deviationAt`. */
export function normalAt({ distribution, clip }: Law, deviation: number): number {
  const size = Math.abs(deviation);
  const withTail = (tail: number): number => Math.sign(deviation) * sigmaOf(Math.max(LEAST_TAIL, tail));
  if (clip !== undefined) return withTail((normalTail(size) - normalTail(clip)) / (1 - 2 * normalTail(clip)));
  return distribution === 'uniform' ? withTail((1 - size) / 2) : deviation;
}

/** The same quantile of a normal distribution that has lost all beyond `clip` sigmas. */
function clippedAt(clip: number, z: number): number {
  const lost = normalTail(clip);
  return z === 0
    ? 0
    : Math.sign(z) * Math.min(clip, sigmaOf(lost + (1 - 2 * lost) * normalTail(Math.abs(z))));
}
