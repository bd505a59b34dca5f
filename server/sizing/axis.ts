import { clamp } from '../stats/summary';
import type { Tunable } from './problem';

/** A range is at least this long in the search's units, so that a narrow one is searched as finely as a wide one. */
const LEAST_LENGTH = 3;
/** Without a step, a value is rounded to this part of its size or of its range, whichever is less. */
const RESOLUTION = 1e-3;

/** A tuned value as the search sees it. A positive one goes by its logarithm, in which most laws of size are straight. */
export class Axis {
  private readonly isLogarithmic: boolean;
  private readonly stretch: number;

  constructor(readonly tunable: Tunable) {
    const { low, high } = tunable;
    this.isLogarithmic = low > 0;
    this.stretch = this.isLogarithmic
      ? Math.max(1, LEAST_LENGTH / Math.log(high / low))
      : LEAST_LENGTH / (high - low);
  }

  positionOf(value: number): number {
    return this.stretch * (this.isLogarithmic ? Math.log(value) : value);
  }

  /** How far it is from one value to another. */
  between(from: number, to: number): number {
    return this.positionOf(to) - this.positionOf(from);
  }

  /** The allowed value that `round` picks beside the one this far from `value`. */
  moved(value: number, by: number, round = Math.round): number {
    const stretched = by / this.stretch;
    return this.allowed(this.isLogarithmic ? value * Math.exp(stretched) : value + stretched, round);
  }

  /** The same, and at least the next allowed value unless the range ends there. */
  beside(value: number, by: number): number {
    const moved = this.moved(value, by);
    return moved === value ? this.allowed(value + Math.sign(by) * this.stepAt(value)) : moved;
  }

  allowed(value: number, round = Math.round): number {
    const { low, high, step } = this.tunable;
    const tidy = (number: number): number => Number(number.toPrecision(12));
    const grid = this.stepAt(clamp(value, low, high));
    if (step === undefined) return clamp(tidy(grid * round(tidy(value / grid))) + 0, low, high);
    const steps = clamp(round(tidy((value - low) / step)), 0, Math.floor(tidy((high - low) / step)));
    return Math.abs(low + steps * step) < 1e-9 * step ? 0 : tidy(low + steps * step);
  }

  private stepAt(value: number): number {
    const { low, high, step } = this.tunable;
    const size = Math.min(high - low, this.isLogarithmic ? value : Infinity);
    return step ?? 10 ** Math.floor(Math.log10(RESOLUTION * size) + 1e-9);
  }
}
