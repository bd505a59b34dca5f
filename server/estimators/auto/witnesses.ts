// Every failure that a run has seen must be accounted for by its estimate.
import type { Warning } from '../../protocol/estimate';
import { normalTail } from '../../stats/normal';
import { dot, norm, unit } from '../../stats/vectors';
import { brokenLimit, fails, type Sample, type Steps, type WeightedSample } from '../problem';
import { rateOf, type Chart } from './chart';
import { depthOf, isInside, NEARLY_INSIDE } from './region';
import { HORIZON, narrow } from './search/boundary';
import { regionAcross } from './search/design-point';
import { SHEET } from './search/dip';
import type { SearchTask } from './search/noise';
import type { Tally } from './sampling/tally';
import { revised, type Revision } from './survey/atlas';

/** Its weight is the rate that it vouches for. */
export type Witness = WeightedSample;

/** The nearest are kept. Scouts that fail further out than the horizon are for the survey to account for. */
const MOST_KEPT = 2000;
const MOST_PURSUED = 4;

export const UNEXPLAINED: Warning = {
  code: 'missed-region',
  message:
    'The run saw failures that this estimate does not explain, so the rate may be much higher. Go by the upper end of the interval, and allow more simulations.',
};

/** Adds the failures among the samples. One that was not drawn at random vouches for the half-space behind it. */
export function withWitnesses(witnesses: Witness[], samples: Sample[], weight = 0): Witness[] {
  const more = samples
    .filter((sample) => fails(sample) && (weight > 0 || norm(sample.point) < HORIZON))
    .map((sample) => ({ ...sample, weight: Math.max(weight, normalTail(norm(sample.point))) }));
  return more.length === 0
    ? witnesses
    : [...witnesses, ...more].sort((a, b) => b.weight - a.weight).slice(0, MOST_KEPT);
}

/** Those that vouch for more than `tolerated`, where one more sample would have outweighed all of the tally's. */
export function unexplained(witnesses: Witness[], chart: Chart, tolerated: number, tally?: Tally): Witness[] {
  const whole = tally ? tally.count * tally.estimate(0).probability : 0;
  return witnesses.filter(
    ({ point, weight, margins }) =>
      weight > tolerated &&
      !chart.regions.some((region) => region.corner && isInside(point, region, NEARLY_INSIDE)) &&
      !chart.sheets.some(
        ({ limit, direction, offset }) =>
          margins[limit] < 0 && Math.abs(dot(point, direction) - offset) < SHEET.reach,
      ) &&
      !(tally && tally.mixture.weigh(point).weight < whole),
  );
}

/** Charts the regions of the weightiest. Where a search finds no new one, the way to the witness itself stands in. */
export function pursue(task: SearchTask, chart: Chart, witnesses: Witness[]): Steps<Revision<void>> {
  task.report('Following failures that the estimate does not explain');
  return revised(task, chart, Math.floor(task.remaining / 2), function* (atlas) {
    for (const witness of witnesses.slice(0, MOST_PURSUED)) {
      const isPlaced = (): boolean =>
        atlas.regions
          .slice(chart.regions.length)
          .some((region) => isInside(witness.point, region, NEARLY_INSIDE));
      if (!isPlaced()) yield* atlas.trace(witness);
      if (isPlaced()) continue;
      const limit = brokenLimit(witness);
      const crossing = yield* narrow({ passing: task.nominal, failing: witness }, limit);
      atlas.regions.push(regionAcross(task, crossing, limit, [unit(witness.point)]));
    }
  });
}

/** The largest rate that a region, a shape or a witness vouches for by itself. */
export function leastRate(chart: Chart, witnesses: Witness[]): number {
  const ofShapes = rateOf({ ...chart, regions: [] }) / 2;
  const ofRegions = chart.regions.map((region) => normalTail(depthOf(region)));
  return Math.max(
    ofShapes,
    ...ofRegions,
    ...unexplained(witnesses, chart, 0).map(({ point }) => normalTail(norm(point))),
  );
}
