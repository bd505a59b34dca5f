// The search for a region's likeliest failing point: the one nearest to nominal. Each step lays a
// tangent plane at the boundary and moves to its nearest point (Hasofer, Lind, Rackwitz and Fiessler).
// Where that point does not fail, as at the tip of a wedge, planes are collected until it does.
import { addTo, distance, dot, norm, plus, scaled, unit, type Vector } from '../../stats/vectors';
import type { Point, Steps, Task } from '../problem';
import { sampleAt } from '../steps';
import { crossRay, HORIZON, isSmooth, narrow, offsetToBoundary, pinpoint, type Crossing } from './boundary';
import { actingVariables, FEW, flatRegion, regionAt, type Region } from './region';
import { slopesAt } from './slope';

interface Plane {
  normal: Vector;
  offset: number;
}

const MOST_STEPS = 7;

export interface Search {
  limit: number;
  /** A crossing on a ray from nominal. */
  start: Crossing;
  /** Normals that are known already. */
  normals?: Vector[];
  /** The search ends if it runs into one of these. */
  known: Region[];
  /** The search does not polish a region that lies further than this. */
  relevantWithin: number;
  /** Gradients to take even though they are dear. */
  polishes?: number;
}

/** A new region, or one of the known ones. */
export function* findRegion(
  task: Task,
  { limit, start, normals = [], known, relevantWithin, polishes = 0 }: Search,
): Steps<Region> {
  const region = flatRegion(limit, start.failing.point, [...normals]);
  let best = start;
  let [touched, along] = [start, start.failing.point];
  let planes: Plane[] = [];
  let wasCoarse = false;

  for (let step = 0; step < MOST_STEPS; step++) {
    const radius = norm(region.centre);
    const isDear = actingVariables(region.normals).length > FEW;
    const twin = regionAt(region.centre, known);
    if (twin) return twin;
    const isOnNormal =
      !wasCoarse && region.normals.length > 0 && dot(region.centre, region.normals.at(-1)!) > 0.99 * radius;
    const isFar = radius > relevantWithin + 2;
    if (
      isDear
        ? (isOnNormal && step >= polishes && (!isFar || step > 0)) || step > 2
        : isOnNormal && isFar && step > 1
    )
      break;

    wasCoarse = isFarOut(touched);
    const plane = yield* tangentPlane(task, touched, along, region);
    if (!plane) break;
    region.normals.push(plane.normal);
    planes.push(plane);
    const target = nearestBeyond(planes);
    if (distance(target, region.centre) < 0.3 || norm(target) < 1e-6) break;
    const aim = regionAt(target, known);
    if (aim) return aim;

    let found = yield* crossRay(
      task.nominal,
      scaled(target, Math.min(1.003, radius / norm(target))),
      limit,
      Math.min(radius, 2 * HORIZON),
    );
    if (!('failing' in found) && isFarOut(best)) {
      // At least the idle variables can go back to nominal.
      const acting = new Set(actingVariables(region.normals));
      const trimmed = best.failing.point.map((x, i) => (acting.has(i) ? x : 0));
      const shorter =
        norm(trimmed) < 0.8 * radius ? yield* crossRay(task.nominal, trimmed, limit, radius) : found;
      if ('failing' in shorter) found = shorter;
    }
    if ('failing' in found) {
      [best, touched, along, planes] = [found, found, found.failing.point, []];
      region.centre = found.failing.point;
      if (radius - norm(region.centre) < 0.01) break;
    } else {
      touched = yield* narrow({ passing: found.passing, failing: best.failing }, limit);
      along = scaled(unit(plus(best.failing.point, found.passing.point, -1)), radius);
      if (norm(touched.failing.point) < radius) region.centre = (best = touched).failing.point;
    }
  }
  return regionAt(region.centre, known) ?? flatRegion(limit, region.centre, region.normals);
}

/** A scout's variables are all far out, and many act a little there that do not near the centre. */
function isFarOut({ failing }: Crossing): boolean {
  return norm(failing.point) > HORIZON;
}

/** `along` points into the failure, and is about as long as the crossing is far. */
function* tangentPlane(
  task: Task,
  crossing: Crossing,
  along: Point,
  { limit, normals }: Region,
): Steps<Plane | undefined> {
  const known = actingVariables(normals.slice(-2));
  const { passing, failing } = crossing;
  const idle = isFarOut(crossing) ? 0.12 : undefined;
  let slope: Vector;
  if (isSmooth(crossing, task.nominal, limit)) {
    const change = function* (point: Point): Steps<number[]> {
      return [(yield* sampleAt(point)).margins[limit] - failing.margins[limit]];
    };
    const step = (known.length || task.dimension) <= FEW ? 0.1 : 0.3;
    [slope] = yield* slopesAt({ at: failing.point, change, quantities: 1, step, known, idle }, task.random);
  } else {
    const change = function* (point: Point): Steps<number[]> {
      return [yield* offsetToBoundary(point, along, limit)];
    };
    const step = (known.length || task.dimension) <= FEW ? 0.4 : 1;
    [slope] = yield* slopesAt(
      { at: yield* pinpoint(crossing, along, limit), change, quantities: 1, step, known, idle },
      task.random,
    );
  }
  if (!(norm(slope) > 0)) return undefined;
  const normal = scaled(unit(slope), -1);
  // Far out, a small error in the normal moves the plane a long way; it cannot lie behind nominal.
  return { normal, offset: Math.max(1, (dot(normal, passing.point) + dot(normal, failing.point)) / 2) };
}

/** The point nearest to the origin that lies beyond all the planes (Hildreth's iteration). */
function nearestBeyond(planes: Plane[]): Point {
  const point = new Float64Array(planes[0].normal.length);
  const pushes = planes.map(() => 0);
  for (let sweep = 0; sweep < (planes.length > 1 ? 300 : 1); sweep++) {
    planes.forEach(({ normal, offset }, i) => {
      const push = Math.max(-pushes[i], offset - dot(normal, point));
      pushes[i] += push;
      addTo(point, normal, push);
    });
  }
  return point;
}
