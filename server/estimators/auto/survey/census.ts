// Failure that takes two or three bad cells among many, or cells that share a die-wide term, has too many regions to
// list. With that term and all but one of the bad cells held still, the cells can be listed instead.
import { median } from '../../../stats/summary';
import { dot, norm, orthonormal, plus, scaled, unit, type Vector } from '../../../stats/vectors';
import { fails, type Point, type Steps } from '../../problem';
import { inParallel, moved, sampleAt } from '../../steps';
import { BLANK, relevantIn, type Chart } from '../chart';
import { actingVariables, depthOf, wallsOf, type Region } from '../region';
import { crossRay } from '../search/boundary';
import { regionAcross } from '../search/design-point';
import { searchTaskWith, type SearchTask } from '../search/noise';
import { marginSlope } from '../search/slope';
import { SAME_WALL, wallAt } from '../search/wall';
import { Counted, type Cell } from '../shapes/counted';
import { spanOf } from '../shapes/shape';
import type { Plane } from '../wedge';
import type { Atlas, Revision } from './atlas';

/** So many walls of different cells must have been met, and they must be this share of all. */
const LEAST_WALLS = 4;
const MOST_WALLS = 0.75;
/** A variable with this weight in every wall is common to them, and with the second they have a common term. */
const COMMON = { variable: 0.04, term: 0.2 };
/** As a cosine: the walls of different cells are square to within this. */
const SQUARE = 0.15;
/** In sigmas: a cell is held so far beyond its wall, where it never decides. */
const HELD = 3;
const MOST_GROUPS = 3;
const CHECK = { samples: 24, failing: 0.6 };

interface Pattern {
  limit: number;
  /** The likeliest region, and the walls of all. */
  first: Region;
  walls: Plane[];
  /** A zero vector if there is none. */
  common: Vector;
}

export function isCensusDue(atlas: Atlas): boolean {
  return patternIn(atlas) !== undefined;
}

function patternIn({ relevant, tried, bodies }: Atlas): Pattern | undefined {
  if (tried.includes('census') || bodies.length >= MOST_GROUPS || relevant.length < 2) return undefined;
  const ranked = relevant.filter(({ rate }) => !rate).sort((a, b) => depthOf(a) - depthOf(b));
  for (const first of ranked.slice(0, LEAST_WALLS)) {
    const alike = ranked.filter(
      (region) => region.limit === first.limit && wallsOf(region).length === wallsOf(first).length,
    );
    const all = [first, ...alike].flatMap(wallsOf);
    const shared = all[0].normal.map((weight, i) =>
      all.every(({ normal }) => normal[i] * Math.sign(weight) > COMMON.variable) ? weight : 0,
    );
    const common = norm(shared) > COMMON.term ? unit(shared) : scaled(shared, 0);
    if (!first.corner && norm(common) === 0) continue;
    const met = all.filter(
      (wall, i) => all.findIndex(({ normal }) => dot(normal, wall.normal) > SAME_WALL) === i,
    );
    // A wall that was measured across a kink belongs to two cells, and has the variables of both.
    const walls: Plane[] = [];
    for (const wall of met.toSorted(
      (a, b) => actingVariables([a.normal]).length - actingVariables([b.normal]).length,
    )) {
      const cosines = walls.map(({ normal }) =>
        dot(ownPartOf(normal, common), ownPartOf(wall.normal, common)),
      );
      if (cosines.every((cosine) => Math.abs(cosine) < SQUARE || cosine < -SAME_WALL)) walls.push(wall);
    }
    const isClean = wallsOf(first).every((own) => walls.some(({ normal }) => normal === own.normal));
    if (isClean && walls.length >= Math.max(LEAST_WALLS, MOST_WALLS * met.length))
      return { limit: first.limit, first, walls, common };
  }
  return undefined;
}

function ownPartOf(normal: Vector, common: Vector): Vector {
  return unit(plus(normal, common, -dot(normal, common)));
}

/** Puts the counted failure in the atlas, in the place of the regions that it explains, if the circuit bears it out. */
export function* takeCensus(
  atlas: Atlas,
  list: (task: SearchTask, chart: Chart) => Steps<Revision<unknown>>,
): Steps<boolean> {
  const { task } = atlas;
  const { limit, first, walls, common } = patternIn(atlas)!;
  atlas.tried.push('census');
  task.report('Listing the cells');
  // Where the common term is likeliest to fail, other cells are often bad too, and blur each one's wall.
  const level = dot(first.centre, common) / 2;
  const pull = median(
    walls.map(({ normal }) => dot(normal, common) / dot(normal, ownPartOf(normal, common))),
  );
  const atLevel = ({ normal, offset }: Plane): Plane => {
    const own = ownPartOf(normal, common);
    return { normal: own, offset: (offset - level * dot(normal, common)) / dot(normal, own) };
  };
  const held = (yield* inParallel(
    wallsOf(first)
      .slice(1)
      .map((wall) => remeasured(task, first, wall)),
  )).map(atLevel);
  const space = spanOf([common, ...held.map(({ normal }) => normal)]);
  const hold = (point: Point): Point =>
    space.move(point.slice(), [level, ...held.map(({ offset }) => offset + HELD)]);
  const nominal = { ...(yield* sampleAt(hold(task.nominal.point))), point: task.nominal.point };
  if (fails(nominal)) return false;

  // What is found meanwhile is no rate of the circuit's, and decides nothing.
  const heldTask = searchTaskWith(task, { nominal, verdict: undefined, report: () => undefined });
  const others = walls
    .map(atLevel)
    .filter(({ normal }) => held.every((wall) => Math.abs(dot(wall.normal, normal)) < SAME_WALL));
  // A wall's distance is less exact where it was one of several.
  const crossings = yield* moved(
    inParallel(
      others.map(({ normal, offset }) => crossRay(nominal, scaled(normal, offset), limit, offset + HELD)),
    ),
    hold,
  );
  const regions = crossings.flatMap((crossing, i) =>
    'failing' in crossing
      ? { ...regionAcross(heldTask, crossing, limit, [others[i].normal]), isFlat: first.isFlat }
      : [],
  );
  const { chart } = yield* moved(
    list(heldTask, { ...BLANK, regions, tried: ['census', 'separate', 'turned'] }),
    hold,
  );
  const found = relevantIn(chart, heldTask).filter((region) => region.limit === limit && !region.corner);
  const cells = cellsOf([...held, ...found.flatMap(wallsOf)], common, pull * level);
  const roughness = median(found.map((region) => region.roughness)) || 0;
  const counted = new Counted(
    { limit, cells, common, pull, bad: held.length + 1, roughness },
    (held.length + 1) * chart.unseen,
  );
  if (!(counted.probability > 0)) return false;

  const density = counted.densityWith(0);
  const samples = yield task.random
    .points(CHECK.samples, task.dimension)
    .map((point) => counted.space.move(point, density.draw(task.random)));
  if (samples.filter(fails).length < CHECK.failing * CHECK.samples) return false;
  atlas.regions = atlas.regions.filter((region) => region.limit !== limit || !counted.holds(region.centre));
  atlas.bodies.push(counted);
  atlas.unseen = 0;
  // Other words may have cells of their own.
  atlas.tried.splice(atlas.tried.indexOf('census'), 1);
  return true;
}

/** A wall that was met beside others has a little of them, and holding it would move those cells too. */
function* remeasured(task: SearchTask, { corner, limit }: Region, wall: Plane): Steps<Plane> {
  const sample = yield* sampleAt(
    corner!.place(
      corner!.tip,
      corner!.walls.map((own) => (own === wall ? 0 : HELD)),
    ),
  );
  return wallAt(sample, sample.margins[limit], yield* marginSlope(task, sample, limit, {})) ?? wall;
}

/** Opposite walls are one cell's two limits. A wall that the others span is no cell. */
function cellsOf(walls: Plane[], common: Vector, shift: number): Cell[] {
  const cells: Cell[] = [];
  for (const { normal, offset } of walls) {
    const opposite = cells.find(({ direction }) => dot(direction, normal) < -SAME_WALL);
    if (opposite) opposite.low = -offset + shift;
    const known = [...(norm(common) > 0 ? [common] : []), ...cells.map(({ direction }) => direction)];
    const direction = orthonormal([...known, normal], SAME_WALL).at(known.length);
    if (direction) cells.push({ direction, low: -Infinity, high: offset + shift });
  }
  return cells;
}
