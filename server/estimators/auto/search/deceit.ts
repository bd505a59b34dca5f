// What a slope that does not keep its promise runs into: the teeth of a trim, or a narrow peak.
import { dot, norm, scaled, unit, type Vector } from '../../../stats/vectors';
import type { Point, Sample, Steps } from '../../problem';
import type { Region } from '../region';
import { HORIZON, isAsPromised, type Crossing } from './boundary';
import { SHEET, type Sheet } from './dip';
import type { SearchTask } from './noise';
import { scan, sheetAt } from './scan';
import { followTeeth } from './teeth';
import { findTooth, WIDE_TOOTH } from './tooth';
import type { Wall } from './wall';

export interface Lead {
  limit: number;
  /** Failure is expected beyond them all. */
  walls: Wall[];
  /** The nearest such point. */
  target: Point;
  /** For one way among many, or among a margin's parts: the margin if it were the only one. */
  marginOf?: (sample: Sample) => number;
}

/** What the way towards a target met: a failure, or else its last sample. */
export type Start = Crossing | { passing: Sample };

export interface Deceit {
  regions: Region[];
  sheets: Sheet[];
  isJagged: boolean;
  /** There are teeth, and no trend among them. */
  isTrendless: boolean;
}

const NONE: Deceit = { regions: [], sheets: [], isJagged: false, isTrendless: false };

/** Of the fall that a slope promised: a margin that misses it by more is scanned. */
const OFF_SLOPE = 0.3;
/** Of the margin's sigma. Fine teeth look like noise. */
const MAY_BE_TEETH = 0.05;
/** A line may run along the teeth. */
const LOOKS_FOR_TEETH = 2;

export function distanceTo(start: Start): number {
  return 'failing' in start ? norm(start.failing.point) : HORIZON;
}

/** Whether a passing sample's margin is about what the lead's slope promised for it. */
export function keepsToSlope(
  { nominal }: SearchTask,
  { limit, walls: [wall], marginOf }: Lead,
  sample: Sample,
): boolean {
  const of = marginOf ?? (({ margins }: Sample): number => margins[limit]);
  const promised = wall.steepness * dot(wall.normal, sample.point);
  return Math.abs(of(nominal) - of(sample) - promised) < OFF_SLOPE * Math.abs(promised);
}

/** It looks as far as `reach`. */
export function* deceitAlong(task: SearchTask, lead: Lead, start: Start, reach: number): Steps<Deceit> {
  const { limit, walls, target } = lead;
  const [direction, reached] = [unit(target), distanceTo(start)];
  const isKept =
    'failing' in start ? isAsPromised(reached, norm(target)) : keepsToSlope(task, lead, start.passing);
  const seen =
    isKept || walls.length > 1 ? undefined : yield* scan(task, limit, direction, Math.min(reached, reach));
  const sheet =
    seen?.sheet ?? ('failing' in start ? yield* sheetAt(task, limit, direction, reached) : undefined);

  // The tip of one tooth looks like a sheet.
  const looks = sheet || seen?.isJagged ? LOOKS_FOR_TEETH : Number(task.noise[limit] > MAY_BE_TEETH);
  const tooth = yield* toothIn(task, limit, direction, looks);
  if (typeof tooth === 'object') {
    task.report('Following the teeth of a trimmed margin');
    const regions = yield* followTeeth(task, tooth);
    const isJagged = tooth.pitch < WIDE_TOOTH;
    return { ...NONE, regions: regions ?? [], isJagged, isTrendless: isJagged && !regions };
  }
  if (!sheet) return { ...NONE, isJagged: tooth === 'unclear' };
  // A magnitude has a trip point on each side.
  const opposite = (yield* scan(task, limit, scaled(direction, -1), reach)).sheet;
  const isOther = opposite && Math.abs(opposite.offset + sheet.offset) > SHEET.aside;
  return { ...NONE, sheets: isOther ? [sheet, opposite] : [sheet] };
}

function* toothIn(
  task: SearchTask,
  limit: number,
  direction: Vector,
  looks: number,
): ReturnType<typeof findTooth> {
  if (looks === 0) return undefined;
  const tooth = yield* findTooth(task, limit, direction);
  if (typeof tooth === 'object') return tooth;
  return (yield* toothIn(task, limit, unit(task.random.point(task.dimension)), looks - 1)) ?? tooth;
}
