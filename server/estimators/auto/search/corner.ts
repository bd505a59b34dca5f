// Failure that needs several conditions at once. The margin's tangent plane at a point that still passes is a wall
// that every failure lies beyond, so walls are collected until the nearest point beyond them all is on the boundary.
import { median } from '../../../stats/summary';
import { dot, norm, plus, scaled } from '../../../stats/vectors';
import type { Sample, Steps } from '../../problem';
import { sampleAt } from '../../steps';
import { actingVariables, regionAround, type Region } from '../region';
import { nearestBeyond, Wedge, type Plane } from '../wedge';
import { HORIZON } from './boundary';
import type { SearchTask } from './noise';
import { marginSlope } from './slope';

/** A tangent plane of the margin, which falls by `steepness` for each sigma across it. */
export interface Wall extends Plane {
  steepness: number;
}

const MOST_STEPS = 9;
/** Normals with a larger cosine belong to one wall, and the newer is the better. */
const SAME_WALL = 0.9;
/** In sigmas. */
const ON_BOUNDARY = 0.1;
const SAMPLES_PER_WALL = 7;
/** A wall that real samples miss by more sigmas than this was measured across a kink. */
const FALSE_WALL = 0.25;
const SAMPLES_AROUND_TIP = 24;
/** A margin that is not linear may be off its tangent plane by this part of the distance. */
const MARGIN_BEND = 0.35;
/** The sigma of a normal distribution, in median deviations. */
const SIGMA_PER_DEVIATION = 1.5;

export function wallAt(
  { point }: Pick<Sample, 'point'>,
  margin: number,
  slope: Float64Array,
): Wall | undefined {
  const steepness = norm(slope);
  if (!(steepness > 0 && Number.isFinite(margin))) return undefined;
  const normal = scaled(slope, -1 / steepness);
  return { normal, offset: dot(normal, point) + margin / steepness, steepness };
}

/** Nothing, if the walls lead to no failure within the horizon. */
export function* findCorner(task: SearchTask, limit: number, first: Wall[]): Steps<Region | undefined> {
  const found = yield* seekCorner(task, limit, first, HORIZON);
  return typeof found === 'object' ? found : undefined;
}

/** `beyond`: the walls leave no failure within `reach`. Undefined: the search could not tell. */
export function* seekCorner(
  task: SearchTask,
  limit: number,
  first: Wall[],
  reach: number,
): Steps<Region | 'beyond' | undefined> {
  let walls = first;
  for (let step = 0; step < MOST_STEPS && !task.falseCorners.has(limit); step++) {
    const { point, pushes } = nearestBeyond(walls);
    if (!(norm(point) < reach)) return 'beyond';
    if (norm(point) === 0) return undefined;
    const active = walls.filter((_, i) => pushes[i] > 0);
    const sample = yield* sampleAt(point);
    const margin = sample.margins[limit];
    const tolerance =
      (ON_BOUNDARY + 3 * task.noise[limit]) * Math.min(...active.map(({ steepness }) => steepness));
    if (Math.abs(margin) < tolerance) {
      const { region, worst } = yield* settled(task, limit, active);
      if (!worst || step >= MOST_STEPS - 2) {
        if (!(yield* failsBeside(task, region, active))) return region;
        task.falseCorners.add(limit);
        return undefined;
      }
      walls = active.filter((wall) => wall !== worst);
      continue;
    }
    if (!Number.isFinite(margin)) return undefined;
    const known = actingVariables(walls.map(({ normal }) => normal));
    const wall = wallAt(sample, margin, yield* marginSlope(task, sample, limit, { known }));
    if (!wall) return undefined;
    // Where the margin is lower than the walls said, one of them stands in the failure: it was measured across a kink.
    const kept = margin < 0 ? walls.slice(1) : walls;
    walls = [...kept.filter(({ normal }) => dot(normal, wall.normal) < SAME_WALL), wall];
  }
  return undefined;
}

/** Whether the margin around the tip is lower than the walls allow. Then they are no corner, and would hide failures. */
function* failsBeside(
  task: SearchTask,
  { centre, limit, corner, roughness }: Region,
  walls: Wall[],
): Steps<boolean> {
  if (!corner) return false;
  const samples = yield task.random
    .points(SAMPLES_AROUND_TIP, task.dimension)
    .map((move) => plus(centre, move));
  const isExact = task.noise[limit] === 0;
  const tolerance = ON_BOUNDARY + (isExact ? 0 : 3 * roughness + 4 * task.noise[limit]);
  const isLow = ({ point, margins }: Sample): boolean =>
    corner.walls.some(({ normal, offset }, j) => {
      const outside = offset - dot(normal, point);
      const bend = isExact ? 0 : MARGIN_BEND * Math.abs(outside);
      return margins[limit] / walls[j].steepness < outside - tolerance - bend;
    });
  return samples.some(isLow);
}

/** Measures each wall where it alone decides, with the other variables astray as in a real sample. */
function* settled(task: SearchTask, limit: number, walls: Wall[]): Steps<{ region: Region; worst?: Wall }> {
  const wedge = new Wedge(walls);
  const normals = walls.map(({ normal }) => normal);
  if (wedge.walls.length < 2 || wedge.walls.length < walls.length)
    return { region: regionAround(limit, nearestBeyond(walls).point, normals) };
  const samples = yield walls.flatMap((_, j) =>
    task.random.points(SAMPLES_PER_WALL, task.dimension).map((point) =>
      wedge.place(
        point,
        walls.map((_, i) => (i === j ? 0 : 1)),
      ),
    ),
  );
  const shifts = walls.map(({ steepness }, j) =>
    samples
      .slice(j * SAMPLES_PER_WALL, (j + 1) * SAMPLES_PER_WALL)
      .map(({ margins }) => Math.max(-1, Math.min(1, margins[limit] / steepness))),
  );
  const corner = new Wedge(
    walls.map(({ normal, offset }, j) => ({ normal, offset: offset + Math.min(0, median(shifts[j])) })),
  );
  const roughness = Math.max(
    ...shifts.map((own) => SIGMA_PER_DEVIATION * median(own.map((shift) => Math.abs(shift - median(own))))),
  );
  const misses = shifts.map((own) => median(own.map(Math.abs)));
  const most = Math.max(...misses);
  return {
    region: {
      ...regionAround(limit, corner.tip, normals),
      corner,
      roughness,
      isFlat: most < ON_BOUNDARY / 4,
      bendsAway: most > ON_BOUNDARY,
    },
    worst: most > FALSE_WALL + 2 * task.noise[limit] ? walls[misses.indexOf(most)] : undefined,
  };
}
