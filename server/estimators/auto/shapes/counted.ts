// Failure that takes some number of bad cells among many. The cells are independent once their common term is given.
import { normalTail } from '../../../stats/normal';
import type { Random } from '../../../stats/random';
import type { Vector } from '../../../stats/vectors';
import type { Point } from '../../problem';
import { drawBetween, GridDensity, type Axis } from './grid';
import { spanOf, type Body, type Density, type Space } from './shape';

/** It is bad outside these, less `pull` times the common term. */
export interface Cell {
  direction: Vector;
  low: number;
  high: number;
}

export interface Cells {
  limit: number;
  /** Orthonormal, with the common term. */
  cells: Cell[];
  /** A zero vector if there is none. */
  common: Vector;
  pull: number;
  /** So many must be bad. */
  bad: number;
  /** In sigmas: how far a real cell may be off its limits. */
  roughness: number;
}

const COMMON: Axis = { from: -8, width: 0.1, count: 160 };
/** In sigmas, beside the roughness: the layers take cells for bad so much sooner, and scouts keep this far off. */
const SLACK = { close: 0.03, wide: 0.35 };

export class Counted implements Body {
  readonly limit: number;
  readonly space: Space;
  readonly probability: number;

  constructor(
    private readonly own: Cells,
    readonly unseen = 0,
  ) {
    this.limit = own.limit;
    this.space = spanOf([own.common, ...own.cells.map(({ direction }) => direction)]);
    this.probability = this.densityWith(0).total;
  }

  layers(): [Density, Density] {
    const { roughness } = this.own;
    return [this.densityWith(SLACK.close + roughness), this.densityWith(SLACK.wide + 2 * roughness)];
  }

  holds(point: Point): boolean {
    return this.badAmong(this.space.coordinatesOf(point), SLACK.wide).length >= this.own.bad;
  }

  drawIn(point: Point): void {
    const coordinates = this.space.coordinatesOf(point);
    const slack = SLACK.wide + 2 * this.own.roughness;
    for (const c of this.badAmong(coordinates, slack).slice(this.own.bad - 1)) {
      const [low, high] = this.limitsAt(coordinates[0], slack)[c];
      coordinates[c + 1] = Math.min(high, Math.max(low, coordinates[c + 1]));
    }
    this.space.move(point, coordinates);
  }

  /** The true distribution among the dies with enough cells that are bad, or within `slack` of it. */
  densityWith(slack: number): Density & { total: number } {
    const { bad } = this.own;
    const common = new GridDensity(COMMON, (z) => this.chancesAt(z, slack)[0][bad]);
    return {
      total: common.total,
      draw: (random: Random): number[] => {
        const [z] = common.draw(random);
        const chances = this.chancesAt(z, slack);
        let missing = bad;
        const drawn = this.limitsAt(z, slack).map(([low, high], c) => {
          const [below, above] = [normalTail(-low), normalTail(high)];
          const ifBad = chances[c + 1][Math.max(0, missing - 1)] / chances[c][missing];
          const [choice, share] = [random.uniform() / ifBad, 1 - random.uniform()];
          if (choice >= below + above) return drawBetween(low, high, share);
          missing = Math.max(0, missing - 1);
          return choice < above ? drawBetween(high, Infinity, share) : drawBetween(-Infinity, low, share);
        });
        return [z, ...drawn];
      },
      logRatio: (coordinates: number[]): number =>
        this.badAmong(coordinates, slack).length >= bad && common.logRatio(coordinates) > -Infinity
          ? -Math.log(common.total)
          : -Infinity,
    };
  }

  private badAmong([z, ...values]: number[], slack: number): number[] {
    return this.limitsAt(z, slack).flatMap(([low, high], c) =>
      values[c] < low || values[c] > high ? c : [],
    );
  }

  /** The common term counts as the centre of its cell of the grid, so that the density is exact. */
  private limitsAt(z: number, slack: number): number[][] {
    const shift =
      this.own.pull * (COMMON.from + (Math.floor((z - COMMON.from) / COMMON.width) + 0.5) * COMMON.width);
    return this.own.cells.map(({ low, high }) => [
      low + slack - shift,
      Math.max(low + slack, high - slack) - shift,
    ]);
  }

  /** `[c][k]`: the chance that at least `k` of the cells from `c` on are bad. */
  private chancesAt(z: number, slack: number): number[][] {
    const rows = [Array.from({ length: this.own.bad + 1 }, (_, k) => Number(k === 0))];
    for (const [low, high] of this.limitsAt(z, slack).reverse()) {
      const [isBad, later] = [normalTail(-low) + normalTail(high), rows.at(-1)!];
      rows.push(later.map((chance, k) => (k === 0 ? 1 : isBad * later[k - 1] + (1 - isBad) * chance)));
    }
    return rows.reverse();
  }
}
