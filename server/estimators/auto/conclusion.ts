// Measures what was charted, and holds the result against all that the run has seen.
import type { Warning } from '../../protocol/estimate';
import { normalTail } from '../../stats/normal';
import { verdictOn, type Finding, type Steps } from '../problem';
import { cappedAt, isIrregular } from './chart';
import { handOverChecked, JAGGED } from './hand-over';
import { explore, pursued, toleratedBy, type Progress } from './progress';
import { depthOf } from './region';
import { isOnStrayTeeth, measure, type Measurement } from './sampling/measure';
import { LEAST_FOR_SUBSET } from './sampling/sampling';
import type { SearchTask } from './search/noise';
import { isNearlyComplete } from './survey/survey';
import { UNEXPLAINED, unexplained } from './witnesses';

const MOST_PURSUITS = 3;
/** A region is overstated if it alone looks so many times likelier than all were measured to be. */
const OVERSTATED = 20;

const UNFINISHED_SURVEY: Warning = {
  code: 'unfinished-search',
  message:
    'The budget ended the search for ways to fail, so the rate may be higher than this. Allow more simulations.',
};

export function* conclude(task: SearchTask, before: Progress, earlier?: Measurement): Steps<Finding> {
  const measurement = yield* measure(task, before.chart, earlier);
  const { chart, tally } = measurement;
  const finding = { ...measurement.finding, isIrregular: isIrregular(chart) };
  const progress = { ...before, chart, witnesses: [...measurement.discarded, ...before.witnesses] };
  if (!measurement.isSettled && task.remaining >= LEAST_FOR_SUBSET)
    return yield* handOverChecked(task, progress, 'Sampling around the failure regions did not settle');

  // More ways to fail can only add to the rate, so the lower end holds, and with it a Fail.
  const atLeast: Finding = { ...finding, interval: [finding.interval[0], 1] };
  const isFail = task.verdict && verdictOn(finding, task.verdict) === 'fail';
  const mayGoOn = task.remaining >= (tally?.count ?? 0);
  if (progress.ending === 'enough' && isFail)
    return {
      ...atLeast,
      summary: `${finding.summary} That decides, so other ways to fail were not looked for.`,
    };
  if (progress.ending === 'enough' && mayGoOn)
    return yield* conclude(task, yield* explore(task, progress, { mayEndEarly: false }));
  if (progress.ending !== 'complete')
    return {
      ...(isNearlyComplete(chart) ? finding : atLeast),
      doubts: [...finding.doubts, UNFINISHED_SURVEY],
    };

  if (isOnStrayTeeth(measurement)) return { ...atLeast, doubts: [...finding.doubts, JAGGED] };

  // A chart that overstates the rate has let the scouts look too near, and has left out regions that matter.
  const most = Math.max(finding.interval[1], task.verdict?.passBelow ?? 0);
  const isOverstated = chart.regions.some((region) => normalTail(depthOf(region)) > OVERSTATED * most);
  if (isOverstated && mayGoOn)
    return yield* conclude(
      task,
      yield* explore(task, { ...progress, chart: cappedAt(chart, finding.interval[1]) }),
    );
  const tolerated = toleratedBy(task, finding);
  if (unexplained(progress.witnesses, chart, tolerated, tally).length === 0)
    return { ...finding, goOn: () => conclude(task, progress, measurement) };
  if (progress.pursuits < MOST_PURSUITS && mayGoOn)
    return yield* conclude(task, (yield* pursued(task, progress, tolerated, measurement))!);
  return { ...atLeast, doubts: [...finding.doubts, UNEXPLAINED] };
}
