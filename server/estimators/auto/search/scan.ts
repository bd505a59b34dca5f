// A look along a slope whose promise was not kept, for the two things that a slope hides: teeth, and a narrow dip.
import { clamp } from '../../../stats/summary';
import type { Vector } from '../../../stats/vectors';
import type { Steps } from '../../problem';
import { findDip, lineThrough, narrowDip, SHEET, type Dip, type Sheet } from './dip';
import type { SearchTask } from './noise';

/** Uneven parts of the way, so that teeth of no pitch look level. */
const STOPS = [0.13, 0.31, 0.46, 0.66, 0.81, 1];
/** The slope is compared on this many stops, which lie within a trim's range. */
const PROBED = 3;
const PROBE = { least: 0.002, most: 0.5, perNoise: 20 };
/** A margin is jagged if it is everywhere this many times as steep as its whole fall. */
const STEEPER = 1.3;
/** In sigmas: the narrowest sheet that is looked for, and the widest that is no ordinary region. */
const WIDTH = { finest: 1e-10, most: 0.4 };

export interface Scan {
  isJagged: boolean;
  sheet?: Sheet;
}

/** It looks from nominal out to `reach` sigmas. */
export function* scan(
  { nominal, noise }: SearchTask,
  limit: number,
  direction: Vector,
  reach: number,
): Steps<Scan> {
  const line = lineThrough(nominal.point, direction, limit);
  const probe = clamp(PROBE.perNoise * noise[limit], PROBE.least, PROBE.most);
  const places = STOPS.map((part) => part * reach);
  const found = yield* line([...places, ...places.slice(0, PROBED).map((place) => place + probe)]);
  const stops = [
    { place: 0, margin: nominal.margins[limit], sample: nominal },
    ...found.slice(0, STOPS.length),
  ];

  const slopes = found.slice(STOPS.length).map(({ margin }, i) => (margin - found[i].margin) / probe);
  const chords = stops
    .slice(1, PROBED + 2)
    .map(({ margin, place }, i) => (margin - stops[i].margin) / (place - stops[i].place));
  const fall = Math.abs(stops[PROBED + 1].margin - stops[0].margin) / stops[PROBED + 1].place;
  // Into a dip and out of it, the margin goes as its slope says on one side of each stop at least.
  const isDenied = (slope: number, i: number): boolean =>
    [chords[i], chords[i + 1]].some((chord) => !(chord / slope > 1 / STEEPER));
  const isSteep = slopes.every((slope) => Math.abs(slope) > STEEPER * fall) && slopes.every(Number.isFinite);
  const isJagged = isSteep && slopes.some(isDenied);

  const lowest = stops.findIndex(
    ({ margin }, i) => i > 0 && margin < stops[i - 1].margin && margin < stops[i + 1]?.margin,
  );
  const between =
    lowest > 0 && stops[lowest + 1].margin >= 0 ? (stops.slice(lowest - 1, lowest + 2) as Dip) : undefined;
  // The slope was taken beside nominal, so a dip may lie before the first stop, or behind nominal.
  const open = stops[1].margin > stops[0].margin ? yield* findDip(line, 0, stops[1].place, reach) : between;
  const dip = open && (yield* narrowDip(line, open, WIDTH.finest));
  return { isJagged, sheet: dip && sheetIn(dip, limit, direction) };
}

/** The sheet that a failure at this distance from nominal lies in, if the margin passes again just beyond it. */
export function* sheetAt(
  { nominal }: SearchTask,
  limit: number,
  direction: Vector,
  place: number,
): Steps<Sheet | undefined> {
  const line = lineThrough(nominal.point, direction, limit);
  if ((yield* line([place + WIDTH.most]))[0].margin < 0) return undefined;
  const open = yield* findDip(line, place, WIDTH.most / 8, 4 * WIDTH.most);
  const dip = open && (yield* narrowDip(line, open, WIDTH.finest));
  return dip && sheetIn(dip, limit, direction);
}

function sheetIn([before, { place }, after]: Dip, limit: number, direction: Vector): Sheet | undefined {
  const width = (after.place - before.place) / 2;
  return width < SHEET.aside ? { limit, direction, offset: place, width } : undefined;
}
