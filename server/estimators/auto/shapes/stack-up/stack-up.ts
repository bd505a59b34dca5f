// Failure that lies in no one direction, but in many effects that add up, as leakages or squares do. It only steers.
import { normalTail } from '../../../../stats/normal';
import type { Random } from '../../../../stats/random';
import { clamp, sum } from '../../../../stats/summary';
import { addTo, dot, type Vector } from '../../../../stats/vectors';
import type { Point } from '../../../problem';
import type { Body, Density, Space } from '../shape';
import { CELL_CENTRES, cellOf, meanOf, SumDensity } from './density';

export interface Terms {
  variables: number[];
  /** Among the variables. Without them, each variable is an axis. */
  axes?: Vector[];
  /** The harm that each axis does, in each of its cells. */
  tables: Float64Array[];
}

/** A close layer and a wide one. Blurs are in units that change the rate by a factor of e. */
const LAYERS = [
  { perMisfit: 1, leastBlur: 0.2 },
  { perMisfit: 2, leastBlur: 1 },
];
/** See `bestAcross`. */
const POWER_OF_CHANCE = 0.4;
/** In the same units: a failure that the fit misses by no more is its own. */
const WITHIN = 2;
/** A scout is drawn in until it uses no more of the room than this. */
const CLEARANCE = 0.7;

export class StackUp implements Body {
  readonly space: Space = this;
  private readonly tables: Float64Array[];
  private readonly room: number;
  private readonly sharp: SumDensity;

  /** The circuit fails where the harm is above `limitOfHarm`, give or take `misfit`. */
  constructor(
    readonly limit: number,
    private readonly terms: Terms,
    limitOfHarm: number,
    private readonly misfit = 0,
  ) {
    const means = terms.tables.map(meanOf);
    this.tables = terms.tables.map((table, i) => table.map((value) => value - means[i]));
    this.room = limitOfHarm - sum(means);
    this.sharp = new SumDensity(this.tables, this.room, (missing) => Number(missing < 0));
  }

  get probability(): number {
    return this.room > 0 ? this.sharp.probability : NaN;
  }

  /** By how much the logarithm of the rate changes with a unit of harm. */
  get steepness(): number {
    return this.sharp.steepness;
  }

  layers(): [Density, Density] {
    const [close, wide] = LAYERS.map(({ perMisfit, leastBlur }) => {
      const blur = Math.hypot(perMisfit * this.misfit, leastBlur / this.steepness);
      const chance = (missing: number): number => normalTail(missing / blur) ** POWER_OF_CHANCE;
      return new SumDensity(this.tables, this.room, chance);
    });
    return [close, wide];
  }

  holds(point: Point): boolean {
    return this.steepness * this.excessAt(point) > -WITHIN;
  }

  drawFailure(dimension: number, random: Random): Point {
    return this.move(random.point(dimension), this.sharp.draw(random));
  }

  /** The harm above its limit. */
  excessAt(point: Point): number {
    return sum(this.harmsOf(this.coordinatesOf(point))) - this.room;
  }

  /** It shrinks the coordinates that do most harm. */
  drawIn(point: Point): void {
    let coordinates = this.coordinatesOf(point);
    for (let step = 0; step < 100; step++) {
      const harms = this.harmsOf(coordinates);
      if (sum(harms) < CLEARANCE * this.room - 2 * this.misfit) break;
      const most = Math.max(...harms);
      coordinates = coordinates.map((y, i) => (harms[i] > most / 2 ? 0.9 * y : y));
    }
    this.move(point, coordinates);
  }

  coordinatesOf(point: Point): number[] {
    const { variables, axes } = this.terms;
    const own = Float64Array.from(variables, (i) => point[i]);
    return axes ? axes.map((axis) => dot(axis, own)) : [...own];
  }

  move(point: Point, coordinates: number[]): Point {
    const { variables, axes } = this.terms;
    const own = axes?.reduce(
      (total, axis, i) => addTo(total, axis, coordinates[i]),
      new Float64Array(variables.length),
    );
    variables.forEach((i, v) => (point[i] = (own ?? coordinates)[v]));
    return point;
  }

  private harmsOf(coordinates: number[]): number[] {
    return coordinates.map((y, i) => {
      const cell = clamp(cellOf(y), 1, CELL_CENTRES.length - 2);
      const [table, width] = [this.tables[i], CELL_CENTRES[cell + 1] - CELL_CENTRES[cell - 1]];
      if (table[cell] === table[cell + 1] || table[cell] === table[cell - 1]) return table[cell];
      return table[cell] + ((y - CELL_CENTRES[cell]) * (table[cell + 1] - table[cell - 1])) / width;
    });
  }
}
