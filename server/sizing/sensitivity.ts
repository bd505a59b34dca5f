import type { Steps } from '../estimators/problem';
import { inParallel } from '../estimators/steps';
import type { Vector } from '../stats/vectors';
import type { Axis } from './axis';

/** How a quantity changes with each tuned value. */
export interface Sensitivity {
  slopes: Vector;
  bends: Vector;
  /** By value: the side, -1 or 1, on which the quantity falls by a jump or cannot be had; else 0. */
  cliffs: number[];
}

/** Slopes that differ by this part of the steeper one have a jump between them, as at the edge of a model's bin. */
const JUMP = { ofSlope: 0.6, ofAll: 0.1 };

/** From a `step` to each side, or a whole step of a value that has them. `idle` values are not moved. */
export function* sensitivityOf(
  quantity: (values: number[]) => Steps<number>,
  at: { values: number[]; quantity: number },
  axes: Axis[],
  step: number,
  idle: (index: number) => boolean = () => false,
): Steps<Sensitivity> {
  function* sideOf(i: number, side: number): Steps<{ slope: number; length: number }> {
    const moved = axes[i].beside(at.values[i], side * step);
    const length = axes[i].between(at.values[i], moved);
    if (length === 0 || idle(i)) return { slope: NaN, length: 0 };
    return { slope: ((yield* quantity(at.values.with(i, moved))) - at.quantity) / length, length };
  }
  const sides = yield* inParallel(axes.map((_, i) => inParallel([sideOf(i, -1), sideOf(i, 1)])));
  const gentler = sides.map((both) =>
    both
      .map(({ slope }) => slope)
      .filter(Number.isFinite)
      .reduce<number | undefined>(
        (a, b) => (a !== undefined && Math.abs(a) < Math.abs(b) ? a : b),
        undefined,
      ),
  );
  const whole = Math.hypot(...gentler.map((slope) => slope ?? 0));
  const [slopes, bends] = [new Float64Array(axes.length), new Float64Array(axes.length)];
  const cliffs = sides.map(([down, up], i) => {
    const steeper = Math.max(Math.abs(down.slope), Math.abs(up.slope));
    const difference = up.slope - down.slope;
    if (
      Number.isFinite(difference) &&
      Math.abs(difference) <= Math.max(JUMP.ofSlope * steeper, JUMP.ofAll * whole)
    ) {
      const span = up.length - down.length;
      slopes[i] = (down.slope * up.length - up.slope * down.length) / span;
      bends[i] = (2 * difference) / span;
      return 0;
    }
    slopes[i] = gentler[i] ?? 0;
    const cliff = [down, up].find(
      ({ slope, length }) => length !== 0 && slope !== slopes[i] && !(slope * length > 0),
    );
    return Math.sign(cliff?.length ?? 0);
  });
  return { slopes, bends, cliffs };
}
