// What one estimate of several specs together says of each. Its simulations measure them all.
import type { Estimate } from '../../protocol/estimate';
import { sigmaOf } from '../../stats/normal';
import { sum } from '../../stats/summary';
import type { Spec } from '../../study/measurements/specs';

/** With this part of the failures, a spec's rate is the joint one within its error. */
const DOMINANT = 0.9;

/** Undefined if it leaves the spec's verdict open. */
export function partOf(joint: Estimate, { name, max }: Spec, together: Spec[]): Estimate | undefined {
  const { probability, interval, guidance, warnings, requirement } = joint;
  const doubts = warnings.filter(({ code }) => code !== 'joint-max');
  if (!['converged', 'bound'].includes(joint.status) || requirement?.isWithheld) return undefined;
  const isOwn = ({ spec }: { spec: string }): boolean => spec === name;
  const others = together.flatMap((spec) => (spec.name === name ? [] : [spec.name])).join(', ');
  const own: Estimate = {
    ...joint,
    spec: name,
    warnings: doubts,
    summary: `${joint.summary} Its simulations also served ${others}.`,
    tails: joint.tails.filter(isOwn),
    spreads: joint.spreads.filter(isOwn),
    guidance: { ...guidance, limits: guidance.limits.filter(isOwn) },
  };
  const share = sum(guidance.regions.filter(isOwn).map((region) => region.share));
  const passes = interval[1] < max!;
  if (share >= DOMINANT && (passes || share * interval[0] > max!)) {
    return {
      ...own,
      probability: share * probability,
      interval: [share * interval[0], interval[1]],
      sigma: share * probability < 1 ? sigmaOf(share * probability) : null,
      requirement: { max: max!, verdict: passes ? 'pass' : 'fail' },
    };
  }
  if (!passes) return undefined;
  // No spec fails more often than any of them does.
  return {
    ...own,
    probability: interval[1],
    interval: [0, interval[1]],
    relativeError: null,
    sigma: sigmaOf(interval[1]),
    status: 'bound',
    summary: `It fails less often than it and ${others} do together, which one estimate found to pass.`,
    requirement: { max: max!, verdict: 'pass' },
    convergence: [],
    scatter: null,
    waveforms: undefined,
    guidance: {
      ...own.guidance,
      parameters: [],
      devices: [],
      remedies: [],
      regions: [],
      ranges: null,
      limits: [],
    },
  };
}
