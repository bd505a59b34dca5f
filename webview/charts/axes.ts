import { formatQuantity } from '../../server/protocol/format';

const MOST_DECADE_TICKS = 8;
/** The part of the values' span that is left free at each end, so that the failing side shows. */
const MARGIN = 0.08;

/** Evenly spaced powers of ten, rising from at or below `smallest` to 1. */
export function decadeTicks(smallest: number): number[] {
  const decades = Math.max(1, Math.ceil(-Math.log10(smallest)));
  const step = Math.ceil(decades / MOST_DECADE_TICKS);
  const count = Math.ceil(decades / step);
  return Array.from({ length: count + 1 }, (_, index) => Number(`1e${(index - count) * step}`));
}

export function valueRange(values: number[]): { min: number; max: number } {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = MARGIN * (high - low || Math.abs(high) || 1);
  return { min: low - margin, max: high + margin };
}

/** Labels with enough digits to give each tick exactly, however narrow the axis. */
export function distinctLabels(ticks: number[]): string[] {
  const step = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : 0;
  const exactWith = (digits: number): boolean =>
    ticks.every((tick) => Math.abs(Number(tick.toPrecision(digits)) - tick) <= step / 100);
  let digits = 3;
  while (digits < 12 && !exactWith(digits)) digits++;
  return ticks.map((tick) => formatQuantity(tick, digits));
}

/** Evenly spaced powers of ten that enclose some positive rates, and go no higher than 1. */
export function decadesAround(rates: number[]): number[] {
  const top = Math.min(0, Math.ceil(Math.log10(Math.max(...rates))));
  return decadeTicks(Math.min(...rates) / 10 ** top).map((tick) => Number((tick * 10 ** top).toPrecision(1)));
}

/** Splits a falling curve where it drops by more than a decade at once: a band there would be made up. */
export function coveredStretches<Point extends { probability: number }>(points: Point[]): Point[][] {
  const starts = [...points.keys()].filter(
    (at) => at === 0 || points[at - 1].probability > 10 * points[at].probability,
  );
  return starts.map((start, index) => points.slice(start, starts.at(index + 1)));
}
