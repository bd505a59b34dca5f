// A Pass needs an interval below `max=`, a run that was checked to its end, and no doubt.
import type { Estimate, Requirement } from '../../protocol/estimate';
import { thresholdsOf, type Spec } from '../../study/measurements/specs';

export interface Grounds extends Pick<Estimate, 'interval' | 'status' | 'warnings'> {
  /** The method has seen its own assumptions break, so failures may be missing from the interval. */
  isShaky: boolean;
  unmoved?: string[];
}

export function requirementOf(specs: Spec[], grounds: Grounds): Requirement | undefined {
  const thresholds = thresholdsOf(specs);
  if (!thresholds) return undefined;
  const { passBelow: max, failAbove } = thresholds;
  const { interval, status, warnings, isShaky } = grounds;
  const unmoved = grounds.unmoved?.length ? grounds.unmoved : undefined;
  const open: Requirement = { max, verdict: 'undecided', unmoved };
  if (warnings.some(({ withholdsVerdict }) => withholdsVerdict)) return { ...open, isWithheld: true };
  if (status === 'cancelled') return open;
  if (interval[1] < max && !isShaky) return { ...open, verdict: 'pass' };
  return interval[0] > failAbove ? { ...open, verdict: 'fail' } : open;
}
