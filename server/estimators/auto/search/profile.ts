// A search sees the boundary with all other variables at nominal. A real sample has them all astray,
// and where hundreds bend the margin a little, together they move the boundary and blur it. A few
// samples across the boundary measure both, as line sampling would.
import { mean, median, quantile, sum } from '../../stats/summary';
import { addTo, dot, norm, unit } from '../../stats/vectors';
import type { Sample, Steps, Task } from '../problem';
import type { Region } from './region';

const SAMPLES = 16;
const SPAN = 0.6;

export type Profile = Pick<Region, 'offset' | 'roughness'>;

/** Sets the region's offset and roughness, if its margin is smooth enough to tell. */
export function* measureProfile(task: Task, region: Region): Steps<void> {
  const direction = unit(region.centre);
  for (let attempt = 0; attempt < 3; attempt++) {
    const points = task.random.points(SAMPLES, task.dimension);
    points.forEach((point, i) =>
      addTo(point, direction, region.offset + (i % 2 === 0 ? -SPAN : SPAN) - dot(point, direction)),
    );
    const profile = fitProfile(region, yield points);
    if (!profile) return;
    const shift = Math.abs(profile.offset - region.offset);
    Object.assign(region, profile);
    if (shift < 1.5 * SPAN) return;
  }
}

/** Follows each sample's margin along the region's direction to where it would be zero. */
export function fitProfile({ centre, limit }: Region, samples: Sample[]): Profile | undefined {
  const direction = unit(centre);
  const places = samples.map(({ point }) => dot(point, direction));
  const margins = samples.map((sample) => sample.margins[limit]);
  const middle = mean(places);
  const slope =
    -sum(margins.map((margin, i) => margin * (places[i] - middle))) /
    sum(places.map((t) => (t - middle) ** 2));
  if (!(slope > 0 && Number.isFinite(slope)) || new Set(margins).size < samples.length / 2) return undefined;

  const crossings = margins.map((margin, i) => places[i] + margin / slope);
  const offset = median(crossings);
  // Only the near side counts: that is where a boundary that is not flat adds probability.
  const quartile = quantile(crossings, 0.25);
  const roughness = (offset - mean(crossings.filter((crossing) => crossing <= quartile))) / 1.15;
  // A boundary that bends away from nominal is no further where it matters.
  return offset > norm(centre) + 0.3 || roughness > 1
    ? undefined
    : { offset: Math.max(0.1, offset), roughness };
}
