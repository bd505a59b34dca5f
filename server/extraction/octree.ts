// Groups facets into cells, and decides which pairs of cells are far enough apart for an expansion.
import { centreOf, facetCount, isInterface, radiusOf, type Facets, type Point } from './facets';

const LEAF_SIZE = 64;
/** Two cells are far apart when their radii add up to less than this share of their distance. */
const OPENING = 0.6;
/** A displaced geometry keeps the nominal decisions up to here, so that its error changes smoothly. */
const DISPLACED_OPENING = OPENING + 0.15;

/** It holds the facets from `start` up to `end`, in the tree's order. */
export interface Cell {
  start: number;
  end: number;
  parent: number;
  children: number[];
}

export interface Octree {
  /** Parents come before their children. */
  cells: Cell[];
  /** For each place in the tree's order, the facet's original index. */
  order: number[];
}

export interface Ball {
  centre: Point;
  /** Holds the cell's charge. */
  sourceRadius: number;
  /** Holds the points at which its equations are tested. */
  targetRadius: number;
  /** How many times further away than usual its far sources must be. */
  caution: number;
}

/** For each target cell, its source cells. */
export interface Interactions {
  far: number[][];
  near: number[][];
}

export function buildOctree(facets: Facets): Octree {
  const centres = Array.from({ length: facetCount(facets) }, (_, index) => centreOf(facets, index));
  const cells: Cell[] = [];
  const order: number[] = [];
  const addCell = (members: number[], parent: number): number => {
    const cell: Cell = { start: order.length, end: order.length + members.length, parent, children: [] };
    const index = cells.push(cell) - 1;
    const octants = members.length > LEAF_SIZE ? split(members, centres) : [];
    if (octants.length > 1) cell.children = octants.map((octant) => addCell(octant, index));
    else for (const member of members) order.push(member);
    return index;
  };
  addCell([...centres.keys()], -1);
  return { cells, order };
}

/** `facets` are in the tree's order. Cells with an interface take `interfaceCaution`. */
export function enclose(cells: Cell[], facets: Facets, interfaceCaution: number): Ball[] {
  const centres = Array.from({ length: facetCount(facets) }, (_, index) => centreOf(facets, index));
  return cells.map(({ start, end }) => {
    const { middle } = boxAround(centres.slice(start, end));
    const ball = { centre: middle, sourceRadius: 0, targetRadius: 0, caution: 1 };
    for (let facet = start; facet < end; facet++) {
      const toCentre = distance(centres[facet], middle);
      const toRim = toCentre + radiusOf(facets, facet);
      ball.sourceRadius = Math.max(ball.sourceRadius, toRim);
      ball.targetRadius = Math.max(ball.targetRadius, isInterface(facets, facet) ? toRim : toCentre);
      if (isInterface(facets, facet)) ball.caution = interfaceCaution;
    }
    return ball;
  });
}

export function findInteractions(cells: Cell[], nominal: Ball[], actual: Ball[]): Interactions {
  const far = cells.map((): number[] => []);
  const near = cells.map((): number[] => []);
  const visit = (target: number, source: number): void => {
    const targets = cells[target].children,
      sources = cells[source].children;
    if (
      opening(nominal[target], nominal[source]) < OPENING &&
      opening(actual[target], actual[source]) < DISPLACED_OPENING
    )
      far[target].push(source);
    else if (targets.length + sources.length === 0) near[target].push(source);
    else if (
      sources.length === 0 ||
      (targets.length > 0 && nominal[target].targetRadius > nominal[source].sourceRadius)
    )
      for (const child of targets) visit(child, source);
    else for (const child of sources) visit(target, child);
  };
  visit(0, 0);
  return { far, near };
}

function opening(target: Ball, source: Ball): number {
  return (
    (target.caution * (target.targetRadius + source.sourceRadius)) / distance(target.centre, source.centre)
  );
}

/** Short sides are not halved, which keeps the cells of long wires round. */
function split(members: number[], centres: Point[]): number[][] {
  const { middle, sides } = boxAround(members.map((member) => centres[member]));
  const axes = [0, 1, 2].filter((axis) => sides[axis] > 0.7 * Math.max(...sides));
  const octants = Array.from({ length: 8 }, (): number[] => []);
  for (const member of members)
    octants[axes.reduce((octant, axis) => 2 * octant + Number(centres[member][axis] > middle[axis]), 0)].push(
      member,
    );
  return octants.filter((octant) => octant.length > 0);
}

function boxAround(points: Point[]): { middle: Point; sides: number[] } {
  const low = [...points[0]],
    high = [...points[0]];
  for (const point of points)
    for (let axis = 0; axis < 3; axis++) {
      low[axis] = Math.min(low[axis], point[axis]);
      high[axis] = Math.max(high[axis], point[axis]);
    }
  return {
    middle: low.map((least, axis) => (least + high[axis]) / 2) as Point,
    sides: low.map((least, axis) => high[axis] - least),
  };
}

function distance(a: Point, b: Point): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}
