// The default method. It surveys the ways to fail, then samples a mixture around them. Searches only
// steer: the estimate is an importance-sampling average over real simulations from one fixed mixture.
// Where that picture does not fit the circuit, it hands over to a method that needs no such picture.
import type { Warning } from '../../protocol/estimate';
import { normalTail } from '../../stats/normal';
import { monteCarlo } from '../mc';
import { fails, taskWith, verdictOn, type Finding, type Sample, type Steps, type Task } from '../problem';
import { amended, within } from '../steps';
import { subsetSimulation } from '../subset';
import { passClearly } from './clear-pass';
import { depthOf } from './region';
import { describe, isDone, LEAST_FOR_SUBSET, sampleRegions } from './sampling/sampling';
import type { Tally } from './sampling/tally';
import { measureNoise, type SearchTask } from './search/noise';
import { Atlas } from './survey/atlas';
import { findLeads, followLeads, type Lead } from './survey/leads';
import { Survey, type Ending } from './survey/survey';
import { boundByTightening } from './tightening';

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

export function* auto(task: Task): Steps<Finding> {
  if (fails(task.nominal)) return yield* handOver(task, 'The circuit fails at nominal');
  const first = yield task.random.points(Math.min(FIRST_LOOK.samples, task.remaining), task.dimension);
  if (first.filter(fails).length >= FIRST_LOOK.common || task.remaining < FIRST_LOOK.samples)
    return yield* monteCarlo(task, first);

  const start = yield* within(allowanceOf(task), lookAround(task, first));
  if (!start) return yield* searchByLevels(task, first);
  const { searchTask, leads } = start;
  // Tighter limits may never give a rate, and then the other half of the budget must give the bound.
  const bounded = (rate: number): Steps<Finding | undefined> =>
    within(
      Math.max(task.remaining / 2, Math.min(task.remaining, USUAL_TIGHTENING)),
      boundByTightening(searchTask, leads, rate, listAndMeasure),
    );
  const survey = new Survey(new Atlas(searchTask), leads.length > 0);
  if (task.verdict) {
    const { passBelow } = task.verdict;
    const { finding, corners = [] } =
      (yield* within(task.remaining, passClearly(searchTask, leads, passBelow))) ?? {};
    const passed = finding ?? (corners.length === 0 ? yield* bounded(passBelow) : undefined);
    if (passed) return passed;
    survey.atlas.addAll(corners);
  }
  const ending = yield* explore(survey, leads);
  if (ending === 'diffuse' && (yield* survey.stackUps.tryAll()))
    return yield* measure(survey, yield* explore(survey, []));
  if (ending === 'diffuse')
    return yield* checkAgainst(
      survey,
      yield* handOver(task, 'Failures come from too many directions to list'),
    );
  if (survey.atlas.isEmpty) return (yield* bounded(NEGLIGIBLE_RATE)) ?? (yield* searchByLevels(task, first));
  if (!ending && !survey.isNearlyComplete && task.remaining >= LEAST_FOR_SUBSET)
    return yield* checkAgainst(survey, yield* handOver(task, 'There were too many ways to fail to list'));
  return yield* measure(survey, ending);
}

function allowanceOf({ verdict, remaining }: Task): number {
  return Math.floor(SURVEY_SHARE[verdict ? 'forVerdict' : 'forError'] * remaining);
}

function* lookAround(task: Task, plain: Sample[]): Steps<{ searchTask: SearchTask; leads: Lead[] }> {
  const noise = yield* measureNoise(task, plain);
  const searchTask = taskWith(task, { noise, falseCorners: new Set<number>() });
  return { searchTask, leads: yield* findLeads(searchTask, plain) };
}

/** Undefined if the budget cuts it short. */
function explore(survey: Survey, leads: Lead[], mayEndEarly = true): Steps<Ending | undefined> {
  const allowance = allowanceOf(survey.atlas.task);
  function* steps(): Steps<Ending> {
    yield* followLeads(survey.atlas, leads);
    return yield* survey.run(allowance, mayEndEarly);
  }
  return within(allowance, steps());
}

/** The plain course alone, with nothing to hand over to. */
function* listAndMeasure(task: SearchTask, leads: Lead[]): Steps<Finding | undefined> {
  const survey = new Survey(new Atlas(task), true);
  if ((yield* explore(survey, leads)) !== 'complete' || survey.atlas.isEmpty) return undefined;
  const tally = yield* within(
    Math.min(task.remaining, BOUND_BY_LEVELS.simulations / 2),
    sampleRegions(survey),
  );
  return tally && describe(tally, survey);
}

function* measure(survey: Survey, ending: Ending | undefined, earlier?: Tally): Steps<Finding> {
  const { task } = survey.atlas;
  const tally = yield* sampleRegions(survey, earlier);
  if (!isDone(tally, survey) && task.remaining >= LEAST_FOR_SUBSET)
    return yield* checkAgainst(
      survey,
      yield* handOver(task, 'Sampling around the failure regions did not settle'),
    );
  const finding = describe(tally, survey);
  if (ending === 'complete') return { ...finding, goOn: () => measure(survey, ending, tally) };

  // More ways to fail can only add to the rate, so the lower end holds, and with it a Fail.
  const atLeast: Finding = { ...finding, interval: [finding.interval[0], 1] };
  const isFail = task.verdict && verdictOn(finding, task.verdict) === 'fail';
  if (ending !== 'enough' || (!isFail && task.remaining < tally.count))
    return {
      ...(survey.isNearlyComplete ? finding : atLeast),
      doubts: [...finding.doubts, UNFINISHED_SURVEY],
    };
  if (!isFail) return yield* measure(survey, yield* explore(survey, [], false));
  return {
    ...atLeast,
    summary: `${finding.summary} That decides, so other ways to fail were not looked for.`,
  };
}

function* handOver(task: Task, reason: string): Steps<Finding> {
  const finding = yield* subsetSimulation(task);
  return yield* amended(finding, (found) => ({ ...found, summary: `${reason}. ${found.summary}` }));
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

/** Subset simulation follows the margin, and can pass by a region that the scouts found. */
function checkAgainst(survey: Survey, finding: Finding): Steps<Finding> {
  return amended(finding, (found) => {
    const [low, high] = found.interval;
    return Math.max(0, ...survey.atlas.regions.map((region) => normalTail(depthOf(region)))) <= high
      ? found
      : { ...found, interval: [low, 1], doubts: [...found.doubts, MISSED_REGION] };
  });
}

const UNFINISHED_SURVEY: Warning = {
  code: 'unfinished-search',
  message:
    'The budget ended the search for ways to fail, so the rate may be higher than this. Allow more simulations.',
};

const MISSED_REGION: Warning = {
  code: 'missed-region',
  message:
    'The search found ways to fail that the sampling did not reach, so the rate may be much higher than this.',
};
