import { median } from '../stats/summary';
import type { Sample } from './problem';

/** One number for how far a sample is from failing: negative if it fails, about 1 if it is typical. */
export type Score = (sample: Sample) => number;

/** Limits come in different units, so each margin counts as a fraction of its typical size. */
export function scoreFrom(typical: Sample[]): Score {
  const scales = Array.from(typical[0].margins, (_, limit) => {
    const scale = median(typical.map(({ margins }) => Math.abs(margins[limit])));
    return scale > 0 && Number.isFinite(scale) ? scale : 1;
  });
  return ({ margins }) => {
    let least = Infinity;
    // Dividing could round the smallest failing margin to zero, which passes.
    margins.forEach((margin, limit) => (least = Math.min(least, margin / scales[limit] || margin)));
    return least;
  };
}
