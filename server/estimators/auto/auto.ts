// The default method. It surveys the ways to fail, then samples a mixture around them. Searches only
// steer: the estimate is an importance-sampling average over real simulations from one fixed mixture.
// Where that picture does not fit the circuit, it hands over to a method that needs no such picture.
import type { Warning } from '../../protocol/estimate';
import { normalTail } from '../../stats/normal';
import { monteCarlo } from '../mc';
import { fails, type Finding, type Steps, type Task } from '../problem';
import { within } from '../steps';
import { subsetSimulation } from '../subset';
import { describe, isDone, LEAST_FOR_SUBSET, sampleRegions } from './sampling';
import { Survey } from './survey';
import type { Tally } from './tally';

const FIRST_LOOK = { samples: 16, common: 3 };
/** The part of the budget that the survey may take. */
const SURVEY_SHARE = 0.65;
/** Enough for subset simulation to bound a circuit that does not fail. */
const ENOUGH_FOR_BOUND = 5000;

export function* auto(task: Task): Steps<Finding> {
  if (fails(task.nominal)) return yield* handOver(task, 'The circuit fails at nominal');
  const first = yield task.random.points(Math.min(FIRST_LOOK.samples, task.remaining), task.dimension);
  if (first.filter(fails).length >= FIRST_LOOK.common || task.remaining < FIRST_LOOK.samples)
    return yield* monteCarlo(task, first);

  const survey = new Survey(task);
  const allowance = Math.floor(SURVEY_SHARE * task.remaining);
  const verdict = yield* within(allowance, survey.run(allowance));
  if (verdict === 'diffuse')
    return checkAgainst(survey, yield* handOver(task, 'Failures come from too many directions to list'));
  if (survey.relevant.length === 0) return yield* searchByLevels(task);
  if (!verdict && task.remaining >= LEAST_FOR_SUBSET) {
    return checkAgainst(survey, yield* handOver(task, 'There were too many ways to fail to list'));
  }

  const finding = yield* measureRegions(task, survey);
  return verdict ? finding : { ...finding, doubts: [...finding.doubts, UNFINISHED_SURVEY], goOn: undefined };
}

function* measureRegions(task: Task, survey: Survey, earlier?: Tally): Steps<Finding> {
  const tally = yield* sampleRegions(task, survey, earlier);
  if (!isDone(tally, task) && task.remaining >= LEAST_FOR_SUBSET) {
    return checkAgainst(survey, yield* handOver(task, 'Sampling around the failure regions did not settle'));
  }
  return { ...describe(tally), goOn: () => measureRegions(task, survey, tally) };
}

function* handOver(task: Task, reason: string): Steps<Finding> {
  const finding = yield* subsetSimulation(task);
  return amended(finding, (found) => ({ ...found, summary: `${reason}. ${found.summary}` }));
}

/** No search met a failure. Following the margin down level by level either meets one or bounds the rate. */
function* searchByLevels(task: Task): Steps<Finding> {
  const reserve = Math.max(0, task.remaining - ENOUGH_FOR_BOUND);
  const limited = Object.create(task, {
    remaining: { get: () => task.remaining - reserve },
    relError: { value: 1.5 },
  }) as Task;
  const reason = 'Searches and scouts met no failure';
  const finding = yield* handOver(limited, reason);
  const isSettled = finding.relativeError === null && finding.probability < 1e-9;
  return isSettled || task.remaining < ENOUGH_FOR_BOUND
    ? { ...finding, goOn: undefined }
    : yield* handOver(task, reason);
}

/** Subset simulation follows the margin, and can pass by a region that the scouts found. */
function checkAgainst(survey: Survey, finding: Finding): Finding {
  return amended(finding, (found) => {
    const [low, high] = found.interval;
    return normalTail(survey.depth) <= high
      ? found
      : { ...found, interval: [low, 1], doubts: [...found.doubts, MISSED_REGION] };
  });
}

/** Changes a finding, and any that is later built on it. */
function amended(finding: Finding, change: (finding: Finding) => Finding): Finding {
  const { goOn } = finding;
  return {
    ...change(finding),
    goOn:
      goOn &&
      function* () {
        return amended(yield* goOn(), change);
      },
  };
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
