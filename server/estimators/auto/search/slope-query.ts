import type { Point, Steps } from '../../problem';

export interface SlopeQuery {
  at: Point;
  /** How much each of some quantities differs at a point from its value `at`. */
  change(point: Point): Steps<number[]>;
  quantities: number;
  /** How far each variable is moved, in sigmas. */
  step: number;
  /** Variables that are known to act, and so go in no group. */
  known?: number[];
  /** A group is idle if its effect is below this share of the whole gradient's. */
  idle?: number;
  /** A small change reads as none, so effects that nearly cancel do too. */
  isCoarse?: boolean;
  /** The quantities' noise, in their own sigmas. */
  noise?: number;
}
