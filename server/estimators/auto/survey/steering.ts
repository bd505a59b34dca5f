// Keeping scouts out of the failures that are known, and how much that hides from them.
import { normalTail, sigmaOf } from '../../../stats/normal';
import type { Random } from '../../../stats/random';
import { addTo, dot } from '../../../stats/vectors';
import type { Point } from '../../problem';
import { wallsOf, type Region } from '../region';

/** How near a scout may come to a flat boundary, as a share of its distance, and how far behind that it is put. */
const FLAT = { clearance: 0.98, spread: 0.05 };
const MOST_SWEEPS = 20;

/** Moves a point, in place, out of the regions. It stays within `clearance` of the distance of those that are not flat. */
export function steerClear(
  point: Point,
  sigma: number,
  regions: Region[],
  clearance: number,
  random: Random,
): Point {
  for (let sweep = 0, isClear = false; !isClear && sweep < MOST_SWEEPS; sweep++) {
    isClear = true;
    for (const region of regions) {
      const walls = wallsOf(region);
      const share = region.isFlat ? 1 - FLAT.clearance + region.roughness : 1 - clearance;
      const edgeOf = (offset: number): number => offset - share * Math.max(offset, region.offset / 2);
      if (walls.some(({ normal, offset }) => dot(point, normal) <= edgeOf(offset))) continue;
      const { normal, offset } = walls[random.below(walls.length)];
      const edge = edgeOf(offset);
      // Pressed against flat walls, scouts find the gaps between them.
      const along = region.isFlat
        ? edge - FLAT.spread * region.offset * random.uniform()
        : Math.max(-Math.abs(edge), -sigma * sigmaOf(normalTail(-edge / sigma) * (1 - random.uniform())));
      addTo(point, normal, Math.min(edge, along) - dot(point, normal));
      isClear = false;
    }
  }
  return point;
}
