// One tooth of a jagged margin: whether there is one, which way it falls, and where its tip is.
import { median } from '../../../stats/summary';
import { distance, norm, plus, scaled, unit, type Vector } from '../../../stats/vectors';
import type { Margins, Point, Steps, Task } from '../../problem';
import { lineThrough } from './dip';

/** A line is looked at on ever larger scales, until it shows a few teeth. */
const LADDER = { stops: 25, finest: 0.001, widest: 0.3, directions: 3, mostTeeth: 4, mostBare: 1.4 };
/** Along a tooth a step differs from the one before by less than this part of itself. In noise it differs by more. */
const MOST_BEND = 0.75;
/** Of the pitch: a variable's step for a first slope, and what its step may cover for the second. */
const SLOPE = { first: 0.03, second: 0.05, leastPart: 0.2 };
/** In pitches: the first stops, and the distance at which a tip's two sides are compared. */
const TIP = { spacing: 1 / 6, stops: [-4, -3, -2, -1, 0, 1, 2, 3, 4], halvings: 6, aside: 1 / 16 };
/** In sigmas. So few teeth can be listed as regions. */
export const WIDE_TOOTH = 2;

export interface Tooth {
  limit: number;
  /** A point well within it, and the unit vector along which the margin falls there. */
  inside: Point;
  fall: Vector;
  /** Roughly, in sigmas along that. */
  pitch: number;
}

export interface Tip {
  point: Point;
  margin: number;
  /** Of all limits. */
  margins: Margins;
  /** -1 where the margin falls to it against `fall`, as a magnitude does on the other half of each tooth. */
  side: number;
  /** The margin's fall over a sigma on the way there. */
  steepness: number;
}

/** Nothing, if the margin has no teeth, and `unclear` if they cannot be measured. `lead` is the way in which it was seen to fall. */
export function* findTooth(task: Task, limit: number, lead: Vector): Steps<Tooth | 'unclear' | undefined> {
  const tried = [lead, ...task.random.points(LADDER.directions, task.dimension)];
  const probes = yield tried.flatMap((direction) =>
    [1, 2].map((steps) => scaled(direction, steps * LADDER.finest)),
  );
  const changes = tried.map(
    (_, i) => Math.abs(probes[2 * i].margins[limit] - probes[2 * i + 1].margins[limit]) || 0,
  );
  const direction = tried[changes.indexOf(Math.max(...changes))];
  const seen = yield* teethAlong(task.nominal.point, direction, limit);
  if (!seen) return undefined;
  const rough = yield* fallAt(
    seen.inside,
    limit,
    direction.map(() => SLOPE.first * seen.pitch),
  );
  const unclear = seen.pitch < WIDE_TOOTH / 2 ? 'unclear' : undefined;
  // Straight across the teeth, their pitch is the true one, and steps can be long enough to stand above the solver's noise.
  const across = norm(rough) > 0 ? yield* teethAlong(task.nominal.point, rough, limit) : undefined;
  if (!across) return unclear;
  const steps = rough.map((part) =>
    part === 0 ? 0 : (SLOPE.second * across.pitch) / (Math.abs(part) + SLOPE.leastPart),
  );
  const tooth = { ...across, limit, fall: yield* fallAt(across.inside, limit, steps) };
  if (!(norm(tooth.fall) > 0)) return unclear;
  const [one] = yield* tipNear(tooth, tooth.inside);
  const [next] = one ? yield* tipNear(tooth, plus(one.point, tooth.fall, tooth.pitch)) : [];
  const pitch = next ? distance(one.point, next.point) : 0;
  return pitch > tooth.pitch / 2 ? { ...tooth, pitch } : unclear;
}

/** The pitch is in multiples of `direction`. */
function* teethAlong(
  base: Point,
  direction: Vector,
  limit: number,
): Steps<Pick<Tooth, 'inside' | 'pitch'> | undefined> {
  const line = lineThrough(base, direction, limit);
  const known = new Map<number, number>();
  for (let spacing = LADDER.finest; spacing < LADDER.widest; spacing *= 2) {
    const places = Array.from({ length: LADDER.stops }, (_, i) => (i - (LADDER.stops - 1) / 2) * spacing);
    for (const { place, margin } of yield* line(places.filter((place) => !known.has(place))))
      known.set(place, margin);
    const stepsOf = (): number[] => differences(places.map((place) => known.get(place)!));
    if (median(stepsOf()) > 0) places.reverse();
    const steps = stepsOf();
    const tips = [...steps.keys()].filter((i) => steps[i - 1] < 0 && steps[i] > 0);
    const [usual, bend] = [steps, differences(steps)].map((own) => median(own.map(Math.abs)));
    // The last step before a tip may have crossed it.
    const clear = tips.find((i) => steps[i - 2] < 0);
    if (tips.length < 2 || tips.length > LADDER.mostTeeth || !clear || !(bend < MOST_BEND * usual)) continue;
    const inside = plus(base, direction, (places[clear - 2] + places[clear - 1]) / 2);
    const period = (tips.at(-1)! - tips[0]) / (tips.length - 1);
    // Teeth go on to both ends of the line, and two dips of an ordinary margin do not.
    if (Math.max(tips[0], steps.length - tips.at(-1)!) < LADDER.mostBare * period)
      return { inside, pitch: spacing * period };
  }
  return undefined;
}

function differences(values: number[]): number[] {
  return values.slice(1).map((value, i) => value - values[i]);
}

/** Each variable is moved by itself, since those that are not trimmed have a small part of the slope. */
function* fallAt(inside: Point, limit: number, steps: Vector): Steps<Vector> {
  const acting = [...steps.keys()].filter((i) => steps[i] > 0);
  const [base, ...moved] = yield [inside, ...acting.map((i) => inside.with(i, inside[i] + steps[i]))];
  const fall = scaled(inside, 0);
  acting.forEach((i, v) => (fall[i] = (base.margins[limit] - moved[v].margins[limit]) / steps[i]));
  return unit(fall);
}

/** The lowest margin of a tooth near `start`. It compares margins and no slopes, so noise and bends do little harm. */
export function* tipNear({ limit, fall, pitch }: Tooth, start: Point): Steps<Tip[]> {
  const line = lineThrough(start, fall, limit);
  let spacing = TIP.spacing * pitch;
  const stops = yield* line(TIP.stops.map((steps) => steps * spacing));
  const [at] = [...stops.keys()]
    .filter((i) => stops[i].margin < stops[i - 1]?.margin && stops[i].margin < stops[i + 1]?.margin)
    .sort((a, b) => Math.abs(TIP.stops[a]) - Math.abs(TIP.stops[b]));
  if (at === undefined) return [];
  let [before, lowest, after] = stops.slice(at - 1);
  for (let halving = 0; halving < TIP.halvings; halving++) {
    spacing /= 2;
    // The tip is likelier on the side that jumps.
    for (const isAfter of after.margin > before.margin ? [true, false] : [false, true]) {
      const [next] = yield* line([lowest.place + (isAfter ? spacing : -spacing)]);
      const isLower = next.margin < lowest.margin;
      if (isLower) [before, lowest, after] = isAfter ? [lowest, next, after] : [before, next, lowest];
      else [before, after] = isAfter ? [before, next] : [next, after];
      if (isLower) break;
    }
  }
  [before, after] = yield* line([-1, 1].map((side) => lowest.place + side * TIP.aside * pitch));
  const side = before.margin < after.margin ? 1 : -1;
  const steepness = (Math.min(before.margin, after.margin) - lowest.margin) / (TIP.aside * pitch);
  return Number.isFinite(steepness)
    ? [{ point: lowest.sample.point, margin: lowest.margin, margins: lowest.sample.margins, side, steepness }]
    : [];
}
