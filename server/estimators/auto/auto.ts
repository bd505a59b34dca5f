// The default method. It charts the ways to fail, then samples a mixture around them. Searches only steer: the estimate
// is an average over real simulations from one fixed mixture, and it must explain every failure that the run has seen.
// Where that picture does not fit the circuit, it hands over to a method that needs no such picture.
import type { Warning } from '../../protocol/estimate';
import { normalTail } from '../../stats/normal';
import { monteCarlo } from '../mc';
import { fails, taskWith, verdictOn, type Finding, type Sample, type Steps, type Task } from '../problem';
import { amended, watched, within } from '../steps';
import { subsetSimulation } from '../subset';
import { BLANK, cappedAt, isBlank, type Chart } from './chart';
import { passClearly } from './clear-pass';
import { depthOf } from './region';
import { LEAST_FOR_SUBSET } from './sampling/sampling';
import { measure, type Measurement } from './sampling/measure';
import { measureNoise, type SearchTask } from './search/noise';
import { revised } from './survey/atlas';
import { findLeads, type Lead } from './survey/leads';
import type { Suspect } from './survey/scouts';
import { StackUpSearch } from './survey/stack-up-search';
import { isNearlyComplete, survey, type Brief, type Ending } from './survey/survey';
import { boundByTightening } from './tightening';
import { leastRate, pursue, unexplained, withWitnesses, type Witness } from './witnesses';

const FIRST_LOOK = { samples: 16, common: 3 };
/** The part of the budget that the survey may take. A verdict needs few samples after it. */
const SURVEY_SHARE = { forError: 0.75, forVerdict: 0.85 };
/** A circuit in which no failure is found is shown to stay below this rate, if it can be. */
const NEGLIGIBLE_RATE = 1e-10;
/** Enough for subset simulation to do so, and the error that is enough for it. */
const BOUND_BY_LEVELS = { simulations: 5000, relError: 1.5, settled: 1e-9 };
/** A bound by tighter limits seldom takes more. */
const USUAL_TIGHTENING = 1000;
/** With fewer, there is no second level. */
const LEAST_FOR_LEVELS = 200;
const MOST_PURSUITS = 3;
/** A region is overstated if it alone looks so many times likelier than all were measured to be. */
const OVERSTATED = 20;
/** Levels can have missed little if their plain samples alone keep the rate within this factor. */
const NEAR_PLAIN = 2;

/** What the stages so far have shown. */
interface Progress {
  chart: Chart;
  witnesses: Witness[];
  /** Undefined if the budget cut the survey short. */
  ending?: Ending;
  pursuits: number;
}

export function* auto(plainTask: Task): Steps<Finding> {
  if (fails(plainTask.nominal)) return yield* handOver(plainTask, 'The circuit fails at nominal');
  const first = yield plainTask.random.points(
    Math.min(FIRST_LOOK.samples, plainTask.remaining),
    plainTask.dimension,
  );
  if (first.filter(fails).length >= FIRST_LOOK.common || plainTask.remaining < FIRST_LOOK.samples)
    return yield* monteCarlo(plainTask, first);
  const start = yield* within(allowanceOf(plainTask), lookAround(plainTask, first));
  if (!start) return yield* searchByLevels(plainTask, first);

  const { task, leads } = start;
  let progress: Progress = {
    chart: BLANK,
    witnesses: withWitnesses([], first, 1 / first.length),
    pursuits: 0,
  };
  let suspects: Suspect[] = [];
  if (task.verdict && !first.some(fails)) {
    const { passBelow } = task.verdict;
    const look = (yield* within(task.remaining, passClearly(task, leads, passBelow))) ?? {};
    suspects = look.suspects ?? [];
    const passed =
      look.finding ?? (look.corners ? undefined : yield* bounded(task, leads, passBelow, suspects));
    if (passed) return passed;
    progress = { ...progress, chart: { ...BLANK, regions: look.corners ?? [] } };
  }
  progress = yield* explore(task, progress, { leads, suspects });
  if (progress.ending === 'diffuse') {
    const { chart, result } = yield* revised(task, progress.chart, task.remaining, (atlas) =>
      new StackUpSearch(atlas).tryAll(),
    );
    if (!result)
      return yield* handOverChecked(task, progress, 'Failures come from too many directions to list');
    progress = yield* explore(task, { ...progress, chart });
  }
  if (progress.chart.isJagged)
    return yield* handOverChecked(task, progress, 'The margin is jagged, and shows no trend');
  if (isBlank(progress.chart, task)) progress = (yield* pursued(task, progress, NEGLIGIBLE_RATE)) ?? progress;
  if (isBlank(progress.chart, task))
    return yield* checked(
      progress,
      (yield* bounded(task, leads, NEGLIGIBLE_RATE)) ?? (yield* searchByLevels(task, first)),
    );
  if (!progress.ending && !isNearlyComplete(progress.chart) && task.remaining >= LEAST_FOR_SUBSET)
    return yield* handOverChecked(task, progress, 'There were too many ways to fail to list');
  return yield* conclude(task, progress);
}

function allowanceOf({ verdict, remaining }: Task): number {
  return Math.floor(SURVEY_SHARE[verdict ? 'forVerdict' : 'forError'] * remaining);
}

function* lookAround(plainTask: Task, plain: Sample[]): Steps<{ task: SearchTask; leads: Lead[] }> {
  const task = taskWith(plainTask, { noise: yield* measureNoise(plainTask, plain) });
  return { task, leads: yield* findLeads(task, plain) };
}

function* explore(task: SearchTask, progress: Progress, brief: Partial<Brief> = {}): Steps<Progress> {
  let { witnesses } = progress;
  const steps = survey(task, progress.chart, {
    leads: [],
    suspects: [],
    mayEndEarly: true,
    allowance: allowanceOf(task),
    ...brief,
  });
  const { chart, result } = yield* watched(
    steps,
    (samples) => (witnesses = withWitnesses(witnesses, samples)),
  );
  return { ...progress, chart, witnesses, ending: result };
}

/** Nothing, if every witness is explained. */
function* pursued(
  task: SearchTask,
  progress: Progress,
  tolerated: number,
  measurement?: Measurement,
): Steps<Progress | undefined> {
  const strays = unexplained(progress.witnesses, progress.chart, tolerated, measurement?.tally);
  if (strays.length === 0) return undefined;
  const { chart } = yield* pursue(task, progress.chart, strays);
  return { ...progress, chart, pursuits: progress.pursuits + 1 };
}

/** Tighter limits may never give a rate, and then the other half of the budget must give the bound. */
function bounded(
  task: SearchTask,
  leads: Lead[],
  rate: number,
  suspects: Suspect[] = [],
): Steps<Finding | undefined> {
  function* estimate(tightened: SearchTask, movedLeads: Lead[]): Steps<Finding | undefined> {
    const { chart, ending, witnesses } = yield* explore(
      tightened,
      { chart: BLANK, witnesses: [], pursuits: 0 },
      { leads: movedLeads, suspects },
    );
    if (ending !== 'complete' || chart.isJagged || isBlank(chart, tightened)) return undefined;
    const own = yield* within(
      Math.min(task.remaining, BOUND_BY_LEVELS.simulations / 2),
      measure(tightened, chart),
    );
    return own &&
      unexplained(witnesses, own.chart, toleratedBy(tightened, own.finding), own.tally).length === 0
      ? own.finding
      : undefined;
  }
  return within(
    Math.max(task.remaining / 2, Math.min(task.remaining, USUAL_TIGHTENING)),
    boundByTightening(task, leads, rate, estimate),
  );
}

/** A failure that vouches for less changes neither the rate nor a Pass. */
function toleratedBy({ relError, verdict }: Task, { probability, interval }: Finding): number {
  return Math.max(relError * probability, relError * ((verdict?.passBelow ?? 0) - interval[1]));
}

function* conclude(task: SearchTask, before: Progress, earlier?: Measurement): Steps<Finding> {
  const measurement = yield* measure(task, before.chart, earlier);
  const { chart, finding, tally } = measurement;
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

function* handOver(task: Task, reason: string): Steps<Finding> {
  const finding = yield* subsetSimulation(task);
  return yield* amended(finding, (found) => ({ ...found, summary: `${reason}. ${found.summary}` }));
}

function* handOverChecked(task: Task, progress: Progress, reason: string): Steps<Finding> {
  return yield* checked(progress, yield* handOver(task, reason));
}

/** No search met a failure. Following the margin down level by level either meets one or bounds the rate. */
function* searchByLevels(task: Task, plain: Sample[]): Steps<Finding> {
  if (task.remaining < LEAST_FOR_LEVELS) return yield* monteCarlo(task, plain);
  const { simulations, relError, settled } = BOUND_BY_LEVELS;
  const limited = taskWith(task, { relError }, Math.max(0, task.remaining - simulations));
  const reason = 'Searches and scouts met no failure';
  const finding = yield* handOver(limited, reason);
  const isSettled = finding.relativeError === null && finding.probability < settled;
  return isSettled || task.remaining < simulations
    ? { ...finding, goOn: undefined }
    : yield* handOver(task, reason);
}

/** Subset simulation and tighter limits follow the margin, and can pass by a failure that the scouts found. */
function checked({ chart, witnesses }: Progress, finding: Finding): Steps<Finding> {
  const least = leastRate(chart, witnesses);
  return amended(finding, (found) => {
    const [low, high] = found.interval;
    const isBlind = chart.isJagged && (found.atMost ?? 1) > NEAR_PLAIN * high;
    if (least <= high && !isBlind) return found;
    const doubts = [...found.doubts, isBlind ? JAGGED : UNEXPLAINED];
    return { ...found, interval: [low, Math.max(found.atMost ?? 1, least, high)], doubts };
  });
}

const UNFINISHED_SURVEY: Warning = {
  code: 'unfinished-search',
  message:
    'The budget ended the search for ways to fail, so the rate may be higher than this. Allow more simulations.',
};

const JAGGED: Warning = {
  code: 'missed-region',
  message:
    'The measurement is jagged, as after several trims, and levels can pass by its failures. Go by the upper end of the interval. If it sums the errors of several trims, give each a spec of its own.',
};

const UNEXPLAINED: Warning = {
  code: 'missed-region',
  message:
    'The run saw failures that this estimate does not explain, so the rate may be much higher. Go by the upper end of the interval, and allow more simulations.',
};
