// What one estimate of several specs together says of each. Its simulations measure them all.
import type { Estimate, Warning } from '../../protocol/estimate';
import { standingOf } from '../../protocol/result';
import { missingFrom } from '../../protocol/row-warnings';
import { sigmaOf } from '../../stats/normal';
import { sum } from '../../stats/summary';
import type { Spec } from '../../study/measurements/specs';

/** With this part of the failures, a spec's rate is the joint one within its error. */
const DOMINANT = 0.9;

/** These are about the joint rate and how far it got, and say nothing of a spec that then has an estimate of its own. */
const OF_THE_JOINT_RATE = ['joint-max', 'budget', 'not-audited', 'coarse-simulation'];

/** What it met with, and the `rows` of its specs did not. */
export function seenOnlyIn(joint: Estimate, rows: Estimate[]): Warning[] {
  return missingFrom(rows, joint.warnings)
    .filter(({ code }) => !OF_THE_JOINT_RATE.includes(code))
    .map((warning) => ({
      ...warning,
      message: `In an estimate of these specs together: ${warning.message}`,
    }));
}

/** Undefined if it leaves the spec's verdict open. */
export function partOf(joint: Estimate, { name, max }: Spec, together: Spec[]): Estimate | undefined {
  const { probability, interval, guidance, warnings, requirement } = joint;
  const isOfAnother = ({ place }: Warning): boolean =>
    together.some(
      (spec) => spec.name !== name && place?.file === spec.place.file && place.line === spec.place.line,
    );
  const doubts = warnings.filter((own) => own.code !== 'joint-max' && !isOfAnother(own));
  const standing = standingOf(joint);
  if (!['converged', 'bound'].includes(joint.status) || standing === 'withheld') return undefined;
  const unmoved = requirement?.unmoved?.includes(name) ? { unmoved: [name] } : {};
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
  // Only a joint Pass has been challenged by plain ngspice.
  const passes = standing === 'pass';
  if (share >= DOMINANT && (passes || share * interval[0] > max!)) {
    return {
      ...own,
      probability: share * probability,
      interval: [share * interval[0], interval[1]],
      sigma: share * probability < 1 ? sigmaOf(share * probability) : null,
      requirement: { max: max!, verdict: passes ? 'pass' : 'fail', ...unmoved },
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
    requirement: { max: max!, verdict: 'pass', ...unmoved },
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
