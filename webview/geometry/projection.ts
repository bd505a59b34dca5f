// From a geometry's panels to flat outlines, in the order in which to paint them.
import { LAYOUT_STEPS, type Layout } from '../../server/protocol/layout';

export type Viewpoint = 'oblique' | 'x' | 'y' | 'z';

export interface Outline {
  conductor: number;
  /** Right and up, in no particular unit. */
  points: [number, number][];
}

const [TURN, TILT] = [0.5, 0.55];
/** Beyond this ratio of sides, a drawing to scale is little more than a line. */
const SLENDER = 12;

/** The directions that point right, up and toward the eye. */
const FRAMES: Record<Viewpoint, number[][]> = {
  oblique: [
    [Math.cos(TURN), Math.sin(TURN), 0],
    [-Math.sin(TURN) * Math.sin(TILT), Math.cos(TURN) * Math.sin(TILT), Math.cos(TILT)],
    // Every ray from above descends, so height orders a wide plane and the wires over it better than distance does.
    [1e-3 * Math.sin(TURN), -1e-3 * Math.cos(TURN), 1],
  ],
  x: [
    [0, 1, 0],
    [0, 0, 1],
    [1, 0, 0],
  ],
  y: [
    [1, 0, 0],
    [0, 0, 1],
    [0, -1, 0],
  ],
  z: [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ],
};

/** Long parallel wires are best seen end on. */
export function clearestViewpoint({ size }: Layout): Viewpoint {
  const [longest, second] = size.toSorted((a, b) => b - a);
  return longest > SLENDER * second ? (['x', 'y', 'z'] as const)[size.indexOf(longest)] : 'oblique';
}

/** The furthest first. Stretched, the box around the geometry becomes a cube. */
export function project({ size, panels }: Layout, viewpoint: Viewpoint, stretched: boolean): Outline[] {
  const [right, up, near] = FRAMES[viewpoint].map((direction) =>
    direction.map((part, axis) => (part * (stretched ? 1 : size[axis])) / LAYOUT_STEPS),
  );
  return panels
    .map((panel) => {
      const along = ([x, y, z]: number[], at: number): number =>
        x * panel[at] + y * panel[at + 1] + z * panel[at + 2];
      const points: Outline['points'] = [];
      let nearness = 0;
      for (let at = 1; at < panel.length; at += 3) {
        points.push([along(right, at), along(up, at)]);
        nearness += along(near, at);
      }
      return { conductor: panel[0], points, nearness: nearness / points.length };
    })
    .sort((a, b) => a.nearness - b.nearness);
}
