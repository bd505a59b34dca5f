// The boundary's tangent plane: from the margin's slope, or where the margin jumps, from how the boundary moves.
import { dot, norm, scaled, unit, type Vector } from '../../../stats/vectors';
import type { Point, Sample, Steps } from '../../problem';
import { FEW } from '../region';
import type { Plane } from '../wedge';
import { HORIZON, isSmooth, offsetToBoundary, pinpoint, type Crossing } from './boundary';
import type { SearchTask } from './noise';
import { marginSlope, slopesAt } from './slope';

/** The margin falls by `steepness` for each sigma across it. A cliff has none. */
export interface Wall extends Plane {
  steepness: number;
}

/** Normals with a larger cosine belong to one wall, and the newer is the better. */
export const SAME_WALL = 0.9;
/** Of the gradient: far out, and at a cliff, smaller effects are not told apart. */
const IDLE = { farOut: 0.12, atCliff: 0.04 };
/** In sigmas. The offset to a cliff is rough, and each of many variables moves it little. */
const STEP_AT_CLIFF = { few: 0.25, many: 0.5 };

export function wallAt({ point }: Pick<Sample, 'point'>, margin: number, slope: Vector): Wall | undefined {
  const steepness = norm(slope);
  if (!(steepness > 0 && Number.isFinite(margin))) return undefined;
  const normal = scaled(slope, -1 / steepness);
  return { normal, offset: dot(normal, point) + margin / steepness, steepness };
}

/** A scout's variables are all far out, and many act a little there that do not near the centre. */
export function isFarOut({ failing }: Crossing): boolean {
  return norm(failing.point) > HORIZON;
}

/** `inwards` points into the failure, and is about as long as the crossing is far. `known` variables are known to act. */
export function* wallAcross(
  task: SearchTask,
  crossing: Crossing,
  inwards: Point,
  limit: number,
  known: number[],
): Steps<Wall | undefined> {
  const { passing, failing } = crossing;
  if (isSmooth(crossing, task, limit)) {
    const slope = yield* marginSlope(task, failing, limit, {
      known,
      idle: isFarOut(crossing) ? IDLE.farOut : undefined,
    });
    const wall = wallAt(failing, 0, slope);
    const share = passing.margins[limit] / (passing.margins[limit] - failing.margins[limit]);
    return wall && { ...wall, offset: (1 - share) * dot(wall.normal, passing.point) + share * wall.offset };
  }
  const change = function* (point: Point): Steps<number[]> {
    return [yield* offsetToBoundary(point, inwards, limit)];
  };
  const step = task.dimension <= FEW ? STEP_AT_CLIFF.few : STEP_AT_CLIFF.many;
  const at = yield* pinpoint(crossing, inwards, limit);
  const [slope] = yield* slopesAt(
    { at, change, quantities: 1, step, idle: IDLE.atCliff, isCoarse: true },
    task.random,
  );
  if (!(norm(slope) > 0)) return undefined;
  const normal = scaled(unit(slope), -1);
  return { normal, offset: dot(normal, at), steepness: 0 };
}
