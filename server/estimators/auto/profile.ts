// A search sees the boundary with all other variables at nominal. A real sample has them all astray,
// and where hundreds bend the margin a little, together they move the boundary and blur it. A few
// samples across the boundary measure both, as line sampling would.
import { mean, median, quantile, sum } from '../../stats/summary';
import { addTo, dot, unit } from '../../stats/vectors';
import type { Steps, Task } from '../problem';
import type { Region } from './region';

const SAMPLES = 16;
const SPAN = 0.6;

/** Sets the region's offset and roughness, if its margin is smooth enough to tell. */
export function* measureProfile(task: Task, region: Region): Steps<void> {
  const direction = unit(region.centre);
  const start = region.offset;
  for (let attempt = 0; attempt < 3; attempt++) {
    const steps = Array.from({ length: SAMPLES }, (_, i) => (i % 2 === 0 ? -SPAN : SPAN));
    const points = task.random.points(SAMPLES, task.dimension);
    points.forEach((point, i) => addTo(point, direction, region.offset + steps[i] - dot(point, direction)));
    const margins = (yield points).map((sample) => sample.margins[region.limit]);
    const slope = -sum(margins.map((margin, i) => margin * steps[i])) / (SAMPLES * SPAN ** 2);
    if (!(slope > 0 && Number.isFinite(slope)) || new Set(margins).size < SAMPLES / 2) return;

    const crossings = margins.map((margin, i) => region.offset + steps[i] + margin / slope);
    const offset = median(crossings);
    // Only the near side counts: that is where a boundary that is not flat adds probability.
    const nearest = crossings.filter((crossing) => crossing <= quantile(crossings, 0.25));
    const roughness = (offset - mean(nearest)) / 1.1;
    // A boundary that bends away from nominal is no further where it matters.
    if (offset > start + 0.3 || roughness > 1) return;
    const shift = Math.abs(offset - region.offset);
    Object.assign(region, { offset: Math.max(0.1, offset), roughness });
    if (shift < 1.5 * SPAN) return;
  }
}
