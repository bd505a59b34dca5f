// The search for a region's likeliest failing point: the one nearest to nominal. Each step lays a
// tangent plane at the boundary and moves to its nearest point (Hasofer, Lind, Rackwitz and Fiessler).
// Where that point does not fail, as beside a corner, planes are collected until it does.
import { distance, dot, norm, plus, scaled, unit, type Vector } from '../../../stats/vectors';
import type { Point, Steps } from '../../problem';
import { actingVariables, FEW, isDear, regionAround, regionAt, SAME_PLANE, type Region } from '../region';
import { nearestBeyond, type Plane } from '../wedge';
import {
  crossRay,
  HORIZON,
  isSmooth,
  narrow,
  offsetToBoundary,
  pinpoint,
  radiusOf,
  type Crossing,
} from './boundary';
import { fallsAlong } from './alignment';
import { findCorner, type Wall } from './corner';
import type { SearchTask } from './noise';
import { marginSlope, slopesAt } from './slope';

const MOST_STEPS = { cheap: 7, dear: 3 };
/** In sigmas: a step that is too short to take, and one that has gained nothing. */
const LEAST = { step: 0.3, gain: 0.01 };
/** A boundary that is met this near to where its tangent plane said, and this far from where that was laid, is flat. */
const FLAT = { error: 0.02, across: 2 };
const MANY_PLANES = 3;
/** A region in which this part of the variables acts. */
const DENSE = 0.8;
/** Of the margin's sigma. Noise above it calls for long steps, or regression. */
const ROUGH = 0.01;
/** Far out, only the variables with this share of the gradient are told apart. */
const IDLE_FAR_OUT = 0.12;
/** A centre with this cosine to the last normal is that plane's likeliest point already. */
const ON_NORMAL = 0.99;
/** A guess is tried just beyond its plane, so that it fails if the plane is right. */
const JUST_BEYOND = 1.003;
/** Putting the idle variables back is worth a search if it leaves at most this part of the distance. */
const WORTH_TRIMMING = 0.8;
/** In sigmas. The offset to a boundary that jumps is rough, and each of many variables moves it little. */
const STEP_AT_JUMP = { few: 0.4, many: 1 };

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
export function* findRegion(task: SearchTask, search: Search): Steps<Region> {
  const { limit, start, known, relevantWithin, polishes = 0 } = search;
  const normals = [...(search.normals ?? [])];
  let best = start;
  let [touched, along] = [start, start.failing.point];
  let planes: Plane[] = [];
  let [wasCoarse, isFlat, maySeekCorner] = [false, false, true];

  for (let step = 0; step < MOST_STEPS.cheap && !isFlat; step++) {
    const centre = best.failing.point;
    const radius = norm(centre);
    const twin = regionAt(centre, known);
    if (twin) return twin;
    const isOnNormal = !wasCoarse && normals.length > 0 && dot(centre, normals.at(-1)!) > ON_NORMAL * radius;
    const isFar = radius > relevantWithin + 2;
    // A rough margin's gradient costs more than a verdict gains by it.
    if (task.verdict && isOnNormal && task.noise[limit] > ROUGH) break;
    if (!isDear({ normals })) {
      if (isOnNormal && isFar && step > 1) break;
    } else if (step >= MOST_STEPS.dear) {
      break;
    } else if (isOnNormal && step >= polishes && (!isFar || step > 0)) {
      // A gradient that was taken across a kink leads to a boundary that faces another way.
      if (isFar || step > 0 || (yield* fallsAlong(task, best.failing, limit, normals.at(-1)!)) !== false)
        break;
    }

    wasCoarse = isFarOut(touched);
    const plane = yield* tangentPlane(task, touched, along, limit, actingHint(normals, known));
    if (!plane) break;
    normals.push(plane.normal);
    planes.push(plane);
    const target = nearestBeyond(planes).point;
    const isAmongPlanes = task.noise[limit] === 0 && planes.length === 1 && known.length >= MANY_PLANES;
    if (norm(target) < 1e-6) break;
    if (distance(target, centre) < LEAST.step) {
      if (planes.length > 1 || plane.steepness === 0) break;
      return regionAt(target, known) ?? { ...regionAround(limit, target, normals), isFlat: isAmongPlanes };
    }
    const aim = regionAt(target, known, known.some((region) => region.isFlat) ? SAME_PLANE : undefined);
    if (aim) return aim;

    const guess = scaled(target, Math.min(JUST_BEYOND, radius / norm(target)));
    let found = yield* crossRay(task.nominal, guess, limit, Math.min(radius, 2 * HORIZON));
    if (!('failing' in found) && isFarOut(best)) {
      // At least the idle variables can go back to nominal.
      const acting = new Set(actingVariables(normals));
      const trimmed = centre.map((x, i) => (acting.has(i) ? x : 0));
      const shorter =
        norm(trimmed) < WORTH_TRIMMING * radius
          ? yield* crossRay(task.nominal, trimmed, limit, radius)
          : found;
      if ('failing' in shorter) found = shorter;
    }
    if ('failing' in found) {
      isFlat =
        planes.length === 1 &&
        plane.steepness > 0 &&
        distance(target, centre) > FLAT.across &&
        distance(target, scaled(unit(found.failing.point), radiusOf(found, limit))) < FLAT.error;
      // Among many planes, a neighbour may hide this one's likeliest point. It is a way to fail all the same.
      const hiddenBy = norm(target) - radiusOf(found, limit);
      if (!isFlat && isAmongPlanes && plane.steepness > 0 && hiddenBy > 0 && hiddenBy < SAME_PLANE)
        return { ...regionAround(limit, target, normals), isFlat: true };
      [best, touched, along, planes] = [found, found, found.failing.point, []];
      if (radius - norm(found.failing.point) < LEAST.gain) break;
      continue;
    }
    if (maySeekCorner && plane.steepness > 0 && (isDear({ normals }) || task.dimension > 2)) {
      maySeekCorner = false;
      const corner = yield* findCorner(task, limit, [plane]);
      if (corner && norm(corner.centre) < radius + LEAST.step)
        return regionAt(corner.centre, known) ?? corner;
    }
    touched = yield* narrow({ passing: found.passing, failing: best.failing }, limit);
    along = scaled(unit(plus(centre, found.passing.point, -1)), radius);
    if (norm(touched.failing.point) < radius) best = touched;
  }
  return (
    regionAt(best.failing.point, known, isFlat ? SAME_PLANE : undefined) ?? {
      ...regionAcross(task, best, limit, normals),
      isFlat,
    }
  );
}

/** The region whose likeliest failure is at this crossing. */
export function regionAcross(task: SearchTask, crossing: Crossing, limit: number, normals: Vector[]): Region {
  return {
    ...regionAround(limit, crossing.failing.point, normals),
    offset: radiusOf(crossing, limit),
    isSmooth: isSmooth(crossing, task, limit),
  };
}

/** The variables that have acted in this search, or all if they all act in the last regions that were found. */
function actingHint(normals: Vector[], known: Region[]): number[] {
  const lately = known.slice(-MANY_PLANES).map(({ direction }) => actingVariables([direction]));
  const isDense =
    lately.length === MANY_PLANES && lately.every(({ length }) => length > DENSE * known[0].centre.length);
  return isDense ? [...known[0].centre.keys()] : actingVariables(normals.slice(-2));
}

/** A scout's variables are all far out, and many act a little there that do not near the centre. */
function isFarOut({ failing }: Crossing): boolean {
  return norm(failing.point) > HORIZON;
}

/** `along` points into the failure, and is about as long as the crossing is far. A margin that jumps has no steepness. */
function* tangentPlane(
  task: SearchTask,
  crossing: Crossing,
  along: Point,
  limit: number,
  known: number[],
): Steps<Wall | undefined> {
  const { passing, failing } = crossing;
  const idle = isFarOut(crossing) ? IDLE_FAR_OUT : undefined;
  const hasSlope = isSmooth(crossing, task, limit);
  let slope: Vector;
  if (hasSlope) {
    slope = yield* marginSlope(task, failing, limit, { known, idle });
  } else {
    const change = function* (point: Point): Steps<number[]> {
      return [yield* offsetToBoundary(point, along, limit)];
    };
    const step = (known.length || task.dimension) <= FEW ? STEP_AT_JUMP.few : STEP_AT_JUMP.many;
    const at = yield* pinpoint(crossing, along, limit);
    [slope] = yield* slopesAt({ at, change, quantities: 1, step, known, idle }, task.random);
  }
  if (!(norm(slope) > 0)) return undefined;
  const normal = scaled(unit(slope), -1);
  const share = hasSlope ? passing.margins[limit] / (passing.margins[limit] - failing.margins[limit]) : 0.5;
  const offset = (1 - share) * dot(normal, passing.point) + share * dot(normal, failing.point);
  // Far out, a small error in the normal moves the plane a long way; it cannot lie behind nominal.
  return { normal, offset: Math.max(1, offset), steepness: hasSlope ? norm(slope) : 0 };
}
