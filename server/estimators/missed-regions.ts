// Weights cannot show a region that is never sampled. The survey's failures can: they come from all sides.
import type { Warning } from '../protocol/estimate';
import { sigmaOf } from '../stats/normal';
import { effectiveCount } from '../stats/summary';
import { addTo, dot, norm } from '../stats/vectors';
import type { Point, Sample, WeightedSample } from './problem';

/** A point belongs to a region if it lies this part of the failure's distance along the region's direction. */
const REACH = 0.6;
const LEAST_EFFECTIVE = 10;
const MOST_REGIONS = 16;
/** Widening favours distant regions, so one with fewer of the survey's failures has less still of the rate. */
const TOLERATED_SHARE = 0.1;

interface Region {
  /** The weighted sum of its points. */
  direction: Point;
  weights: number[];
}

/** Warns if the survey saw failures in directions that the `sampled` ones do not cover. */
export function missedRegions(surveyed: Sample[], sampled: WeightedSample[], probability: number): Warning[] {
  const reach = REACH * sigmaOf(probability);
  const covered = group(sampled, reach).filter(({ weights }) => effectiveCount(weights) >= LEAST_EFFECTIVE);
  const missed = surveyed.filter(({ point }) => !covered.some((region) => holds(region, point, reach)));
  if (missed.length <= TOLERATED_SHARE * surveyed.length) return [];
  const message = `${missed.length} of ${surveyed.length} failures under widened variation lie away from what the method sampled well, so the rate may be too low. Use another method.`;
  return [{ code: 'missed-region', message }];
}

function group(samples: WeightedSample[], reach: number): Region[] {
  const regions: Region[] = [];
  for (const { point, weight } of samples) {
    let region = regions.find((candidate) => holds(candidate, point, reach / 2));
    if (!region && regions.length === MOST_REGIONS) continue;
    if (!region) regions.push((region = { direction: new Float64Array(point.length), weights: [] }));
    addTo(region.direction, point, weight);
    region.weights.push(weight);
    // The largest come first, so that a stray point does not split a region in two.
    regions.sort((a, b) => b.weights.length - a.weights.length);
  }
  return regions;
}

function holds({ direction }: Region, point: Point, reach: number): boolean {
  return dot(direction, point) > reach * norm(direction);
}
