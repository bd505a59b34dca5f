import { distance, dot, norm, type Vector } from '../../stats/vectors';
import type { Point } from '../problem';

/** One way to fail. */
export interface Region {
  limit: number;
  /** Its likeliest failing point, as far as the search got. */
  centre: Point;
  /** The normals of the boundary that the search met; they span the directions that matter. */
  normals: Vector[];
  /** How far out along `centre` a typical sample starts to fail, and the spread of that between samples. */
  offset: number;
  roughness: number;
}

/** Centres closer than this are one region: samples around either reach the other. */
const SAME_REGION = 1.5;
/** With more acting variables than this a gradient is dear, and a search takes as few as it can. */
export const FEW = 24;

/** A region whose boundary is taken to be flat until it is measured. */
export function flatRegion(limit: number, centre: Point, normals: Vector[]): Region {
  return { limit, centre, normals, offset: norm(centre), roughness: 0 };
}

/** The distance of a flat boundary that is as likely as the region. */
export function depthOf({ offset, roughness }: Region): number {
  return offset / Math.hypot(1, roughness);
}

export function regionAt(point: Point, regions: Region[]): Region | undefined {
  return regions.find(({ centre }) => distance(centre, point) < SAME_REGION);
}

/** A search that ends short of its goal leaves a centre that lies inside a known region, and says nothing new. */
export function encloses(known: Region, { centre }: Region): boolean {
  const radius = norm(known.centre);
  return norm(centre) > radius && dot(centre, known.centre) / radius > Math.min(radius, known.offset) + 0.5;
}

/** The strongest first. */
export function actingVariables(normals: Vector[]): number[] {
  const weights = new Map<number, number>();
  for (const normal of normals) {
    normal.forEach(
      (weight, i) =>
        Math.abs(weight) > 1e-3 && weights.set(i, Math.max(weights.get(i) ?? 0, Math.abs(weight))),
    );
  }
  return [...weights].sort(([, a], [, b]) => b - a).map(([i]) => i);
}
