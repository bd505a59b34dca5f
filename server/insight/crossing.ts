// Where simulated margins cross zero, against where a plane says that they do. Lengths are in the plane's sigmas.
import { fitLinear } from '../stats/least-squares';
import { clamp, variance } from '../stats/summary';

export interface Touch {
  /** How far beyond the plane a sample lies. */
  beyond: number;
  /** What the variables that were not scaled add to its level. */
  ofOthers: number;
  margin: number;
}

export interface Crossing {
  /** How much further out it lies. */
  shift: number;
  /** By what part of their weights the other variables count for more. */
  turn: number;
  /** Of the samples about it; Infinity if they do not show it. */
  scatter: number;
}

/** Only samples this near to the plane say where it should be. */
const NEAR = 3;
const LEAST_SAMPLES = { shift: 4, turn: 16 };
const MOST_SHIFT = 3;
const TURN = { least: -0.7, most: 2 };
/** The part of the margins' variance that a fit must explain. */
const EXPLAINED = 0.9;
const UNKNOWN: Crossing = { shift: 0, turn: 0, scatter: Infinity };

/** From the half of the near samples that have the least margins, in case the margin bends. */
export function crossingOf(touches: Touch[]): Crossing {
  const near = touches.filter(({ beyond }) => Math.abs(beyond) < NEAR);
  if (near.length < LEAST_SAMPLES.shift || near.some(({ margin }) => !Number.isFinite(margin)))
    return UNKNOWN;
  const nearest = near
    .sort((a, b) => Math.abs(a.margin) - Math.abs(b.margin))
    .slice(0, Math.max(2 * LEAST_SAMPLES.shift, near.length / 2));
  const turned = nearest.length >= LEAST_SAMPLES.turn ? fit(nearest, true) : undefined;
  if (turned && turned.turn > TURN.least && turned.turn < TURN.most) return turned;
  const straight = fit(nearest, false);
  return straight ? { ...straight, shift: clamp(straight.shift, -MOST_SHIFT, MOST_SHIFT) } : UNKNOWN;
}

function fit(touches: Touch[], mayTurn: boolean): Crossing | undefined {
  const margins = touches.map(({ margin }) => margin);
  const { constant, coefficients, residual } = fitLinear(
    touches.map(({ beyond, ofOthers }) => Float64Array.from(mayTurn ? [beyond, ofOthers] : [beyond])),
    margins,
  );
  const fall = -coefficients[0];
  if (!(fall > 0 && residual ** 2 < (1 - EXPLAINED) * variance(margins))) return undefined;
  return { shift: constant / fall, turn: mayTurn ? -coefficients[1] / fall : 0, scatter: residual / fall };
}
