// A control variate. The regions' planes have a probability that is known exactly, so the samples need only measure
// where the circuit differs from them. The estimate stays an average over real simulations, however wrong they are.
import { normalTail } from '../../../stats/normal';
import { sum } from '../../../stats/summary';
import { dot } from '../../../stats/vectors';
import type { Point } from '../../problem';
import type { Region } from '../region';

/** A mean over samples, with the sums of the second and fourth powers of what it is uncertain by. */
export interface Average {
  total: number;
  squares: number;
  fourthPowers: number;
  isCorrected?: boolean;
}

/** Samples that all agree with the planes do not show that none ever would. This many are assumed to, at the greatest weight. */
const ASSUMED_DIFFERING = 1.5;
/** Unless it takes away this part of the variance, fitting it adds more doubt than it removes. */
const LEAST_GAIN = 0.6;
/** Unless the planes were seen to be flat, it takes so many samples that differ from them to tell how far off they are. */
const LEAST_DIFFERING = 15;
/** Planes that overlap so often have neighbours between them that are not listed, and that few samples meet. */
const MOST_IN_OVERLAPS = 0.1;
const BINOMIALS = [1, 4, 6, 4, 1];

export class Control {
  private readonly expected: number;
  private readonly isFlat: boolean;
  private heaviest = 0;
  private inOverlaps = 0;
  /** `sums[i][j]` is that of the failures' weight to the power i, times the control's to the power j. */
  private readonly sums = BINOMIALS.map((_, i) => new Float64Array(5 - i));

  constructor(private readonly regions: Region[]) {
    this.isFlat = regions.every(({ isFlat }) => isFlat);
    this.expected = sum(regions.map(({ corner, offset }) => corner?.probability ?? normalTail(offset)));
  }

  add(point: Point, weight: number, hasFailed: boolean): void {
    const values = this.valuesAt(point);
    const [real, control] = [hasFailed ? weight : 0, weight * sum(values)];
    if (values.filter((value) => value > 0).length > 1) this.inOverlaps++;
    this.heaviest = Math.max(this.heaviest, real);
    this.sums.forEach((row, i) => row.forEach((_, j) => (row[j] += real ** i * control ** j)));
  }

  /** The sum of the failures' weights, corrected if that pays. */
  get average(): Average {
    const { sums, expected } = this;
    const count = sums[0][0];
    const centred = (i: number, j: number, a: number, b: number): number => sums[i][j] - (a * b) / count;
    const [real, control] = [sums[1][0], sums[0][1]];
    const plain = {
      total: real,
      squares: centred(2, 0, real, real),
      fourthPowers: sums[4][0] - sums[2][0] ** 2 / count,
    };
    const shared = centred(1, 1, real, control);
    const factor = shared / centred(0, 2, control, control);
    const left = Math.max(0, plain.squares - factor * shared);
    const corrected = {
      isCorrected: true,
      total: real - factor * (control - count * expected),
      squares: left + ASSUMED_DIFFERING * this.heaviest ** 2,
      fourthPowers: sum(BINOMIALS.map((binomial, j) => binomial * (-factor) ** j * sums[4 - j][j])),
    };
    const isKnown = this.isFlat || left ** 2 > LEAST_DIFFERING * corrected.fourthPowers;
    const pays = corrected.squares < (1 - LEAST_GAIN) * plain.squares && corrected.total > real / 2;
    return isKnown && pays && this.inOverlaps < MOST_IN_OVERLAPS * count ? corrected : plain;
  }

  private valuesAt(point: Point): number[] {
    return this.regions.map(({ corner, direction, offset }) =>
      corner
        ? corner.probability * Math.exp(corner.logRatio(corner.directions.map((along) => dot(point, along))))
        : Number(dot(point, direction) > offset),
    );
  }
}
