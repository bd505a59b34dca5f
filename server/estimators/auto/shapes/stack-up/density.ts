// The distribution of the failures of a sum of separate terms. A convolution gives the chance that the terms still to
// come add up to what is missing, and each variable in turn is drawn by that chance.
import { normalTail, sigmaOf } from '../../../../stats/normal';
import type { Random } from '../../../../stats/random';
import { clamp, sum } from '../../../../stats/summary';

const CELL = { count: 120, width: 0.125 };
/** Points of the convolution, which reaches this many of the sum's sigmas beyond its mean and its limit. */
const GRID = { points: 800, beyond: 7 };
const TINY = 1e-280;

/** Each variable is cut into cells, of which the outermost are open. A term has one value in each. */
export const CELL_CENTRES = Float64Array.from(
  { length: CELL.count },
  (_, c) => (c + 0.5 - CELL.count / 2) * CELL.width,
);
/** By symmetry, from the outer edge of each cell, so that far cells keep their digits. */
const OUTSIDE = CELL_CENTRES.map((centre, c) =>
  c % (CELL.count - 1) === 0 ? 0 : normalTail(Math.abs(centre) + CELL.width / 2),
);
const MASSES = CELL_CENTRES.map((centre, c) => normalTail(Math.abs(centre) - CELL.width / 2) - OUTSIDE[c]);

export function cellOf(coordinate: number): number {
  return clamp(Math.floor(coordinate / CELL.width + CELL.count / 2), 0, CELL.count - 1);
}

export function meanOf(term: Float64Array): number {
  return sum(term.map((value, c) => value * MASSES[c]));
}

export class SumDensity {
  /** `chances[k]`: that the terms from `k` on exceed each value of the grid. */
  private readonly chances: Float64Array[] = [];
  private readonly least: number;
  private readonly step: number;
  private readonly sigma: number;

  /** The terms have a mean of 0, and fail above `room`. `chance` is that of failing with so much still missing. */
  constructor(
    private readonly terms: Float64Array[],
    private readonly room: number,
    chance: (missing: number) => number,
  ) {
    this.sigma = Math.sqrt(sum(terms.map((term) => meanOf(term.map((value) => value ** 2)))));
    this.least = -Math.min(GRID.beyond * this.sigma, 2 * room);
    this.step = (room - 2 * this.least) / (GRID.points - 1);
    let later = Float64Array.from({ length: GRID.points }, (_, g) =>
      Math.max(TINY, chance(this.least + g * this.step)),
    );
    this.chances[terms.length] = later;
    for (let k = terms.length - 1; k >= 0; k--) this.chances[k] = later = this.convolved(later, terms[k]);
  }

  get probability(): number {
    return this.chanceOf(0, this.room);
  }

  /** How fast the logarithm of that falls as the room grows. */
  get steepness(): number {
    // A sum of two-valued draws falls in steps.
    const span = Math.max(2 * this.step, Math.min(this.sigma, this.room) / 4);
    return Math.log(this.chanceOf(0, this.room - span) / this.chanceOf(0, this.room + span)) / (2 * span);
  }

  draw(random: Random): number[] {
    let missing = this.room;
    return this.terms.map((term, k) => {
      const odds = this.oddsOfCells(k, missing);
      let [cell, left] = [0, random.uniform() * sum(odds)];
      while (cell < CELL.count - 1 && (left -= odds[cell]) >= 0) cell++;
      missing -= term[cell];
      return Math.sign(CELL_CENTRES[cell]) * sigmaOf(OUTSIDE[cell] + MASSES[cell] * (1 - random.uniform()));
    });
  }

  /** The logarithm of its density over the true one. It is exact, whatever the grid's errors. */
  logRatio(coordinates: number[]): number {
    let [missing, total] = [this.room, 0];
    this.terms.forEach((term, k) => {
      const [odds, cell] = [this.oddsOfCells(k, missing), cellOf(coordinates[k])];
      total += Math.log(odds[cell] / MASSES[cell] / sum(odds));
      missing -= term[cell];
    });
    return total;
  }

  private oddsOfCells(k: number, missing: number): Float64Array {
    const odds = MASSES.slice();
    for (let c = 0; c < odds.length; c++) odds[c] *= this.chanceOf(k + 1, missing - this.terms[k][c]);
    return odds;
  }

  private chanceOf(k: number, missing: number): number {
    const place = clamp((missing - this.least) / this.step, 0, GRID.points - 1.000001);
    const g = Math.floor(place);
    return this.chances[k][g] * (1 + g - place) + this.chances[k][g + 1] * (place - g);
  }

  private convolved(later: Float64Array, term: Float64Array): Float64Array<ArrayBuffer> {
    const [result, last] = [new Float64Array(GRID.points), GRID.points - 1];
    term.forEach((value, c) => {
      const shift = clamp(-value / this.step, -GRID.points, GRID.points);
      const whole = Math.floor(shift);
      const [lower, upper] = [MASSES[c] * (1 + whole - shift), MASSES[c] * (shift - whole)];
      for (let g = 0; g <= last; g++) {
        const at = g + whole;
        result[g] +=
          at < 0
            ? MASSES[c] * later[0]
            : at >= last
              ? MASSES[c] * later[last]
              : lower * later[at] + upper * later[at + 1];
      }
    });
    return result;
  }
}
