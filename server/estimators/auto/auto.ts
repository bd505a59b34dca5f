// The default method. It surveys the ways to fail, then samples a mixture around them. Searches only
// steer: the estimate is an importance-sampling average over real simulations from one fixed mixture.
// Where that picture does not fit the circuit, it hands over to a method that needs no such picture.
import type { Warning } from '../../protocol/estimate';
import { formatSigma } from '../../protocol/format';
import { normalTail } from '../../stats/normal';
import { clamp, sum } from '../../stats/summary';
import { norm } from '../../stats/vectors';
import { monteCarlo } from '../mc';
import { fails, type Finding, type Steps, type Task } from '../problem';
import { within } from '../steps';
import { subsetSimulation } from '../subset';
import { cloudAround, refit } from './cloud';
import { Mixture } from './mixture';
import { Survey } from './survey';
import { Tally } from './tally';

const FIRST_LOOK = { samples: 16, common: 3 };
/** The part of the budget that the survey may take. */
const SURVEY_SHARE = 0.65;
const LEAST_SAMPLES = 120;
const MOST_REFITS = 5;
/** With fewer simulations left than this, subset simulation would say less than a doubtful mixture. */
const LEAST_FOR_SUBSET = 2500;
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

  const tally = yield* sampleRegions(task, survey);
  if (!isDone(tally, task) && task.remaining >= LEAST_FOR_SUBSET) {
    return checkAgainst(survey, yield* handOver(task, 'Sampling around the failure regions did not settle'));
  }
  const finding = describe(tally);
  return verdict ? finding : { ...finding, doubts: [...finding.doubts, UNFINISHED_SURVEY] };
}

/** Samples until the error is met. A mixture that proves poor is refitted, and the count starts again. */
function* sampleRegions(task: Task, survey: Survey): Steps<Tally> {
  let mixture = new Mixture(survey.relevant.map(cloudAround), task.dimension);
  for (let round = 0; ; round++) {
    const tally = new Tally(mixture, task.dimension);
    const trial = LEAST_SAMPLES * 1.5 ** round + mixture.clouds.length;
    let needed = trial;
    for (;;) {
      task.report(
        round === 0 ? 'Sampling the failure regions' : 'Sampling the refitted regions',
        tally.count > 0 ? () => describe(tally) : undefined,
      );
      const batch = clamp(
        Math.ceil(tally.count < trial ? needed : needed / 2),
        16,
        Math.max(trial, Math.min(1000, tally.count / 2)),
      );
      tally.add(yield tally.mixture.draw(Math.min(Math.ceil(batch), task.remaining), task.random));
      if (isDone(tally, task) || task.remaining === 0) return tally;
      needed = Math.min(1e9, tally.cost / task.relError ** 2 - tally.count);
      const isAffordable = needed < task.remaining;
      // Starting again must promise to cost less than going on.
      const isPoor = tally.cost > 5 + 3 * round && needed > 4 / task.relError ** 2 && needed > tally.count;
      if (isPoor && round < MOST_REFITS && task.remaining > 2 * Math.max(trial, tally.count)) break;
      if (!isAffordable && !tally.isHealthy && tally.count > 4 * trial && task.remaining >= LEAST_FOR_SUBSET)
        return tally;
    }
    mixture = yield* improve(task, survey, tally);
  }
}

function* improve(task: Task, survey: Survey, tally: Tally): Steps<Mixture> {
  const { mixture, heaviest } = tally;
  const failures = tally
    .samples()
    .filter(fails)
    .map((sample) => ({ sample, parts: mixture.weigh(sample.point).parts }));
  const clouds = mixture.clouds.map((cloud, c) => {
    const own = failures
      .filter(({ parts }) => parts[c] > 0.05)
      .map(({ sample, parts }) => ({ ...sample, weight: sample.weight * parts[c] }));
    return refit(cloud, own);
  });
  // A sample that outweighs the rest may belong to a region that was missed.
  if (heaviest && tally.effectiveCount < 8) yield* within(task.remaining / 4, survey.searchFrom(heaviest));
  const missed = survey.relevant.filter((region) => !clouds.some((cloud) => cloud.region === region));
  return new Mixture([...clouds, ...missed.map(cloudAround)], task.dimension, tally.shellShare);
}

function isDone(tally: Tally, task: Task): boolean {
  return tally.count >= LEAST_SAMPLES && tally.isHealthy && tally.cautiousError <= task.relError;
}

function describe(tally: Tally): Finding {
  const total = sum(tally.parts);
  const regions = tally.mixture.clouds
    .map(({ region }, c) => ({
      limit: region.limit,
      point: region.centre,
      share: total > 0 ? tally.parts[c] / total : 0,
    }))
    .sort((a, b) => b.share - a.share);
  const distances = regions.slice(0, 4).map(({ point }) => formatSigma(norm(point)));
  const where = `${regions.length === 1 ? 'one failure region' : `${regions.length} failure regions`}, at ${distances.join(', ')}${regions.length > 4 ? ' and more' : ''} from nominal`;
  return {
    ...tally.finding(
      `Found ${where}, and measured ${regions.length === 1 ? 'it' : 'them'} by importance sampling.`,
    ),
    regions,
  };
}

function* handOver(task: Task, reason: string): Steps<Finding> {
  const finding = yield* subsetSimulation(task);
  return { ...finding, summary: `${reason}. ${finding.summary}` };
}

/** No search met a failure. Following the margin down level by level either meets one or bounds the rate. */
function* searchByLevels(task: Task): Steps<Finding> {
  const reserve = Math.max(0, task.remaining - ENOUGH_FOR_BOUND);
  const limited = Object.create(task, { remaining: { get: () => task.remaining - reserve } }) as Task;
  const reason = 'Searches and scouts met no failure';
  const finding = yield* handOver(limited, reason);
  const isSettled = finding.relativeError === null && finding.probability < 1e-9;
  return isSettled || task.remaining < ENOUGH_FOR_BOUND ? finding : yield* handOver(task, reason);
}

/** Subset simulation follows the margin, and can pass by a region that the scouts found. */
function checkAgainst(survey: Survey, finding: Finding): Finding {
  const [low, high] = finding.interval;
  const surveyed = normalTail(survey.depth);
  if (surveyed <= high) return finding;
  return { ...finding, interval: [low, 1], doubts: [...finding.doubts, MISSED_REGION] };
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
