// Whether a doubt matters: a rate that is somewhat off still has a verdict, if it is far enough from `max=`.
import type { Warning } from '../../protocol/estimate';
import { normalTail, sigmaOf } from '../../stats/normal';
import { thresholdsOf, type Spec } from '../../study/measurements/specs';

export interface Rate {
  probability: number;
  interval: [low: number, high: number];
}

/** The size of an error is known only roughly, so it is taken twice, and the rate must then clear `max=` by a factor. */
const ROOM = { timesError: 2, factor: 2 };

export function mayPass({ interval }: Rate, specs: Spec[]): boolean {
  return interval[1] < (thresholdsOf(specs)?.passBelow ?? 0);
}

/** Whether the verdict is the same if every margin moves by `sigmas`, which is away from failing if positive. */
export function keepsVerdict({ interval: [low, high] }: Rate, specs: Spec[], sigmas: number): boolean {
  const thresholds = thresholdsOf(specs);
  if (!thresholds) return false;
  const moved = (rate: number, by: number): number =>
    rate > 0 && rate < 1 ? normalTail(sigmaOf(rate) + ROOM.timesError * by) : rate;
  return (
    ROOM.factor * moved(high, Math.min(0, sigmas)) < thresholds.passBelow ||
    moved(low, Math.max(0, sigmas)) > ROOM.factor * thresholds.failAbove
  );
}

export const NOT_AUDITED: Warning = {
  code: 'not-audited',
  message: 'Too few simulations were left to check the result against plain ngspice. Raise --max-sims.',
  withholdsVerdict: true,
};
