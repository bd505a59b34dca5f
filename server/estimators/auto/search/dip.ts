// What a margin does along a line on which it does not fall as its slope promised.
import { dot, plus, type Vector } from '../../../stats/vectors';
import type { Point, Sample, Steps, Task } from '../../problem';

/** A sample on a line, `place` sigmas along it. */
export interface Stop {
  place: number;
  margin: number;
  sample: Sample;
}

export type Line = (places: number[]) => Steps<Stop[]>;

/** The middle is the lowest. */
export type Dip = [before: Stop, lowest: Stop, after: Stop];

/** Failure in a thin sheet across `direction`, as where a latch is slow only next to its trip point. */
export interface Sheet {
  limit: number;
  direction: Vector;
  offset: number;
  width: number;
}

/** In sigmas: a sheet lies within this of its offset, and the margin passes again so far to either side. */
export const SHEET = { reach: 1.5, aside: 0.8 };
const GOLDEN = 0.382;
/** Of its depth: a dip whose sides are no higher than this has shown its bottom. */
const LEVEL = 0.005;

export function lineThrough(base: Point, direction: Vector, limit: number): Line {
  return function* (places) {
    const samples = yield places.map((place) => plus(base, direction, place));
    return samples.map((sample, i) => ({ place: places[i], margin: sample.margins[limit], sample }));
  };
}

/** Narrows a dip by golden sections until it fails, and then until the failure fills a good part of it. */
export function* narrowDip(line: Line, [before, lowest, after]: Dip, finest: number): Steps<Dip | undefined> {
  const rim = Math.max(before.margin, after.margin);
  while (after.place - before.place > finest) {
    const hasFailed = lowest.margin < 0;
    if (!hasFailed && Math.max(before.margin, after.margin) - lowest.margin <= LEVEL * (rim - lowest.margin))
      break;
    const isBefore = lowest.place - before.place > after.place - lowest.place;
    const far = isBefore ? before : after;
    const [next] = yield* line([lowest.place + (hasFailed ? 0.5 : GOLDEN) * (far.place - lowest.place)]);
    if (hasFailed && next.margin < 0) break;
    if (next.margin < lowest.margin)
      [before, lowest, after] = isBefore ? [before, next, lowest] : [lowest, next, after];
    else if (isBefore) before = next;
    else after = next;
  }
  return lowest.margin < 0 ? [before, lowest, after] : undefined;
}

/** Widens three stops downhill until they hold a dip with passing sides. Nothing, if that takes more than `reach`. */
export function* findDip(line: Line, place: number, step: number, reach: number): Steps<Dip | undefined> {
  let [before, lowest, after] = yield* line([place - step, place, place + step]);
  const isOpen = (side: Stop): boolean => side.margin < Math.max(0, lowest.margin);
  while (isOpen(before) || isOpen(after)) {
    if (after.place - before.place > reach) return undefined;
    const isBefore = isOpen(before) && (!isOpen(after) || before.margin < after.margin);
    const side = isBefore ? before : after;
    const [next] = yield* line([side.place + 2 * (side.place - lowest.place)]);
    if (lowest.margin >= 0) [before, lowest, after] = [lowest, side, lowest];
    if (isBefore) before = next;
    else after = next;
  }
  return [before, lowest, after];
}

/** The same samples, less the failures that lie in a sheet. Those are measured apart, and must not count twice. */
export function* outsideSheets(task: Task, sheets: Sheet[], samples: Sample[]): Steps<Sample[]> {
  const result = [...samples];
  for (const { limit, direction, offset } of sheets) {
    for (const [i, { point, margins }] of result.entries()) {
      if (
        !(margins[limit] < 0 && Math.abs(dot(point, direction) - offset) < SHEET.reach) ||
        task.remaining < 2
      )
        continue;
      const sides = yield* lineThrough(point, direction, limit)([-SHEET.aside, SHEET.aside]);
      if (sides.every(({ margin }) => margin >= 0))
        result[i] = { ...result[i], margins: margins.with(limit, 0) };
    }
  }
  return result;
}
