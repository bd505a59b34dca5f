// A search that never leaves the region that it starts in, and needs no slope. Each wall is met on the way from a
// point that fails to the likeliest point that the walls so far allow (Kelley's cutting planes).
import { dot, norm, plus, scaled, unit } from '../../../stats/vectors';
import type { Point, Sample, Steps } from '../../problem';
import { inParallel, sampleAt } from '../../steps';
import { actingVariables, regionAround, type Region } from '../region';
import { nearestBeyond, Wedge } from '../wedge';
import { narrow, type Crossing } from './boundary';
import { settled } from './corner';
import type { SearchTask } from './noise';
import { SAME_WALL, wallAcross, type Wall } from './wall';

const MOST_STEPS = 14;
/** In sigmas inside the walls: a goal that keeps clear of their edges, one that tries the tip, and where one wall is measured. */
const DEPTH = { clear: 1, tip: 0.25, face: 2 };
const DEEPER = 1.5;
const ASTRAY = { samples: 4, within: 0.15 };
/** Walls with a lower cosine enclose a sliver, whose tip the least error in a cliff's normal moves far. */
const SLIVER = -0.8;
/** In sigmas. Halving tells a cliff's normal to a few percent. */
const ROUGHNESS_OF_CLIFF = { true: 0.04, rough: 0.08 };

interface Face extends Wall {
  isRemeasured?: boolean;
  isRough?: boolean;
}

/** `first` is the wall at the crossing, if it is known. Nothing, if the walls neither close nor lie beyond `reach`. */
export function* enclose(
  task: SearchTask,
  limit: number,
  start: Crossing,
  reach: number,
  first?: Wall,
): Steps<Region | undefined> {
  let [anchor, depth] = [yield* deeperThan(start.failing, limit), DEPTH.clear];
  first ??= yield* wallAcross(task, start, start.failing.point, limit, []);
  let walls: Face[] = first ? [first] : [];
  for (let step = 0; step < MOST_STEPS && walls.length > 0; step++) {
    if (walls.some((a) => a.steepness === 0 && walls.some((b) => dot(a.normal, b.normal) < SLIVER))) break;
    const { point: tip, pushes } = nearestBeyond(walls);
    const active = walls.filter((_, i) => pushes[i] > 0);
    if (active.length === 0) break;
    if (norm(tip) > reach + DEPTH.clear) return regionBeyond(limit, active);
    const goal = yield* sampleAt(
      nearestBeyond(walls.map(({ normal, offset }) => ({ normal, offset: offset + depth }))).point,
    );
    if (goal.margins[limit] >= 0) {
      const crossing = yield* narrow({ passing: goal, failing: anchor }, limit);
      const inwards = scaled(unit(plus(anchor.point, goal.point, -1)), norm(anchor.point));
      const wall = yield* wallAcross(
        task,
        crossing,
        inwards,
        limit,
        actingVariables(walls.map(({ normal }) => normal)),
      );
      if (!wall) break;
      walls = [...walls.filter(({ normal }) => dot(normal, wall.normal) < SAME_WALL), wall];
    } else if (depth === DEPTH.clear) {
      [anchor, depth] = [yield* deeperThan(goal, limit), DEPTH.tip];
    } else {
      const faces = yield* inParallel(active.map((_, j) => faceOf(task, limit, active, j)));
      const kept = faces.filter((face) => 'normal' in face);
      if (faces.every((face, j) => 'normal' in face && face.normal === active[j].normal))
        return yield* regionWithin(task, limit, kept);
      walls = kept.filter(({ normal }, j) =>
        kept.slice(0, j).every((other) => dot(normal, other.normal) < SAME_WALL),
      );
      if (walls.length > 0) continue;
      // It fails well short of its walls, which were measured across an edge or far from here.
      start = yield* narrow({ passing: task.nominal, failing: faces[0] as Sample }, limit);
      [anchor, depth] = [yield* deeperThan(start.failing, limit), DEPTH.clear];
      const wall = yield* wallAcross(task, start, start.failing.point, limit, []);
      walls = wall ? [wall] : [];
    }
  }
  return undefined;
}

/** Walls that are met on the way to a point on the boundary would all be met at their edges. */
function* deeperThan(failing: Sample, limit: number): Steps<Sample> {
  const deeper = yield* sampleAt(scaled(failing.point, DEEPER));
  return deeper.margins[limit] < 0 ? deeper : failing;
}

/** A wall as it stands near the tip, well clear of the others. Or else a sample that fails outside it. */
function* faceOf(task: SearchTask, limit: number, walls: Face[], j: number): Steps<Face | Sample> {
  const [wedge, wall] = [new Wedge(walls), walls[j]];
  if (wedge.walls.length < walls.length) return wall;
  const at = (depth: number, point = wedge.tip, clear = DEPTH.face): Point =>
    wedge.place(
      point,
      walls.map((_, i) => (i === j ? depth : clear)),
    );
  const [outside, inside] = yield [at(-DEPTH.clear), at(DEPTH.clear)];
  if (outside.margins[limit] < 0) return outside;
  if (inside.margins[limit] >= 0) return wall;
  const crossing = yield* narrow({ passing: outside, failing: inside }, limit);
  const { passing, failing } = crossing;
  const [high, low] = [passing.margins[limit], failing.margins[limit]];
  const share = wall.steepness > 0 && Number.isFinite(low) ? high / (high - low) : 0.5;
  const offset = dot(wall.normal, plus(scaled(passing.point, 1 - share), failing.point, share));
  if (wall.steepness > 0) return { ...wall, offset };

  // A cliff's normal is only right if the cliff is in the same place with the other variables astray.
  const astray = task.random.points(ASTRAY.samples, task.dimension);
  const sides = yield astray.flatMap((point, i) =>
    [-1, 1].map((side) =>
      at(offset - wall.offset + side * ASTRAY.within, point, DEPTH.face * (i % 2 === 0 ? 0.4 : 1.6)),
    ),
  );
  const isTrue = sides.every(({ margins }, i) => margins[limit] < 0 === (i % 2 === 1));
  if (isTrue || wall.isRemeasured) return { ...wall, offset, isRough: !isTrue };
  const inwards = scaled(unit(plus(inside.point, outside.point, -1)), Math.max(DEPTH.face, offset));
  const turned = yield* wallAcross(task, crossing, inwards, limit, actingVariables([wall.normal]));
  return turned ? { ...turned, isRemeasured: true } : { ...wall, offset, isRough: true };
}

function* regionWithin(task: SearchTask, limit: number, walls: Face[]): Steps<Region | undefined> {
  if (!(norm(nearestBeyond(walls).point) > 0)) return undefined;
  if (walls.every(({ steepness }) => steepness > 0)) return (yield* settled(task, limit, walls)).region;
  return {
    ...regionBeyond(limit, walls),
    roughness: ROUGHNESS_OF_CLIFF[walls.some(({ isRough }) => isRough) ? 'rough' : 'true'],
  };
}

function regionBeyond(limit: number, walls: Wall[]): Region {
  const wedge = new Wedge(walls);
  const normals = walls.map(({ normal }) => normal);
  return {
    ...regionAround(limit, nearestBeyond(walls).point, normals),
    isSmooth: false,
    corner: wedge.walls.length > 1 ? wedge : undefined,
  };
}
