import { sum } from '../../../stats/summary';
import { bound, fails, type Finding } from '../../problem';

/** The rate of failures that were measured apart, and have none in common. */
export function sumOf(parts: Finding[]): Finding {
  if (parts.length === 1) return parts[0];
  const summary = parts.map((part) => part.summary).join(' ');
  if (parts.some(({ relativeError }) => relativeError === null)) return bound(1, summary);
  const probability = sum(parts.map((part) => part.probability));
  const together = (of: (part: Finding) => number): number => Math.hypot(...parts.map(of));
  const [below, above] = [0, 1].map((end) => together((part) => part.interval[end] - part.probability));
  return {
    probability,
    relativeError: together((part) => part.relativeError! * part.probability) / probability,
    interval: [probability - below, Math.min(1, probability + above)],
    doubts: parts.flatMap(({ doubts }) => doubts).slice(0, 1),
    summary,
    // Each part's samples stand for all passing circuits, so only one part may give those.
    samples: parts.flatMap(({ samples }, i) => (i === 0 ? samples : samples.filter(fails))),
    regions: parts
      .flatMap((part) =>
        (part.regions ?? []).map((region) => ({
          ...region,
          share: (region.share * part.probability) / probability,
        })),
      )
      .sort((a, b) => b.share - a.share),
  };
}
