// A density in one coordinate that is the true one, reweighted cell by cell.
import { normalTail, sigmaOf } from '../../../stats/normal';
import type { Random } from '../../../stats/random';
import type { Density } from './shape';

export interface Axis {
  from: number;
  width: number;
  count: number;
}

export class GridDensity implements Density {
  private readonly weights: Float64Array;
  private readonly cumulative: Float64Array;

  /** `weightAt` is asked at the centre of each cell. */
  constructor(
    private readonly axis: Axis,
    weightAt: (place: number) => number,
  ) {
    this.weights = Float64Array.from({ length: axis.count }, (_, cell) => weightAt(this.edge(cell + 0.5)));
    let total = 0;
    this.cumulative = this.weights.map(
      (weight, cell) => (total += weight * massBetween(this.edge(cell), this.edge(cell + 1))),
    );
  }

  /** The mean of the weight over the true distribution. */
  get total(): number {
    return this.cumulative.at(-1)!;
  }

  draw(random: Random): number[] {
    const share = random.uniform() * this.total;
    const cell = this.cumulative.findIndex((upTo) => upTo > share);
    return [drawBetween(this.edge(cell), this.edge(cell + 1), 1 - random.uniform())];
  }

  logRatio([place]: number[]): number {
    return Math.log((this.weights[Math.floor((place - this.axis.from) / this.axis.width)] ?? 0) / this.total);
  }

  private edge(cell: number): number {
    return this.axis.from + cell * this.axis.width;
  }
}

/** It is reckoned on the side on which the tails keep their digits. */
export function massBetween(low: number, high: number): number {
  return low + high < 0 ? massBetween(-high, -low) : normalTail(low) - normalTail(high);
}

/** The standard normal that has `share` of the mass between the two ends on its outer side. */
export function drawBetween(low: number, high: number, share: number): number {
  if (low + high < 0) return -drawBetween(-high, -low, share);
  return Math.min(high, Math.max(low, sigmaOf(normalTail(high) + share * massBetween(low, high))));
}
