// A better mixture, from the samples of one that has proved poor.
import { fails, type Steps, type WeightedSample } from '../../problem';
import { within } from '../../steps';
import { relevantIn, type Chart } from '../chart';
import { isDear } from '../region';
import type { SearchTask } from '../search/noise';
import { fitProfile } from '../search/profile';
import type { Atlas } from '../survey/atlas';
import { StackUpSearch } from '../survey/stack-up-search';
import { cloudAround, refit, type Cloud } from './cloud';
import { Mixture } from './mixture';
import type { Tally } from './tally';

/** A sample belongs to each cloud that has this part of its density. */
const LEAST_PART = 0.05;
/** A cloud is refitted to its failures from the first number of samples on, and to their margins from the second. */
const LEAST_SAMPLES = { forFailures: 12, forMargins: 50 };
/** A profile that moves less than this, in sigmas, is confirmed. */
const CONFIRMED = { offset: 0.1, roughness: 0.04 };
/** Margins that scatter more than this are not of one boundary. */
const MOST_ROUGHNESS = 0.45;
/** With fewer effective samples, the heaviest may belong to a region that was missed. */
const FEW_EFFECTIVE = 8;
/** At this cost, after so many refits or when none helps, the trouble is taken to be the picture of regions itself. */
const STACK_UP = { cost: 20, refits: 2, share: 0.01 };

export function mixtureOf(task: SearchTask, chart: Chart): Mixture {
  return new Mixture(relevantIn(chart, task).map(cloudAround), task.dimension, chart.bodies);
}

/** Nothing, if the samples only confirm the mixture. */
export function* improve(atlas: Atlas, tally: Tally, refits: number): Steps<Mixture | undefined> {
  const stackUps = new StackUpSearch(atlas);
  const { task } = atlas;
  const { mixture, heaviest } = tally;
  if (yield* stackUps.fitBentRegions()) return mixtureOf(task, atlas);
  const samples = tally.samples().map((sample) => ({ sample, parts: mixture.weigh(sample.point).parts }));
  const clouds = mixture.clouds.map((cloud, c) =>
    refitted(
      task,
      cloud,
      samples
        .filter(({ parts }) => parts[c] > LEAST_PART)
        .map(({ sample, parts }) => ({ ...sample, weight: sample.weight * parts[c] })),
    ),
  );
  const isUnchanged = clouds.every((cloud, c) => cloud === mixture.clouds[c]);
  if (
    tally.cost > STACK_UP.cost &&
    (isUnchanged || refits >= STACK_UP.refits) &&
    (yield* stackUps.tryAll(heaviest ? STACK_UP.share * tally.estimate(0).probability : 0))
  )
    return mixtureOf(task, atlas);

  const known = atlas.regions.length;
  const isSuspect = tally.effectiveCount < FEW_EFFECTIVE && (isUnchanged || !isDear(atlas.relevant[0]));
  if (heaviest && isSuspect) yield* within(task.remaining / 4, atlas.trace(heaviest));
  const missed = atlas.relevant.filter((region) => atlas.regions.indexOf(region) >= known);
  if (isUnchanged && missed.length === 0) return undefined;
  return new Mixture([...clouds, ...missed.map(cloudAround)], task.dimension, atlas.bodies, tally.shellShare);
}

function refitted({ noise }: SearchTask, cloud: Cloud, own: WeightedSample[]): Cloud {
  const { region } = cloud;
  if (own.length < LEAST_SAMPLES.forFailures || region.shape) return cloud;
  // Where hundreds of variables blur the boundary, every margin tells of it, and the few failures mislead.
  const isBlurred = isDear(region) && !region.corner && own.length >= LEAST_SAMPLES.forMargins;
  const profile = isBlurred ? fitProfile(region, own) : undefined;
  if (!profile || profile.roughness > MOST_ROUGHNESS + 2 * noise[region.limit])
    return refit(cloud, own.filter(fails));
  const isConfirmed =
    Math.abs(profile.offset - region.offset) < CONFIRMED.offset &&
    Math.abs(profile.roughness - region.roughness) < CONFIRMED.roughness;
  return isConfirmed ? cloud : cloudAround({ ...region, ...profile });
}
