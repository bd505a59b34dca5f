// Importance sampling around the surveyed regions, refitted while it proves poor.
import { formatSigma } from '../../../protocol/format';
import { clamp, sum } from '../../../stats/summary';
import { norm } from '../../../stats/vectors';
import {
  meetsTarget,
  verdictOn,
  type Finding,
  type Steps,
  type Task,
  type WeightedSample,
} from '../../problem';
import { rateOf, relevantIn, unseenIn, type Chart } from '../chart';
import { isToothed } from '../region';
import { outsideSheets } from '../search/dip';
import type { SearchTask } from '../search/noise';
import { revised } from '../survey/atlas';
import { improve, mixtureOf } from './improvement';
import { Tally } from './tally';

/** Before the first look at the error. Boundaries that were seen to be flat hold fewer surprises. */
const LEAST_SAMPLES = { flat: 88, other: 120, forVerdict: 32, forClouds: 200 };
const BATCH = { least: 16, most: 1000 };
const MOST_REFITS = 5;
/** A mixture is poor if a sample's variance, over the square of the rate, is more than this and so much for each refit. */
const POOR = { cost: 5, perRefit: 3 };
/** An interval that clears its threshold by this factor decides from so few effective samples. */
const CLEAR_VERDICT = { factor: 8, effective: 7 };
/** With fewer simulations left than this, subset simulation would say less than a doubtful mixture. */
export const LEAST_FOR_SUBSET = 2500;
/** Each refit is tried on this many times the samples of the one before, since the easy cases have ended by then. */
const LONGER_TRIAL = 1.5;

export interface Sampling {
  chart: Chart;
  tally: Tally;
  /** The heaviest failure of each mixture that was given up, with its share of that one's estimate. */
  discarded: WeightedSample[];
}

type State = Pick<Sampling, 'chart' | 'tally'>;

/** Samples until the target is met. When the mixture changes the count starts again, so each estimate has one. */
export function* sampleRegions(task: SearchTask, chart: Chart, earlier?: Tally): Steps<Sampling> {
  let tally = earlier ?? new Tally(mixtureOf(task, chart), task.dimension);
  const tallies = [tally];
  const result = (): Sampling => ({
    chart,
    tally,
    discarded: tallies.flatMap((own) =>
      own !== tally && own.heaviest ? { ...own.heaviest, weight: own.heaviest.weight / own.count } : [],
    ),
  });
  for (let nextReview = 0; ;) {
    const [current, refits] = [tally, tallies.length - 1];
    const trial = Math.ceil(
      leastSamples(task, chart) * LONGER_TRIAL ** refits +
        (task.verdict ? 0 : Math.min(LEAST_SAMPLES.forClouds, tally.mixture.clouds.length)),
    );
    const needed = (): number => Math.min(1e9, current.cost / task.relError ** 2 - current.count);
    const wanted = task.verdict ? tally.count / 4 : needed() / 2;
    const batch =
      tally.count === 0
        ? trial
        : clamp(Math.ceil(wanted), BATCH.least, Math.ceil(Math.min(BATCH.most, tally.count / 2)));
    task.report(
      refits === 0 ? 'Sampling the failure regions' : 'Sampling the refitted regions',
      tally.count > 0 ? () => describe(task, { chart, tally: current }) : undefined,
    );
    const samples = yield tally.mixture.draw(Math.min(batch, task.remaining), task.random);
    tally.add(yield* outsideSheets(task, chart.sheets, samples));
    if (isDone(task, { chart, tally }) || task.remaining === 0) return result();
    if (tally.count < LEAST_SAMPLES.other) continue;

    // Starting again must promise to cost less than going on.
    const isPoor =
      tally.cost > POOR.cost + POOR.perRefit * refits &&
      needed() > Math.max(4 / task.relError ** 2, tally.count);
    if (isPoor && tally.count >= nextReview && refits < MOST_REFITS && task.remaining > 2 * tally.count) {
      const revision = yield* revised(task, chart, task.remaining, (atlas) =>
        improve(atlas, current, refits),
      );
      const mixture = revision.result;
      chart = revision.chart;
      nextReview = mixture ? 0 : 3 * tally.count;
      if (mixture) tallies.push((tally = new Tally(mixture, task.dimension)));
    } else if (
      needed() > task.remaining &&
      !tally.isHealthy &&
      // Levels do worse on teeth than a poor mixture does.
      !chart.regions.some(isToothed) &&
      tally.count > 4 * trial &&
      task.remaining >= LEAST_FOR_SUBSET
    ) {
      return result();
    }
  }
}

function leastSamples(task: Task, chart: Chart): number {
  if (task.verdict) return LEAST_SAMPLES.forVerdict;
  return chart.bodies.length === 0 && relevantIn(chart, task).every(({ isFlat }) => isFlat)
    ? LEAST_SAMPLES.flat
    : LEAST_SAMPLES.other;
}

export function isDone(task: Task, { chart, tally }: State): boolean {
  if (isClearVerdict(task, { chart, tally })) return true;
  const estimate = { ...tally.estimate(unseenIn(chart)), relativeError: tally.cautiousError };
  return tally.count >= leastSamples(task, chart) && tally.isHealthy && meetsTarget(estimate, task);
}

function isClearVerdict({ verdict }: Task, { chart, tally }: State): boolean {
  const { factor, effective } = CLEAR_VERDICT;
  if (!verdict || tally.effectiveCount < effective) return false;
  const wider = { passBelow: verdict.passBelow / factor, failAbove: verdict.failAbove * factor };
  const side = verdictOn(tally.estimate(unseenIn(chart)), wider);
  return side === 'fail' || (side === 'pass' && !(tally.isStarved && rateOf(chart) > wider.passBelow));
}

export function describe(task: Task, { chart, tally }: State): Finding {
  const withSummary = (summary: string): Finding => {
    const finding = tally.finding(summary, unseenIn(chart));
    return isClearVerdict(task, { chart, tally }) ? { ...finding, doubts: [] } : finding;
  };
  if (tally.mixture.bodies.length > 0)
    return withSummary(
      'Found that many variables cause the failure together, and measured it by importance sampling.',
    );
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
    ...withSummary(
      `Found ${where}, and measured ${regions.length === 1 ? 'it' : 'them'} by importance sampling.`,
    ),
    regions,
  };
}
