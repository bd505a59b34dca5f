// The worst that bounded variables can do together. It is searched for among their extremes, so it is no proof.
import { leastAt, type Sample } from '../estimators/problem';

/** So many sigmas out, a bounded variable is at its bound. */
const AT_BOUND = 8;
const MOST_PASSES = 5;

/** The sample with the least margin that turning variables to their other bound leads to. `simulate` may do fewer than it is asked. */
export async function findWorstCase(
  start: Sample,
  limit: number,
  simulate: (normals: Float64Array[]) => Promise<Sample[]>,
): Promise<Sample | undefined> {
  const turned = (point: Float64Array, which: (index: number) => boolean): Float64Array =>
    point.map((z, i) => (which(i) ? -z : z));
  let [corner] = await simulate([start.point.map((z) => (z < 0 ? -AT_BOUND : AT_BOUND))]);
  if (!corner) return undefined;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const { point, margins } = corner;
    const singly = await simulate(Array.from(point, (_, index) => turned(point, (i) => i === index)));
    const helps = singly.map((sample) => sample.margins[limit] < margins[limit]);
    if (!helps.includes(true)) break;
    corner = leastAt(limit, [...singly, ...(await simulate([turned(point, (i) => helps[i])]))]);
  }
  // The worst may lie inside the bounds, as at a resonance.
  return leastAt(limit, [corner, start]);
}
