import { brokenLimit, fails, type FailureRegion, type WeightedSample } from '../estimators/problem';
import { sigmaOf } from '../stats/normal';
import { effectiveCount, median, sum } from '../stats/summary';
import { addTo, dot, norm } from '../stats/vectors';
import { totalWeight, type Evidence } from './evidence';

export interface Blame {
  index: number;
  share: number;
  shift: number;
}

export interface ExplainedRegion extends FailureRegion {
  /** The direction in which its failures lie, without what chance adds to it. */
  cause: Float64Array;
  /** The mean of its failures. */
  mean: Float64Array;
  /** Its failure nearest to nominal. */
  nearest?: WeightedSample;
}

const LEAST_FAILURES = 5;
const MOST_CLUSTERS = 200;
/** The chance that any idle variable is blamed for a failure at nominal. */
const FALSE_BLAME = 0.001;
/** In sigmas. A counted failure takes other cells in each sample, so they do not show in the mean. */
const BAD_CELL = 2.5;

/** The ways to fail: those that the estimator found, or else clusters of its failures. */
export function explainRegions(
  { failures, dependence, isIrregular }: Evidence,
  found: FailureRegion[] | undefined,
): ExplainedRegion[] {
  if (failures.length < LEAST_FAILURES) return [];
  const total = totalWeight(failures);
  if (found) {
    const members = found.map((): WeightedSample[] => []);
    for (const sample of failures) members[regionOf(sample, found)].push(sample);
    return found
      .map((region, r) => ({
        ...region,
        cause: region.point,
        mean: region.point,
        nearest: nearestOf(members[r]),
      }))
      .filter(({ share }) => share > 0);
  }
  const regions = cluster(failures, standingOut(failures, dependence)).map((members): ExplainedRegion => {
    const mean = meanOf(members);
    const cause = withoutChance(mean, effectiveCount(members.map(({ weight }) => weight)) / dependence);
    // Among many variables, a sample's distance is mostly that of the idle ones.
    const trimmed = members.map((sample) => ({
      ...sample,
      point: sample.point.map((x, i) => (cause[i] === 0 && !(isIrregular && Math.abs(x) > BAD_CELL) ? 0 : x)),
    }));
    const nearest = nearestOf(trimmed)!;
    const isDense = !isIrregular && cause.filter((x) => x !== 0).length > 12;
    return {
      limit: brokenLimit(members[0]),
      share: totalWeight(members) / total,
      point: isDense ? cause : nearest.point,
      cause,
      mean,
      nearest,
    };
  });
  return regions.sort((a, b) => b.share - a.share);
}

/**
 * For a circuit that fails at nominal. Nearly all samples may fail then, and where they lie says nothing but what
 * chance has put there. Only the variables that are clearly shifted among the failures are blamed.
 */
export function explainCommonFailure({ samples, failures, dependence }: Evidence): ExplainedRegion[] {
  if (failures.length < LEAST_FAILURES || samples.length - failures.length < LEAST_FAILURES) return [];
  const passes = samples.filter((sample) => !fails(sample));
  const [mean, ofPasses] = [meanOf(failures), meanOf(passes)];
  const counts = [failures, passes].map(
    (group) => effectiveCount(group.map(({ weight }) => weight)) / dependence,
  );
  const noise = Math.sqrt(1 / counts[0] + 1 / counts[1]) * sigmaOf(FALSE_BLAME / (2 * mean.length));
  const cause = mean.map((x, i) => (Math.abs(x - ofPasses[i]) > noise ? x - ofPasses[i] : 0));
  if (cause.every((x) => x === 0)) return [];
  const nearest = nearestOf(failures)!;
  const shift = mean.map((x, i) => (cause[i] === 0 ? 0 : x));
  return [{ limit: brokenLimit(nearest), share: 1, point: shift, cause, mean: shift, nearest }];
}

/** A variable's share is its part of each region's squared distance, weighted by the region's share. */
export function rankVariables(regions: ExplainedRegion[]): Blame[] {
  if (regions.length === 0) return [];
  const blames = Array.from(regions[0].cause, (_, index) => ({
    index,
    share: 0,
    shift: regions[0].mean[index],
    most: 0,
  }));
  for (const { cause, mean, share } of regions) {
    const squares = dot(cause, cause);
    blames.forEach((blame, i) => {
      const part = (share * cause[i] ** 2) / squares;
      blame.share += part;
      if (part > blame.most) Object.assign(blame, { most: part, shift: mean[i] });
    });
  }
  return blames.sort((a, b) => b.share - a.share).map(({ index, share, shift }) => ({ index, share, shift }));
}

/** The region that a failure lies furthest into, among those of a limit that it breaks. */
export function regionOf(sample: WeightedSample, regions: FailureRegion[]): number {
  const depths = regions.map(({ point, limit }) =>
    sample.margins[limit] < 0 ? dot(point, sample.point) / dot(point, point) : -Infinity,
  );
  return Math.max(0, depths.indexOf(Math.max(...depths)));
}

export function nearestOf(samples: WeightedSample[]): WeightedSample | undefined {
  const radii = samples.map(({ point }) => norm(point));
  return samples[radii.reduce((best, radius, i) => (radius < radii[best] ? i : best), 0)];
}

function meanOf(samples: WeightedSample[], transform = (point: Float64Array) => point): Float64Array {
  const total = totalWeight(samples);
  const mean = new Float64Array(samples[0].point.length);
  for (const { point, weight } of samples) addTo(mean, transform(point), weight / total);
  return mean;
}

/** The variables whose spread among failures is clearly over one sigma, in whichever direction. */
function standingOut(failures: WeightedSample[], dependence: number): number[] {
  const squares = meanOf(failures, (point) => point.map((x) => x * x));
  const noise = Math.sqrt((2 * dependence) / effectiveCount(failures.map(({ weight }) => weight)));
  return [...squares.keys()].filter((i) => squares[i] > 1 + Math.max(0.5, 4 * noise));
}

/** Groups failures that break the same limit and lie in about the same direction. */
function cluster(failures: WeightedSample[], variables: number[]): WeightedSample[][] {
  const clusters: { limit: number; direction: Float64Array; members: WeightedSample[] }[] = [];
  for (const sample of failures) {
    const place = Float64Array.from(variables, (i) => sample.point[i]);
    const alike = clusters.filter(({ limit }) => limit === brokenLimit(sample));
    const cosines = alike.map(
      ({ direction }) => dot(direction, place) / (norm(direction) * norm(place)) || 0,
    );
    const best = Math.max(...cosines);
    const isNew = alike.length === 0 || (best < 0.3 && norm(place) > 2.5 && clusters.length < MOST_CLUSTERS);
    if (isNew)
      clusters.push({
        limit: brokenLimit(sample),
        direction: new Float64Array(variables.length),
        members: [],
      });
    const home = isNew ? clusters.at(-1)! : alike[cosines.indexOf(best)];
    addTo(home.direction, place);
    home.members.push(sample);
  }
  return clusters.map(({ members }) => members);
}

/** Hundreds of idle variables would each take a little blame by chance, and most of it together. */
function withoutChance(mean: Float64Array, count: number): Float64Array {
  const noise = Math.max(1 / Math.sqrt(count), mean.length >= 20 ? median(mean.map(Math.abs)) / 0.6745 : 0);
  const clear = mean.map((x) => (Math.abs(x) > noise * Math.sqrt(2 * Math.log(mean.length) + 2) ? x : 0));
  const signal = dot(mean, mean) - mean.length / count;
  return sum(clear.map(Math.abs)) > 0 && dot(clear, clear) > signal / 2 ? clear : mean;
}
