// Each way to fail as a plane in the variables' deviations, where a circuit's sensitivities are straightest. Planes say
// where a changed circuit would fail, so that a few samples there can measure it.
import type { Margins, Sample, WeightedSample } from '../estimators/problem';
import { deviationAt, isBounded, normalAt, type Law } from '../stats/deviation';
import { fitLinear } from '../stats/least-squares';
import { normalTail } from '../stats/normal';
import type { Random } from '../stats/random';
import { sum, variance } from '../stats/summary';
import { dot, norm, scaled, type Vector } from '../stats/vectors';
import { WeightedSum } from '../stats/weighted-sum';
import type { ExplainedRegion } from './blame';
import type { Evidence } from './evidence';
import type { Simulate } from './probe';

/** Its limit is broken where `weights · deviations` exceeds the threshold. */
export interface Plane {
  limit: number;
  weights: Vector;
  threshold: number;
}

/** Samples for each variable of a fit, and the most that are worth their time. */
const FIT = { leastForEach: 2.5, mostSamples: 600, mostVariables: 150 };
/** The part of a margin's variance that a plane must explain, to stand for a region and for a whole limit. */
const EXPLAINED = { region: 0.95, limit: 0.8 };
const MOST_PLANES = 200;
/** A plane through the middle has no tail. */
const MOST_RATE = 0.45;
/** As a relative error. */
const ROUGH = 0.15;
const SLOPE_STEP = 0.01;

export function deviationsOf(point: Vector, laws: Law[]): Vector {
  return point.map((z, i) => deviationAt(laws[i], z));
}

/** Each plane is put where it has its region's part of the estimate. */
export function planesOfRegions(
  regions: ExplainedRegion[],
  { samples, probability, interval, relativeError }: Evidence,
  laws: Law[],
): Plane[] {
  const kept = regions.slice(0, MOST_PLANES).filter(({ cause }) => norm(cause) > 0);
  // A verdict's rough rate tells less than the regions' distances do, as long as it bears them out.
  const byDistance = sum(kept.map(({ cause }) => normalTail(norm(cause))));
  const isRough = relativeError > ROUGH && byDistance > interval[0] && byDistance < interval[1];
  return kept.map((region) => {
    const { limit, cause, share } = region;
    // A search's likeliest point gives the slopes of normal variables. A mean of failures only hints at them.
    const isExact =
      cause === region.point && cause === region.mean && !laws.some((law, i) => cause[i] && isBounded(law));
    const rivals = kept.filter((other) => other !== region && other.limit === limit);
    const depthIn = ({ cause: towards }: ExplainedRegion, point: Vector): number =>
      dot(towards, point) / norm(towards);
    const isOwn = ({ point }: Sample): boolean =>
      rivals.every((rival) => depthIn(rival, point) < depthIn(region, point));
    const fitted = isExact
      ? undefined
      : fitPlane(thinned(samples).filter(isOwn), limit, laws, EXPLAINED.region);
    const weights = fitted?.weights ?? cause.map((z, i) => z / slopeAt(laws[i], z));
    const rate = isRough && isExact ? normalTail(norm(cause)) : share * probability;
    const threshold = new WeightedSum(weights, laws).levelFor(Math.min(MOST_RATE, rate));
    return { limit, weights, threshold };
  });
}

/** The one plane that explains a limit's margin in all these samples, if they are enough to tell and there is one. */
export function planeOfLimit(samples: Sample[], limit: number, laws: Law[]): Plane | undefined {
  return fitPlane(thinned(samples), limit, laws, EXPLAINED.limit);
}

/** The same for slopes that are known. */
export function planeAlong(slopes: Vector, samples: Sample[], limit: number, laws: Law[]): Plane | undefined {
  const weights = slopes.map((slope, i) => -slope / slopeAt(laws[i], 0));
  const levels = samples.map((sample) => ({
    ...sample,
    point: Float64Array.of(dot(weights, deviationsOf(sample.point, laws))),
  }));
  const line = planeOfLimit(levels, limit, [{ distribution: 'normal' }]);
  return line && { ...line, weights: scaled(weights, line.weights[0]) };
}

/** Simulates where the planes are crossed, each in proportion to its rate. None if the budget ends first. */
export async function sampleAtPlanes(
  planes: Plane[],
  laws: Law[],
  { count, random, simulate }: { count: number; random: Random; simulate: Simulate },
): Promise<(WeightedSample & { deviations: Vector })[]> {
  const reached = planes.flatMap(({ weights, threshold }) => {
    const total = new WeightedSum(weights, laws);
    const [tilt, rate] = [total.tiltTo(threshold), total.tail(threshold)];
    return rate > 0 ? [{ weights, total, tilt, rate, logScale: total.cumulants(tilt).logScale }] : [];
  });
  if (reached.length === 0) return [];
  const whole = sum(reached.map(({ rate }) => rate));
  let [chosen, edge] = [0, reached[0].rate];
  const start = random.uniform();
  const drawn = Array.from({ length: count }, (_, i) => {
    while (((i + start) / count) * whole > edge && chosen < reached.length - 1)
      edge += reached[++chosen].rate;
    return reached[chosen].total.draw(reached[chosen].tilt, random);
  });
  const samples = await simulate(drawn.map((deviations) => deviations.map((d, i) => normalAt(laws[i], d))));
  if (samples.length < count) return [];
  return samples.map((sample, i) => {
    const ratios = reached.map(
      ({ weights, tilt, rate, logScale }) =>
        (rate / whole) * Math.exp(tilt * dot(weights, drawn[i]) - logScale),
    );
    return { ...sample, deviations: drawn[i], weight: 1 / (count * sum(ratios)) };
  });
}

function fitPlane(samples: Sample[], limit: number, laws: Law[], explained: number): Plane | undefined {
  const isMeasured = ({ margins }: { margins: Margins }): boolean => Number.isFinite(margins[limit]);
  const own = samples.filter(isMeasured);
  if (laws.length > FIT.mostVariables || own.length < FIT.leastForEach * (laws.length + 1)) return undefined;
  const margins = own.map((sample) => sample.margins[limit]);
  const { constant, coefficients, residual } = fitLinear(
    own.map(({ point }) => deviationsOf(point, laws)),
    margins,
  );
  if (!(residual ** 2 < (1 - explained) * variance(margins))) return undefined;
  return { limit, weights: scaled(coefficients, -1), threshold: constant };
}

function thinned(samples: Sample[]): Sample[] {
  const stride = Math.ceil(samples.length / FIT.mostSamples);
  return samples.filter((_, i) => i % stride === 0);
}

/** How fast a deviation grows with its normal. A two-valued one is taken to grow evenly. */
function slopeAt(law: Law, z: number): number {
  if (law.distribution === 'binary' || !isBounded(law)) return 1;
  return (
    (deviationAt(law, z + SLOPE_STEP) - deviationAt(law, z - SLOPE_STEP)) / (2 * SLOPE_STEP) || Number.EPSILON
  );
}
