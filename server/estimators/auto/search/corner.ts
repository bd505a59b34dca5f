// Failure that needs several conditions at once. The margin's tangent plane at a point that still passes is a wall
// that every failure lies beyond, so walls are collected until the nearest point beyond them all is on the boundary.
import { median } from '../../../stats/summary';
import { dot, norm } from '../../../stats/vectors';
import type { Steps } from '../../problem';
import { sampleAt } from '../../steps';
import { actingVariables, regionAround, type Region } from '../region';
import { nearestBeyond, Wedge } from '../wedge';
import { HORIZON } from './boundary';
import type { SearchTask } from './noise';
import { marginSlope } from './slope';
import { SAME_WALL, wallAt, type Wall } from './wall';

const MOST_STEPS = 9;
/** In sigmas. */
const ON_BOUNDARY = 0.1;
const WELL_WITHIN = 1;
const SAMPLES_PER_WALL = 7;
/** One failure beside the walls may be another region's. */
const BESIDE = { samples: 20, failures: 2 };
/** A wall that real samples miss by more sigmas than this was measured across a kink. */
const FALSE_WALL = 0.25;
/** The sigma of a normal distribution, in median deviations. */
const SIGMA_PER_DEVIATION = 1.5;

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
  for (let step = 0; step < MOST_STEPS; step++) {
    const { point, pushes } = nearestBeyond(walls);
    if (!(norm(point) < reach)) return 'beyond';
    if (norm(point) === 0) return undefined;
    const active = walls.filter((_, i) => pushes[i] > 0);
    const sample = yield* sampleAt(point);
    const margin = sample.margins[limit];
    const tolerance =
      (ON_BOUNDARY + 3 * task.noise[limit]) * Math.min(...active.map(({ steepness }) => steepness));
    // Beside a very steep wall, any margin looks small.
    if (Math.abs(margin) < tolerance && (margin < 0 || (yield* failsWithin(active, limit)))) {
      const { region, worst } = yield* settled(task, limit, active);
      if (!worst || step >= MOST_STEPS - 2) return region;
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

function* failsWithin(walls: Wall[], limit: number): Steps<boolean> {
  const { point } = nearestBeyond(
    walls.map(({ normal, offset }) => ({ normal, offset: offset + WELL_WITHIN })),
  );
  return (yield* sampleAt(point)).margins[limit] < 0;
}

function* failsBeside(task: SearchTask, limit: number, corner: Wedge, roughness: number): Steps<boolean> {
  const by = ON_BOUNDARY + 3 * roughness + 4 * task.noise[limit];
  const { walls } = corner;
  const points = task.random.points(BESIDE.samples, task.dimension);
  const samples = yield points.map((point, s) =>
    corner.place(
      point,
      walls.map((_, j) => (j === s % walls.length ? -by : by)),
    ),
  );
  return samples.filter(({ margins }) => margins[limit] < 0).length >= BESIDE.failures;
}

/** Measures each wall where it alone decides, with the other variables astray as in a real sample. */
export function* settled(
  task: SearchTask,
  limit: number,
  walls: Wall[],
): Steps<{ region: Region; worst?: Wall }> {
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
  const worst = most > FALSE_WALL + 2 * task.noise[limit] ? walls[misses.indexOf(most)] : undefined;
  const leaks = !worst && (yield* failsBeside(task, limit, corner, roughness));
  return {
    region: {
      ...regionAround(limit, corner.tip, normals),
      corner,
      roughness,
      leaks,
      isFlat: !leaks && most < ON_BOUNDARY / 4,
      bendsAway: most > ON_BOUNDARY,
    },
    worst,
  };
}
