// One way to fail, followed from design to design by its worst-case distance (Antreich, Graeb and Wieser, 1994).
// A small change of sizes moves a region's likeliest point mostly along its own direction, so one or two
// simulations on that ray tell the new distance.
import { actingVariables } from '../estimators/auto/region';
import { slopesAt } from '../estimators/auto/search/slope';
import type { Steps } from '../estimators/problem';
import type { Random } from '../stats/random';
import { clamp } from '../stats/summary';
import { dot, norm, plus, scaled, unit, type Vector } from '../stats/vectors';
import { marginsIn } from './problem';

export interface Ray {
  /** The same from design to design. */
  id: number;
  goal: number;
  bench: number;
  limit: number;
  /** Absent if only the nominal margin is watched, in made-up sigmas. */
  direction?: Vector;
  /** Where it crosses into failure, in sigmas. Negative if nominal fails, and -Infinity if that is not measured. */
  distance: number;
  /** Where it was last simulated, and the margin there. */
  radius: number;
  margin: number;
  /** The margin's fall over one sigma. */
  steepness: number;
  /** The margin jumps at the crossing, so only halving finds it. */
  isAbrupt?: boolean;
}

export interface Crossing {
  values: number[];
  dimension: number;
  /** The limit's margin at nominal, in this design or one close by. */
  nominal: number;
  /** Nothing further out is simulated. */
  reach: number;
  /** In sigmas: how far the margin's slope is trusted. */
  trusted: number;
}

/** In sigmas: how well a jump is located, and the first stride in search of it. */
const JUMP = { precision: 0.02, stride: 0.2 };
const MOST_TRIES = 16;
/** A ray along which the margin hardly falls is taken to cross this far beyond the reach. */
const FAR = 20;
/** A margin may be this many times steeper at its crossing than on the way there, and still be taken for straight. */
const STEEPER = 2;
export const SLOPE_STEP = 0.1;
/** The cosine of a turn that is not worth making. */
const ALIGNED = 0.999;

interface Touch {
  radius: number;
  margin: number;
}

/** The ray in another design. The search starts at its `radius`. */
export function* cross(ray: Ray, crossing: Crossing): Steps<Ray> {
  const { nominal, reach, trusted } = crossing;
  let { steepness, radius } = ray;
  let [passing, failing, last]: (Touch | undefined)[] = [];
  radius = ray.direction && nominal >= 0 ? clamp(radius, 0, reach) : 0;

  for (let tries = 0; ; tries++) {
    const margin = yield* marginAlong(ray, radius, crossing);
    const secant = last ? (last.margin - margin) / (radius - last.radius) : NaN;
    if (secant > 0 && secant < Infinity) steepness = secant;
    const straight = radius + (margin === 0 ? 0 : margin / steepness);
    const found = { ...ray, radius, margin, steepness, distance: straight };
    if (!ray.direction || (radius === 0 && (margin < 0 || nominal < 0))) return found;

    const gentlest = Math.min(steepness, radius > 0 ? (STEEPER * nominal) / radius : Infinity);
    if (!ray.isAbrupt && Math.abs(margin) <= trusted * gentlest) return found;
    if (margin >= 0 && radius >= reach) {
      const overall = Math.max(0, nominal - margin) / radius;
      const distance = Math.min(reach + FAR, radius + (margin > 0 ? margin / overall : 0));
      return { ...found, distance, steepness: overall > 0 ? overall : steepness, isAbrupt: false };
    }

    last = { radius, margin };
    if (margin < 0) failing = last;
    else passing = last;
    const stride = Math.sign(margin || 1) * JUMP.stride * 2 ** tries;
    const guess = ray.isAbrupt || !Number.isFinite(straight) ? radius + stride : straight;
    if (!passing || !failing) {
      if (tries >= MOST_TRIES) return { ...found, distance: radius };
      radius = clamp(tries < 2 ? guess : radius + stride, 0, reach);
      continue;
    }
    const [middle, width] = [(passing.radius + failing.radius) / 2, failing.radius - passing.radius];
    if (width <= JUMP.precision || tries >= MOST_TRIES)
      return { ...ray, ...passing, distance: middle, isAbrupt: true };
    radius = !ray.isAbrupt && tries < 4 && Math.abs(guess - middle) < width / 2 ? guess : middle;
  }
}

/** Turns a ray towards the steepest way down at its crossing, if failure is nearer that way. */
export function* turn(ray: Ray, crossing: Crossing, random: Random): Steps<Ray> {
  const { direction, bench, limit, radius, margin } = ray;
  if (!direction || ray.isAbrupt || !Number.isFinite(margin)) return ray;
  const at = scaled(direction, radius);
  const change = function* (point: Vector): Steps<number[]> {
    return [(yield* marginsIn({ bench, values: crossing.values, point }))[limit] - margin];
  };
  const known = actingVariables([direction]);
  const [slope] = yield* slopesAt({ at, change, quantities: 1, step: SLOPE_STEP, known }, random);
  const steepness = norm(slope);
  if (!(steepness > 0)) return ray;
  const down = scaled(slope, -1 / steepness);
  const alignment = dot(down, direction);
  if (alignment > ALIGNED || radius === 0)
    return {
      ...ray,
      direction: radius === 0 ? down : direction,
      steepness,
      distance: radius + margin / steepness,
    };
  if (alignment <= 0) return ray;
  for (const candidate of [down, unit(plus(down, direction))]) {
    const start = {
      ...ray,
      direction: candidate,
      steepness,
      radius: ray.distance * dot(candidate, direction),
    };
    const turned = yield* cross(start, crossing);
    if (turned.distance < ray.distance) return turned;
  }
  return { ...ray, steepness: steepness * alignment };
}

function* marginAlong({ bench, limit, direction }: Ray, radius: number, crossing: Crossing): Steps<number> {
  const { values, dimension } = crossing;
  const point = direction && radius > 0 ? scaled(direction, radius) : new Float64Array(dimension);
  return (yield* marginsIn({ bench, values, point }))[limit];
}
