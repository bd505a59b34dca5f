// What is left after a trim is a sawtooth, whose slope is the same everywhere and leads nowhere. The way to failure is
// the trend of the teeth's tips.
import { fitLinear } from '../../../stats/least-squares';
import { mean, median, variance } from '../../../stats/summary';
import { addTo, dot, norm, plus, scaled, unit, type Vector } from '../../../stats/vectors';
import type { Point, Steps, Task } from '../../problem';
import { inParallel } from '../../steps';
import { LEAST_OFFSET, regionAround, type Region } from '../region';
import { evenPlace, rhythmOf } from '../shapes/rhythm';
import { sawtoothOf } from '../shapes/sawtooth';
import { spanOf } from '../shapes/shape';
import { HORIZON } from './boundary';
import { tipNear, type Tip, type Tooth } from './tooth';

/** Most tips are taken on one tooth, since the steps of a real trim differ. The others lie at these sigmas across. */
const ON_ONE_TOOTH = { least: 6, perVariable: 1.2, sigma: 1.5 };
const ACROSS = [-2.3, -1.45, -0.9, -0.5, -0.17, 0.2, 0.53, 0.97, 1.4, 2.2];
/** In sigmas: the walk along the trend starts here, and ends with a step this short. */
const WALK = { furthestFirst: 5, steps: 4, near: 0.3 };
/** Of the drift. */
const MIRRORED = 0.01;
/** In sigmas: tips that scatter more about their trend show none. */
const MOST_ROUGHNESS = 1;

/** The tips' margin is `constant`, less `drift` times the point, on the side of +1. The other side mirrors it. */
interface Trend {
  drift: Vector;
  constant: number;
  residual: number;
}

/** The regions that the tips lead to. Nothing, if they show no trend. */
export function* followTeeth(task: Task, tooth: Tooth): Steps<Region[] | undefined> {
  const { inside, fall } = tooth;
  const acting = [...fall.keys()].filter((i) => fall[i] !== 0);
  const [first] = yield* tipNear(tooth, inside);
  const level = dot(first?.point ?? inside, fall);
  const beside = task.random
    .points(
      Math.ceil(ON_ONE_TOOTH.least + ON_ONE_TOOTH.perVariable * acting.length),
      task.dimension,
      ON_ONE_TOOTH.sigma,
    )
    .map((point) => addTo(point, fall, level - dot(point, fall)));
  const tips = yield* tipsNear(tooth, [
    ...beside,
    ...ACROSS.filter((_, i) => i % 3 === 0).map((place) => scaled(fall, place)),
  ]);
  if (tips.length < acting.length + ON_ONE_TOOTH.least) return undefined;
  const { drift, constant, residual } = trendOf(tips, acting);
  if (constant > HORIZON * (norm(drift) + residual)) return [];
  if (!(residual < MOST_ROUGHNESS * norm(drift))) return undefined;

  const trimmed = plus(scaled(fall, median(tips.map(({ steepness }) => steepness))), drift, -1);
  const across = squaredUp(tooth, unit(trimmed), tips, acting);
  const sides = [...new Set(tips.map(({ side }) => side))];
  // The limit on the other side of a window has the same teeth, upside down.
  const opposites = [...task.nominal.margins.keys()].flatMap((limit) => {
    const line = fitLinear(
      tips.map(({ margin }) => Float64Array.of(margin)),
      tips.map(({ margins }) => margins[limit]),
    );
    const [gain] = line.coefficients;
    return gain < 0 && line.residual < MIRRORED * -gain * norm(drift)
      ? regionOf(task, { ...tooth, limit, fall: scaled(fall, -1) }, scaled(drift, gain), scaled(across, -1))
      : [];
  });
  const regions = yield* inParallel([
    ...sides.map((side) => regionOf(task, tooth, scaled(drift, side), scaled(across, side))),
    ...opposites,
  ]);
  return regions.every((region) => region !== undefined) ? regions.flat() : undefined;
}

/** The direction across the teeth, turned until the tips are in step. A sliver is far thinner than a slope is exact. */
function squaredUp(tooth: Tooth, rough: Vector, tips: Tip[], acting: number[]): Vector {
  const places = tips.map(({ point }) => dot(point, rough));
  const { pitch, tip, growth } = rhythmOf(places, tooth.pitch * Math.abs(dot(tooth.fall, rough)));
  const misses = places
    .map((place) => evenPlace(place, growth) - tip)
    .map((off) => off - pitch * Math.round(off / pitch));
  const { coefficients } = fitLinear(
    tips.map(({ point }) => Float64Array.from(acting, (i) => point[i])),
    misses,
  );
  const across = rough.slice();
  acting.forEach((i, v) => (across[i] -= coefficients[v]));
  return unit(across);
}

function* tipsNear(tooth: Tooth, starts: Point[]): Steps<Tip[]> {
  return (yield* inParallel(starts.map((start) => tipNear(tooth, start)))).flat();
}

function trendOf(tips: Tip[], acting: number[]): Trend {
  // A magnitude whose target is off the middle has a constant for each side.
  const isTwoSided = tips.some(({ side }) => side !== tips[0].side);
  const rows = tips.map(({ point, side }) =>
    Float64Array.of(...acting.map((i) => side * point[i]), ...(isTwoSided ? [side] : [])),
  );
  const { constant, coefficients, residual } = fitLinear(
    rows,
    tips.map(({ margin }) => margin),
  );
  const drift = scaled(tips[0].point, 0);
  acting.forEach((i, v) => (drift[i] = -coefficients[v]));
  return { drift, constant, residual };
}

/** Walks along the drift to where the tips fail, and measures them there. There is none if that is beyond the horizon. */
function* regionOf(task: Task, tooth: Tooth, drift: Vector, across: Vector): Steps<Region[] | undefined> {
  const direction = unit(drift);
  const [first] = yield* tipNear(tooth, direction);
  if (!first) return undefined;
  let [depth, margin, slope] = [dot(first.point, direction), first.margin, norm(drift)];
  for (let step = 0; step < WALK.steps && Math.abs(margin / slope) > WALK.near; step++) {
    const [tip] = yield* tipNear(
      tooth,
      scaled(direction, Math.min(depth + margin / slope, depth + WALK.furthestFirst)),
    );
    if (!tip) return undefined;
    const reached = dot(tip.point, direction);
    const chord = (margin - tip.margin) / (reached - depth);
    [depth, margin, slope] = [
      reached,
      tip.margin,
      chord > norm(drift) / 2 && Math.abs(reached - depth) > 1 ? chord : slope,
    ];
    if (depth > HORIZON) return [];
  }
  const sideways = unit(plus(across, direction, -dot(across, direction)));
  const tips = yield* tipsNear(
    tooth,
    ACROSS.map((place) =>
      spanOf([direction, sideways]).move(task.random.point(task.dimension), [depth, place]),
    ),
  );
  if (tips.length < ACROSS.length / 2) return undefined;
  const crossings = tips.map((tip) => dot(tip.point, direction) + tip.margin / slope);
  const [offset, roughness] = [Math.max(LEAST_OFFSET, mean(crossings)), Math.sqrt(variance(crossings))];
  if (!(roughness < MOST_ROUGHNESS)) return undefined;

  const along = Math.abs(dot(tooth.fall, across));
  const rhythm = rhythmOf(
    tips.map(({ point }) => dot(point, across)),
    tooth.pitch * along,
  );
  const gain = (slope * along) / median(tips.map(({ steepness }) => steepness));
  const shape = sawtoothOf({ direction, offset, roughness, across, gain, ...rhythm });
  return [
    {
      ...regionAround(tooth.limit, scaled(direction, offset), [direction]),
      roughness,
      isSmooth: false,
      shape,
      rate: shape.probability,
    },
  ];
}
