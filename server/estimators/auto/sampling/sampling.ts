// Importance sampling around the surveyed regions, refitted while it proves poor.
import { formatSigma } from '../../protocol/format';
import { clamp, sum } from '../../stats/summary';
import { norm } from '../../stats/vectors';
import { fails, type Finding, type Steps, type Task } from '../problem';
import { within } from '../steps';
import { cloudAround, refit, type Cloud } from './cloud';
import { Mixture } from './mixture';
import { fitProfile } from './profile';
import { actingVariables, FEW } from './region';
import type { Survey } from './survey';
import { Tally } from './tally';

const LEAST_SAMPLES = 120;
const MOST_REFITS = 5;
/** With fewer simulations left than this, subset simulation would say less than a doubtful mixture. */
export const LEAST_FOR_SUBSET = 2500;

/** Samples until the error is met. When the mixture changes the count starts again, so each estimate has one. */
export function* sampleRegions(task: Task, survey: Survey, earlier?: Tally): Steps<Tally> {
  let tally =
    earlier ?? new Tally(new Mixture(survey.relevant.map(cloudAround), task.dimension), task.dimension);
  for (let refits = 0, nextReview = 0; ;) {
    const current = tally;
    const trial = Math.ceil(LEAST_SAMPLES * 1.5 ** refits + tally.mixture.clouds.length);
    const batch =
      tally.count === 0
        ? trial
        : clamp(Math.ceil(stillNeeded(tally, task) / 2), 16, Math.ceil(Math.min(1000, tally.count / 2)));
    task.report(
      refits === 0 ? 'Sampling the failure regions' : 'Sampling the refitted regions',
      tally.count > 0 ? () => describe(current) : undefined,
    );
    tally.add(yield tally.mixture.draw(Math.min(batch, task.remaining), task.random));
    if (isDone(tally, task) || task.remaining === 0) return tally;

    const needed = stillNeeded(tally, task);
    // Starting again must promise to cost less than going on.
    const isPoor = tally.cost > 5 + 3 * refits && needed > Math.max(4 / task.relError ** 2, tally.count);
    if (isPoor && tally.count >= nextReview && refits < MOST_REFITS && task.remaining > 2 * tally.count) {
      const mixture = yield* improve(task, survey, tally);
      nextReview = mixture ? 0 : 3 * tally.count;
      if (mixture) [tally, refits] = [new Tally(mixture, task.dimension), refits + 1];
    } else if (
      needed > task.remaining &&
      !tally.isHealthy &&
      tally.count > 4 * trial &&
      task.remaining >= LEAST_FOR_SUBSET
    ) {
      return tally;
    }
  }
}

function stillNeeded(tally: Tally, task: Task): number {
  return Math.min(1e9, tally.cost / task.relError ** 2 - tally.count);
}

/** A better mixture, unless the samples only confirm this one. */
function* improve(task: Task, survey: Survey, tally: Tally): Steps<Mixture | undefined> {
  const { mixture, heaviest } = tally;
  const samples = tally.samples().map((sample) => ({ sample, parts: mixture.weigh(sample.point).parts }));
  const clouds = mixture.clouds.map((cloud, c): Cloud => {
    const { region } = cloud;
    const own = samples
      .filter(({ parts }) => parts[c] > 0.05)
      .map(({ sample, parts }) => ({ ...sample, weight: sample.weight * parts[c] }));
    // Where hundreds of variables blur the boundary, every margin tells of it, and the few failures mislead.
    const isBlurred = actingVariables(region.normals).length > FEW && own.length >= 50;
    const profile = isBlurred ? fitProfile(region, own) : undefined;
    if (!profile) return refit(cloud, own.filter(fails));
    const isConfirmed =
      Math.abs(profile.offset - region.offset) < 0.1 && Math.abs(profile.roughness - region.roughness) < 0.04;
    return isConfirmed ? cloud : cloudAround(Object.assign(region, profile));
  });
  const isUnchanged = clouds.every((cloud, c) => cloud === mixture.clouds[c]);
  // A sample that outweighs the rest may belong to a region that was missed.
  const isSuspect =
    tally.effectiveCount < 8 && (isUnchanged || actingVariables(survey.relevant[0].normals).length <= FEW);
  if (heaviest && isSuspect) yield* within(task.remaining / 4, survey.searchFrom(heaviest));
  const missed = survey.relevant.filter((region) => !clouds.some((cloud) => cloud.region === region));
  if (isUnchanged && missed.length === 0) return undefined;
  return new Mixture([...clouds, ...missed.map(cloudAround)], task.dimension, tally.shellShare);
}

export function isDone(tally: Tally, task: Task): boolean {
  return tally.count >= LEAST_SAMPLES && tally.isHealthy && tally.cautiousError <= task.relError;
}

export function describe(tally: Tally): Finding {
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
