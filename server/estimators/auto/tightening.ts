// A bound for a circuit that fails too far out to be worth finding. Its limits are moved in until it fails at a rate
// that can be measured, and it can fail no more often at its own.
import { sigmaOf } from '../../stats/normal';
import { scaled, unit } from '../../stats/vectors';
import {
  bound,
  fails,
  leastAt,
  verdictOn,
  type Finding,
  type Sample,
  type Steps,
  type Thresholds,
} from '../problem';
import { viewed } from '../steps';
import type { Lead } from './search/deceit';
import { searchTaskWith, type SearchTask } from './search/noise';
import { leadBeyond } from './survey/leads';

/** The limits are moved to where the rate looks this many times below the threshold, if it looks lower than the second. */
const BELOW = { moved: 300, own: 1e6 };
const MOST_LEADS = 6;

/** Nothing, unless that shows the rate to be below `passBelow`. `estimate` is given the tightened problem. */
export function* boundByTightening(
  task: SearchTask,
  leads: Lead[],
  passBelow: number,
  estimate: (task: SearchTask, leads: Lead[]) => Steps<Finding | undefined>,
): Steps<Finding | undefined> {
  const nearest = leads.slice(0, MOST_LEADS);
  if (nearest.length === 0 || task.remaining < 4 * nearest.length) return undefined;
  const along = (below: number): Float64Array[] =>
    nearest.map(({ target }) => scaled(unit(target), sigmaOf(passBelow / below)));
  const ends = yield along(BELOW.own);
  if (ends.some(fails)) return undefined;
  const samples = yield along(BELOW.moved);
  const shifts = task.nominal.margins.map((nominal, limit) => {
    const [least, atEnd] = [samples, ends].map((own) => leastAt(limit, own).margins[limit]);
    // Bounded variables run out. No circuit lies beyond a limit that is moved to the plateau where they do.
    const isOnSlope = least > 0 && least < nominal && least !== atEnd;
    return nearest.some((lead) => lead.limit === limit) && isOnSlope ? least : 0;
  });
  if (shifts.every((shift) => shift === 0)) return undefined;

  const shifted = <T extends Sample>(sample: T, sign = -1): T => ({
    ...sample,
    margins: sample.margins.map((margin, limit) => margin + sign * shifts[limit]),
  });
  const verdict: Thresholds = { passBelow, failAbove: passBelow };
  const tightened = searchTaskWith(task, {
    nominal: shifted(task.nominal),
    verdict,
    // What is found on the way is no rate of the circuit's.
    report: (phase) => task.report(phase),
  });
  const finding = yield* viewed(
    estimate(
      tightened,
      leads.flatMap((lead) => movedIn(lead, shifts[lead.limit])),
    ),
    shifted,
  );
  if (!finding || finding.doubts.length > 0 || verdictOn(finding, verdict) !== 'pass') return undefined;
  const { probability, relativeError, regions, interval, samples: own } = finding;
  const summary =
    'No failure lies near enough to measure. The limit is the rate that importance sampling gave for tighter specs.';
  return {
    ...bound(
      interval[1],
      summary,
      own.map((sample) => shifted(sample, 1)),
    ),
    deepest: { probability, relativeError: relativeError!, regions },
  };
}

function movedIn({ limit, walls, marginOf }: Lead, shift: number): Lead[] {
  const nearer = walls.map((wall) => ({ ...wall, offset: wall.offset - shift / wall.steepness }));
  return leadBeyond(limit, nearer, marginOf && ((sample) => marginOf(sample) - shift));
}
