// What is left after a trim is a sawtooth, whose slope is the same everywhere and leads nowhere. The way to failure is
// the trend of the teeth's tips.
import { fitLinear } from '../../../stats/least-squares';
import { median, sum } from '../../../stats/summary';
import { dot, norm, plus, scaled, unit, type Vector } from '../../../stats/vectors';
import type { Point, Steps, Task } from '../../problem';
import { inParallel, sampleAt } from '../../steps';
import { LEAST_OFFSET, regionAround, type Region } from '../region';
import { sawtoothOf, type Teeth } from '../shapes/sawtooth';
import { HORIZON } from './boundary';
import { lineThrough, type Stop } from './dip';
import { slopesAt } from './slope';

/** A line is looked at on ever larger scales, until it shows a few teeth. */
const LADDER = { stops: 17, finest: 0.004, widest: 0.6, directions: 3 };
/** Of the steps along it, this share must be within that part of the usual one's size. */
const EVEN = { share: 0.6, within: 0.25 };
const MOST_TEETH = 4;
/** The variables that are not trimmed have a small part of the slope, which a group's jump would hide. */
const DRIFT = { singlyUpTo: 200, least: 1e-5 };
const TIPS = { least: 12, perVariable: 1.4, sigma: 1.5, reach: 1.4, steps: 10 };
/** Of the pitch. */
const PROBE = 1 / 32;
/** Of the bracket around a tip: how far past it a stop may be and still look straight. */
const OFF_LINE = 0.06;
/** In median deviations: a tip further from the fit lies beyond the trim's range, or belongs to another way to fail. */
const OUTLYING = 8;
const PITCHES = { count: 4000, least: 0.6, most: 1.6 };
/** In sigmas: tips that scatter more about their trend show none. */
const MOST_ROUGHNESS = 1;

export interface Tooth {
  /** A point well within one, and the length in sigmas of a step that stays there. */
  inside: Point;
  step: number;
  /** Roughly, as a margin. */
  height: number;
}

interface Tip {
  point: Point;
  margin: number;
  /** -1 where the margin fell against the local slope, as a magnitude does on the other half of each tooth. */
  side: number;
}

/** Nothing, if the margin has no teeth. `lead` is the way in which it was seen to fall. */
export function* findTooth({ nominal, random, dimension }: Task, limit: number, lead: Vector): Steps<Tooth | undefined> {
  const tried = [lead, ...random.points(LADDER.directions, dimension)];
  const probes = yield tried.flatMap((direction) => [1, 2].map((steps) => scaled(direction, steps * LADDER.finest)));
  const changes = tried.map((_, i) => Math.abs(probes[2 * i].margins[limit] - probes[2 * i + 1].margins[limit]) || 0);
  const direction = tried[changes.indexOf(Math.max(...changes))];
  const known = new Map<number, number>();
  for (let spacing = LADDER.finest; spacing < LADDER.widest; spacing *= 2) {
    const places = Array.from({ length: LADDER.stops }, (_, i) => (i - (LADDER.stops - 1) / 2) * spacing);
    for (const { place, margin } of yield* lineThrough(nominal.point, direction, limit)(places.filter((place) => !known.has(place))))
      known.set(place, margin);
    const stepsOf = (): number[] => places.slice(1).map((place, i) => known.get(place)! - known.get(places[i])!);
    if (median(stepsOf()) > 0) places.reverse();
    const steps = stepsOf();
    const usual = median(steps.map(Math.abs));
    const isEven = (step: number): boolean => Math.abs(Math.abs(step) - usual) < EVEN.within * usual;
    const tips = [...steps.keys()].filter((i) => steps[i - 1] < 0 && steps[i] > 0);
    const clear = steps.findIndex((_, i) => steps.slice(i - 1, i + 1).filter((step) => step < 0 && isEven(step)).length === 2);
    if (tips.length < 2 || tips.length > MOST_TEETH || clear < 0 || steps.filter(isEven).length < EVEN.share * steps.length) continue;
    const height = (usual * (tips.at(-1)! - tips[0])) / (tips.length - 1);
    return { inside: scaled(direction, places[clear]), step: spacing / 8, height };
  }
  return undefined;
}

/** The regions that the tips lead to. Nothing, if they show no trend. */
export function* followTeeth(task: Task, limit: number, { inside, step, height }: Tooth): Steps<Region[] | undefined> {
  const base = (yield* sampleAt(inside)).margins[limit];
  const change = function* (point: Point): Steps<number[]> {
    return [base - (yield* sampleAt(point)).margins[limit]];
  };
  const known = task.dimension <= DRIFT.singlyUpTo ? [...inside.keys()] : [];
  const [fall] = yield* slopesAt({ at: inside, change, quantities: 1, step, known, idle: DRIFT.least }, task.random);
  const acting = [...fall.keys()].filter((i) => fall[i] !== 0);
  const starts = task.random.points(Math.ceil(TIPS.least + TIPS.perVariable * acting.length), task.dimension, TIPS.sigma);
  let tips = (yield* inParallel(starts.map((start) => tipFrom(start, fall, limit, height)))).flat();

  const rowOf = ({ point, side }: Tip): Vector => Float64Array.from(acting, (i) => side * point[i]);
  const fitted = (): ReturnType<typeof fitLinear> => fitLinear(tips.map(rowOf), tips.map(({ margin }) => margin));
  if (tips.length < acting.length + TIPS.least / 2) return undefined;
  const first = fitted();
  const misses = tips.map((tip) => Math.abs(tip.margin - first.constant - dot(rowOf(tip), first.coefficients)));
  tips = tips.filter((_, i) => misses[i] <= OUTLYING * median(misses));
  const { constant, coefficients, residual } = fitted();
  const drift = new Float64Array(task.dimension);
  acting.forEach((i, v) => (drift[i] = -coefficients[v]));
  if (constant > HORIZON * (norm(drift) + residual)) return [];
  // The fit's own error blurs the boundary too.
  const roughness = (residual / norm(drift)) * Math.sqrt(tips.length / Math.max(1, tips.length - acting.length));
  if (!(roughness < MOST_ROUGHNESS)) return undefined;

  const offset = Math.max(LEAST_OFFSET, constant / norm(drift));
  const trimmed = plus(fall, drift, -1);
  return [...new Set(tips.map(({ side }) => side))].map((side) => {
    const [direction, across] = [drift, trimmed].map((own) => scaled(unit(own), side));
    const rhythm = rhythmOf(tips.map(({ point }) => dot(point, across)), height / norm(trimmed));
    const shape = sawtoothOf({ direction, offset, roughness, across, gain: norm(drift) / norm(trimmed), ...rhythm });
    return { ...regionAround(limit, scaled(direction, offset), [direction]), roughness, isSmooth: false, shape, rate: shape.probability };
  });
}

/** Finds the downhill end of a point's tooth: where the margin leaves the straight line that it starts on. */
function* tipFrom(start: Point, fall: Vector, limit: number, height: number): Steps<Tip[]> {
  const pitch = height / norm(fall);
  const [first, probe] = yield* lineThrough(start, unit(fall), limit)([0, PROBE * pitch]);
  const side = Math.sign(first.margin - probe.margin);
  let slope = Math.abs(first.margin - probe.margin) / probe.place;
  if (!(Math.abs(slope / norm(fall) - 1) < EVEN.within)) return [];
  const direction = scaled(unit(fall), side);
  let [near, far] = [0, TIPS.reach * pitch];
  const straight: Stop[] = [];
  for (let step = 0; step < TIPS.steps; step++) {
    const [stop] = yield* lineThrough(start, direction, limit)([(near + far) / 2]);
    const tolerance = OFF_LINE * (far - near);
    // A magnitude turns at its tip without a jump, so a stop just past that still looks straight.
    if (Math.abs(stop.margin - first.margin + slope * stop.place) < 2 * slope * tolerance) near = stop.place - tolerance;
    else far = stop.place;
    straight.push(stop);
    const sure = straight.findLast(({ place }) => place < near);
    if (sure && sure.place > probe.place) slope = (first.margin - sure.margin) / sure.place;
  }
  if (!(far < TIPS.reach * pitch && near > 0)) return [];
  const aside = (PROBE * pitch) / 2;
  const [before, last, after] = yield* lineThrough(start, direction, limit)([near - aside, near, far + aside]);
  // Halving is misled by a first slope that is off, and by a margin that jumps down and rises through the line again.
  const local = (before.margin - last.margin) / aside;
  const isTip = local > 0 && Math.abs(after.margin - last.margin + local * (after.place - near)) > local * aside;
  return isTip ? [{ point: last.sample.point, margin: last.margin, side }] : [];
}

/** The pitch near the rough one that brings the tips' places most nearly in step. */
function rhythmOf(places: number[], rough: number): Pick<Teeth, 'pitch' | 'tip' | 'scatter'> {
  const { count, least, most } = PITCHES;
  const [{ pitch, x, y }] = Array.from({ length: count }, (_, i) => {
    const pitch = rough * least * (most / least) ** (i / count);
    const [x, y] = [Math.cos, Math.sin].map((wave) => sum(places.map((place) => wave((2 * Math.PI * place) / pitch))) / places.length);
    return { pitch, x, y };
  }).sort((a, b) => Math.hypot(b.x, b.y) - Math.hypot(a.x, a.y));
  const radians = pitch / (2 * Math.PI);
  return { pitch, tip: radians * Math.atan2(y, x), scatter: radians * Math.sqrt(-2 * Math.log(Math.min(1, Math.hypot(x, y)))) };
}
