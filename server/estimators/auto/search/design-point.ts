// The search for a region's likeliest failing point: the one nearest to nominal. Each step lays a
// tangent plane at the boundary and moves to its nearest point (Hasofer, Lind, Rackwitz and Fiessler).
// Where that point does not fail, or the margin jumps, the region is enclosed instead.
import { distance, dot, norm, scaled, unit, type Vector } from '../../../stats/vectors';
import type { Steps } from '../../problem';
import { actingVariables, depthOf, isDear, regionAround, regionAt, SAME_PLANE, type Region } from '../region';
import { fallsAlong } from './alignment';
import { crossRay, HORIZON, isAsPromised, isSmooth, radiusOf, type Crossing } from './boundary';
import { enclose } from './enclosure';
import type { SearchTask } from './noise';
import { isFarOut, wallAcross } from './wall';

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
/** A centre with this cosine to the last normal is that plane's likeliest point already. */
const ON_NORMAL = 0.99;
/** A guess is tried just beyond its plane, so that it fails if the plane is right. */
const JUST_BEYOND = 1.003;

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
}

/** A new region, or one of the known ones. Nothing, if it cannot tell how near the failure comes. */
export function* findRegion(task: SearchTask, search: Search): Steps<Region | undefined> {
  const { limit, known, relevantWithin } = search;
  const normals = [...(search.normals ?? [])];
  let best = search.start;
  let [wasCoarse, isFlat, mayEnclose] = [false, false, true];
  const orAsItIs = (found: Region | undefined): Region | undefined => {
    if (found) return regionAt(found.centre, known, found.corner ? SAME_PLANE : undefined) ?? found;
    return norm(best.failing.point) < relevantWithin ? regionAcross(task, best, limit, normals) : undefined;
  };

  for (let step = 0; step < MOST_STEPS.cheap && !isFlat; step++) {
    const centre = best.failing.point;
    const radius = norm(centre);
    const twin = regionAt(centre, known);
    if (twin) return twin;
    if (!isSmooth(best, task, limit)) return orAsItIs(yield* enclose(task, limit, best, relevantWithin));
    const isOnNormal = !wasCoarse && normals.length > 0 && dot(centre, normals.at(-1)!) > ON_NORMAL * radius;
    const isFar = radius > relevantWithin + 2;
    // A rough margin's gradient costs more than a verdict gains by it.
    if (task.verdict && isOnNormal && task.noise[limit] > ROUGH) break;
    if (!isDear({ normals })) {
      if (isOnNormal && isFar && step > 1) break;
    } else if (step >= MOST_STEPS.dear) {
      break;
    } else if (isOnNormal && (!isFar || step > 0)) {
      // A gradient that was taken across a kink leads to a boundary that faces another way.
      if (isFar || step > 0 || (yield* fallsAlong(task, best.failing, limit, normals.at(-1)!)) !== false)
        break;
    }

    wasCoarse = isFarOut(best);
    const wall = yield* wallAcross(task, best, centre, limit, actingHint(normals, known));
    if (!wall) return orAsItIs(undefined);
    normals.push(wall.normal);
    // Far out, a small error in the normal moves the plane a long way; it cannot lie behind nominal.
    const target = scaled(wall.normal, Math.max(1, wall.offset));
    const isAmongPlanes = task.noise[limit] === 0 && known.length >= MANY_PLANES;
    if (distance(target, centre) < LEAST.step)
      return regionAt(target, known) ?? { ...regionAround(limit, target, normals), isFlat: isAmongPlanes };
    const aim = regionAt(target, known, known.some((region) => region.isFlat) ? SAME_PLANE : undefined);
    if (aim) return aim;

    const guess = scaled(target, Math.min(JUST_BEYOND, radius / norm(target)));
    const found = yield* crossRay(task.nominal, guess, limit, Math.min(radius, 2 * HORIZON));
    const reached = 'failing' in found ? radiusOf(found, limit) : Infinity;
    // What lies further along the normal may be another region, and must not stand in for this one.
    // But a coarse gradient of many variables leaves out most of them, and promises nothing.
    const isSuspect = norm(target) < relevantWithin && !(wasCoarse && isDear({ normals }));
    if (mayEnclose && !isAsPromised(reached, norm(target)) && (isSuspect || reached > radius)) {
      mayEnclose = false;
      const enclosed = yield* enclose(task, limit, best, relevantWithin, wall);
      if (!enclosed ? reached > relevantWithin : depthOf(enclosed) < reached) return orAsItIs(enclosed);
    }
    if (!('failing' in found)) break;
    isFlat =
      distance(target, centre) > FLAT.across &&
      distance(target, scaled(unit(found.failing.point), reached)) < FLAT.error;
    best = found;
    if (radius - norm(found.failing.point) < LEAST.gain) break;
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
