// A search sees the boundary with all other variables at nominal. A real sample has them all astray,
// and where hundreds bend the margin a little, together they move the boundary and blur it. A few
// samples across the boundary measure both, as line sampling would.
import { clamp, mean, median, quantile, sum } from '../../../stats/summary';
import { addTo, dot, norm, scaled } from '../../../stats/vectors';
import type { Sample, Steps } from '../../problem';
import { LEAST_OFFSET, type Region } from '../region';
import type { SearchTask } from './noise';

const SAMPLES = { forError: 13, forVerdict: 6 };
/** The margin's slope is taken over this distance on each side, or more as it is noisy. */
const SPAN = { least: 0.15, most: 0.8, perNoise: 6 };
/** Samples this far from the boundary are drawn again, nearer to it. */
const TOO_FAR = 0.9;
/** A boundary that no sample finds further off than this, beside their noise, is a plane. */
const FLAT_WITHIN = 0.03;

/** Samples that cross so many sigmas beyond the centre show a boundary that bends away from nominal. */
const BENDS_AWAY = 0.3;
/** The lowest quarter of a small normal sample lies about so many sigmas below its median. */
const DEPTH_OF_QUARTER = 1.15;

export type Profile = Pick<Region, 'offset' | 'roughness'>;

/** The region with its offset and roughness, if its margin is smooth enough to tell. */
export function* profiled(task: SearchTask, region: Region): Steps<Region> {
  const { direction, limit } = region;
  const noise = task.noise[limit];
  const span = clamp(SPAN.perNoise * noise, SPAN.least, SPAN.most);
  const count = task.verdict ? SAMPLES.forVerdict : SAMPLES.forError;
  let result = region;
  for (let attempt = 0; attempt < 3 && region.isSmooth && !region.corner; attempt++) {
    const { offset } = result;
    // Spread over a staircase's step, the samples average it out.
    const places = Array.from({ length: count }, (_, i) => offset + 6 * noise * (i / (count - 1) - 0.5));
    const points = task.random.points(count, task.dimension);
    points.forEach((point, i) => addTo(point, direction, places[i] - dot(point, direction)));
    const [near, far, ...samples] = yield [
      scaled(direction, offset - span),
      scaled(direction, offset + span),
      ...points,
    ];
    const slope = (near.margins[limit] - far.margins[limit]) / (2 * span);
    if (!(slope > 0 && Number.isFinite(slope))) break;
    const crossings = samples.map(({ margins }, i) => places[i] + margins[limit] / slope);
    const profile = profileOf(region, crossings);
    if (!profile)
      return median(crossings) > norm(region.centre) + BENDS_AWAY ? { ...region, bendsAway: true } : result;
    const isFlat = crossings.every(
      (crossing) => Math.abs(crossing - region.offset) < FLAT_WITHIN + 5 * noise,
    );
    result = { ...region, ...profile, isFlat };
    if (Math.abs(profile.offset - offset) < TOO_FAR) break;
  }
  return result;
}

/** Follows each sample's margin along the region's direction to where it would be zero. */
export function fitProfile(region: Region, samples: Sample[]): Profile | undefined {
  const places = samples.map(({ point }) => dot(point, region.direction));
  const margins = samples.map((sample) => sample.margins[region.limit]);
  const middle = mean(places);
  const slope =
    -sum(margins.map((margin, i) => margin * (places[i] - middle))) /
    sum(places.map((t) => (t - middle) ** 2));
  if (!(slope > 0 && Number.isFinite(slope)) || new Set(margins).size < samples.length / 2) return undefined;
  return profileOf(
    region,
    margins.map((margin, i) => places[i] + margin / slope),
  );
}

function profileOf({ centre }: Region, crossings: number[]): Profile | undefined {
  const offset = median(crossings);
  // Only the near side counts: that is where a boundary that is not flat adds probability.
  const quartile = quantile(crossings, 0.25);
  const roughness =
    Math.max(0, offset - mean(crossings.filter((crossing) => crossing <= quartile))) / DEPTH_OF_QUARTER;
  // A boundary that bends away from nominal is no further where it matters.
  return offset <= norm(centre) + BENDS_AWAY && roughness <= 1
    ? { offset: Math.max(LEAST_OFFSET, offset), roughness }
    : undefined;
}
