// The rate of all that a chart holds: its regions and bodies by one mixture, and each sheet along lines.
import { sum } from '../../../stats/summary';
import { meetsTarget, taskWith, type Finding, type Steps } from '../../problem';
import { relevantIn, type Chart } from '../chart';
import { isToothed } from '../region';
import { searchTaskWith, type SearchTask } from '../search/noise';
import type { Cloud } from './cloud';
import { sampleSheet } from './lines';
import { describe, isDone, sampleRegions, type Sampling } from './sampling';
import { sumOf } from './sum';

export interface Measurement extends Omit<Sampling, 'tally'>, Partial<Pick<Sampling, 'tally'>> {
  finding: Finding;
  isSettled: boolean;
  ofSheets: Finding[];
}

/** Beyond a trim's range lies an ordinary region, which costs less than this to sample. */
const COST_OF_TOOTH = 12;

/** On a jagged margin, a region may be one tooth among many. If such carry the estimate, it has left out the others. */
export function isOnStrayTeeth({ chart, tally }: Measurement): boolean {
  if (!tally) return false;
  const isStray = ({ region }: Cloud): boolean =>
    chart.jagged.includes(region.limit) &&
    !isToothed(region) &&
    (!region.isSmooth || region.corner !== undefined || tally.cost > COST_OF_TOOTH);
  return sum(tally.parts.filter((_, c) => isStray(tally.mixture.clouds[c]))) > sum(tally.parts) / 2;
}

export function* measure(task: SearchTask, chart: Chart, earlier?: Measurement): Steps<Measurement> {
  const hasMixture = chart.bodies.length + relevantIn(chart, task).length > 0;
  const ofSheets: Finding[] = [];
  for (const [s, sheet] of chart.sheets.entries()) {
    const later = chart.sheets.length - s - 1 + Number(hasMixture);
    // A part cannot decide a verdict on the whole.
    const changes =
      later + s > 0 ? { verdict: undefined, report: (phase: string) => task.report(phase) } : {};
    const own = taskWith(task, changes, Math.floor((task.remaining * later) / (later + 1)));
    ofSheets.push(yield* earlier?.ofSheets[s].goOn?.() ?? sampleSheet(own, sheet));
  }
  if (!hasMixture) {
    const finding = sumOf(ofSheets);
    return { chart, discarded: [], finding, ofSheets, isSettled: meetsTarget(finding, task) };
  }
  const own =
    ofSheets.length > 0
      ? searchTaskWith(task, { verdict: undefined, report: (phase) => task.report(phase) })
      : task;
  const sampling = yield* sampleRegions(own, chart, earlier?.tally);
  return {
    ...sampling,
    finding: sumOf([describe(own, sampling), ...ofSheets]),
    ofSheets,
    isSettled: isDone(own, sampling),
  };
}
