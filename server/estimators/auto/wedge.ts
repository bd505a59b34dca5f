// What lies beyond several planes at once.
import { normalTail, sigmaOf } from '../../stats/normal';
import type { Random } from '../../stats/random';
import { addTo, dot, orthonormal, type Vector } from '../../stats/vectors';
import type { Point } from '../problem';

export interface Plane {
  normal: Vector;
  offset: number;
}

/** The point nearest to the origin that lies beyond all the planes, and how hard each pushes it (Hildreth's iteration). */
export function nearestBeyond(planes: Plane[]): { point: Point; pushes: number[] } {
  const point = new Float64Array(planes[0].normal.length);
  const pushes = planes.map(() => 0);
  for (let sweep = 0; sweep < (planes.length > 1 ? 300 : 1); sweep++) {
    planes.forEach(({ normal, offset }, i) => {
      const push = Math.max(-pushes[i], offset - dot(normal, point));
      pushes[i] += push;
      addTo(point, normal, push);
    });
  }
  return { point, pushes };
}

/**
 * A density within a wedge that is close to the true one. Each coordinate in turn is a normal that is cut off at one
 * wall and drawn towards the later ones (Botev, 2017, with the tilt taken from the tip).
 */
export class Wedge {
  readonly walls: Plane[] = [];
  readonly directions: Vector[];
  readonly tip: Point;
  /** Roughly. It only steers. */
  readonly probability: number;
  /** Each wall's normal in the directions. */
  private readonly rows: number[][];
  private readonly tilts: number[];

  constructor(planes: Plane[]) {
    // A wall that the others already span cannot be given a coordinate of its own.
    for (const plane of planes)
      if (orthonormal([...this.walls, plane].map(({ normal }) => normal)).length > this.walls.length)
        this.walls.push(plane);
    this.directions = orthonormal(this.walls.map(({ normal }) => normal));
    this.rows = this.walls.map(({ normal }) => this.directions.map((direction) => dot(normal, direction)));
    const { point, pushes } = nearestBeyond(this.walls);
    this.tip = point;
    this.tilts = this.rows.map((_, j) =>
      this.rows.reduce((tilt, row, i) => tilt + (i > j ? pushes[i] * row[j] : 0), 0),
    );
    const typical = this.fill(() => 0.5);
    this.probability = Math.min(0.5, Math.exp(-this.logRatio(typical)));
  }

  draw(random: Random): number[] {
    return this.fill(() => 1 - random.uniform());
  }

  /** The logarithm of its density over the true one. */
  logRatio(coordinates: number[]): number {
    let total = 0;
    for (const [j, tilt] of this.tilts.entries()) {
      const edge = this.edge(j, coordinates);
      if (coordinates[j] < edge - 1e-9) return -Infinity;
      total += tilt * coordinates[j] - tilt ** 2 / 2 - Math.log(Math.max(1e-300, normalTail(edge - tilt)));
    }
    return total;
  }

  /** The same walls, nearer to nominal by `slack`. */
  widened(slack: number): Wedge {
    return new Wedge(this.walls.map(({ normal, offset }) => ({ normal, offset: offset - slack })));
  }

  /** The point beyond each wall by its depth that differs from `point` only within the directions. */
  place(point: Point, depths: number[]): Point {
    const coordinates: number[] = [];
    const placed = point.slice();
    this.directions.forEach((direction, j) => {
      coordinates.push(this.edge(j, coordinates) + depths[j] / this.rows[j][j]);
      addTo(placed, direction, coordinates[j] - dot(point, direction));
    });
    return placed;
  }

  private fill(share: () => number): number[] {
    const coordinates: number[] = [];
    for (const [j, tilt] of this.tilts.entries()) {
      const edge = this.edge(j, coordinates);
      coordinates.push(Math.max(edge, tilt + sigmaOf(Math.max(1e-300, share() * normalTail(edge - tilt)))));
    }
    return coordinates;
  }

  /** Where wall `j` stands, given the coordinates before it. */
  private edge(j: number, coordinates: number[]): number {
    const row = this.rows[j];
    let rest = this.walls[j].offset;
    for (let i = 0; i < j; i++) rest -= row[i] * coordinates[i];
    return rest / row[j];
  }
}
