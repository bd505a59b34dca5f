// A failure that is no plane or corner brings its own sampling density. Like them, it only steers.
import type { Random } from '../../../stats/random';
import { addTo, dot, type Vector } from '../../../stats/vectors';
import type { Point } from '../../problem';

/** Some orthonormal directions. */
export interface Space {
  coordinatesOf(point: Point): number[];
  /** Gives a point these coordinates, in place. */
  move(point: Point, coordinates: number[]): Point;
}

export interface Density {
  draw(random: Random): number[];
  /** The logarithm of its density over the true one. */
  logRatio(coordinates: number[]): number;
}

export interface Shape {
  readonly space: Space;
  readonly probability: number;
  /** A close fit, and a wider one that bounds the weights where that is wrong. */
  layers(): [close: Density, wide: Density];
}

/** A shape that stands in for regions without number. */
export interface Body extends Shape {
  readonly limit: number;
  /** The part of its rate that it may leave out. */
  readonly unseen?: number;
  /** Whether a failure is one of its own, give or take its misfit. */
  holds(point: Point): boolean;
  /** Moves a point, in place, until it is clear of the failure. */
  drawIn(point: Point): void;
}

export function spanOf(directions: Vector[]): Space {
  return {
    coordinatesOf: (point) => directions.map((direction) => dot(point, direction)),
    move: (point, coordinates) =>
      directions.reduce((moved, along, i) => addTo(moved, along, coordinates[i] - dot(moved, along)), point),
  };
}
