// What problems with known answers are made of.
import { Random } from '../../server/stats/random';
import { dot, orthonormal, unit } from '../../server/stats/vectors';
import type { ClosedForm } from '../support/trials';
import type { HalfSpace } from './exact';

/** A standard normal that is made of the variables. */
export type Normal = (x: Float64Array) => number;

export const times = <T>(count: number, make: (i: number) => T) =>
  Array.from({ length: count }, (_, i) => make(i));

/** The rate is worked out when it is first asked for. */
export function problem(dimension: number, margins: ClosedForm['margins'], rate: () => number): ClosedForm {
  let known: number;
  return {
    dimension,
    margins,
    get probability() {
      return (known ??= rate());
    },
  };
}

/** The random choices that the families are made of. */
export class Chance extends Random {
  between = (low: number, high: number) => low + (high - low) * this.uniform();
  logBetween = (low: number, high: number) => low * (high / low) ** this.uniform();
  oneOf = <T>(...items: T[]) => items[this.below(items.length)];
  whole = (low: number, high: number) => low + this.below(high - low + 1);
  axes = (count: number, dimension: number) => orthonormal(this.points(count, dimension), 1e-9);

  /** A direction in which a few variables count for much, or all for about the same. */
  direction(dimension: number): Normal {
    const decay = this.between(0, 3);
    const along = unit(this.point(dimension).map((z) => z * Math.exp(-decay * this.uniform())));
    return (x) => dot(x, along);
  }

  /** Cells of `each` variables, which stand in no order. */
  cells(offsets: number[], each: number): HalfSpace[] {
    const dimension = offsets.length * each;
    const order = times(dimension, (i) => [this.uniform(), i]).sort(([a], [b]) => a - b);
    return offsets.map((offset, cell) => {
      const normal = new Float64Array(dimension);
      for (const [, i] of order.slice(cell * each, (cell + 1) * each)) normal[i] = this.normal();
      return { normal: unit(normal), offset };
    });
  }
}
