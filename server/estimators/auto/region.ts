import { sigmaOf } from '../../stats/normal';
import { distance, dot, norm, unit, type Vector } from '../../stats/vectors';
import type { Point } from '../problem';
import type { Shape } from './shapes/shape';
import type { Plane, Wedge } from './wedge';

/** One way to fail. */
export interface Region {
  limit: number;
  /** Its likeliest failing point, as far as the search got, and the unit vector towards it. */
  centre: Point;
  direction: Vector;
  /** The normals of the boundary that the search met; they span the directions that matter. */
  normals: Vector[];
  /** How far out along `direction` a typical sample starts to fail, and the spread of that between samples. */
  offset: number;
  roughness: number;
  /** Its boundary was seen to be a plane. */
  isFlat: boolean;
  /** Its margin runs through the boundary, rather than jumping there. */
  isSmooth: boolean;
  /** Where failure needs several conditions at once. */
  corner?: Wedge;
  /** Failures lie just outside the corner's walls too, so samples must not keep within those. */
  leaks?: boolean;
  /** Typical samples fail only well beyond its centre. A stack-up may then say where. */
  bendsAway?: boolean;
  shape?: Shape;
  /** Roughly, where its distance does not tell. */
  rate?: number;
}

/** Centres closer than this are one region: samples around either reach the other. */
const SAME_REGION = 1.5;
/** Planes that are known to differ are kept apart down to this. */
export const SAME_PLANE = 0.5;
/** A centre this far behind a known boundary lies inside that region. */
const WELL_INSIDE = 0.5;
/** A failure this far towards a region's walls is taken to be that region's. */
export const NEARLY_INSIDE = 0.9;
/** With more acting variables than this a gradient is dear, and a search takes as few as it can. */
export const FEW = 24;

/** Nominal passes, so no boundary lies behind it. */
export const LEAST_OFFSET = 0.1;

/** A region whose boundary is taken to be square to its centre until it is measured. */
export function regionAround(limit: number, centre: Point, normals: Vector[]): Region {
  const [direction, offset] = [unit(centre), norm(centre)];
  return { limit, centre, direction, normals, offset, roughness: 0, isFlat: false, isSmooth: true };
}

/** The distance of a flat boundary that is as likely as the region. */
export function depthOf({ offset, roughness, corner, rate }: Region): number {
  if (rate !== undefined) return sigmaOf(Math.max(1e-300, rate));
  return (corner ? sigmaOf(Math.max(1e-300, corner.probability)) : offset) / Math.hypot(1, roughness);
}

/** The region is taken to lie beyond all of these. */
export function wallsOf({ corner, direction, offset }: Region): Plane[] {
  return corner?.walls ?? [{ normal: direction, offset }];
}

export function isInside(point: Point, region: Region, share = 1): boolean {
  return wallsOf(region).every(({ normal, offset }) => dot(point, normal) > share * offset);
}

export function regionAt(point: Point, regions: Region[], within = SAME_REGION): Region | undefined {
  return regions.find(({ centre }) => distance(centre, point) < within);
}

/** A search that ends short of its goal leaves a centre that lies inside a known region, and says nothing new. */
export function encloses(known: Region, { centre }: Region): boolean {
  return (
    norm(centre) > norm(known.centre) &&
    wallsOf(known).every(({ normal, offset }) => dot(centre, normal) > offset + WELL_INSIDE)
  );
}

/** The strongest first. */
export function actingVariables(normals: Vector[], least = 1e-3): number[] {
  const weights = new Map<number, number>();
  for (const normal of normals) {
    normal.forEach(
      (weight, i) =>
        Math.abs(weight) > least && weights.set(i, Math.max(weights.get(i) ?? 0, Math.abs(weight))),
    );
  }
  return [...weights].sort(([, a], [, b]) => b - a).map(([i]) => i);
}

export function isToothed({ shape, rate }: Region): boolean {
  return shape !== undefined && rate !== undefined;
}

export function isDear({ normals }: Pick<Region, 'normals'>): boolean {
  return actingVariables(normals).length > FEW;
}
