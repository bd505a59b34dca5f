// Questions that the samples at hand can answer by being weighted differently.
import type { WeightedSample } from '../estimators/problem';
import type { WhatIf } from '../protocol/guidance';
import { logNormalInterval, type Interval } from '../stats/intervals';
import { sigmaOf } from '../stats/normal';
import type { Random } from '../stats/random';
import { effectiveCount, sum } from '../stats/summary';
import { regionOf, type ExplainedRegion } from './blame';
import { totalWeight, type Evidence } from './evidence';
import { probeLimit, type Simulate } from './probe';
import { tailCurve, type TailPoint } from './tail-curve';

const LEAST_EFFECTIVE = 10;
/** Beyond this fall, ways to fail that were too rare to be sampled may take over. */
export const GREATEST_FALL = 300;
/** Without a failure to hold the curve, no limit is advised whose rate is less certain than this factor. */
const MOST_DOUBT = 3;
const LIKELIER = 2;
const QUARTILE = sigmaOf(0.25);

/** The density of a variable with half its spread, over its own, at the underlying normal `z`. */
export const HALVED = {
  normal: (z: number): number => 2 * Math.exp(-1.5 * z * z),
  uniform: (z: number): number => (Math.abs(z) < QUARTILE ? 2 : 0),
};

/** The rate under another distribution, whose density over the true one is `ratio`. */
export function reweightedRate(
  evidence: Evidence,
  ratio: (sample: WeightedSample) => number,
): WhatIf<{ probability: number; interval: Interval }> {
  const { failures, dependence } = evidence;
  const ratios = failures.map(ratio);
  const weights = failures.map(({ weight }, i) => weight * ratios[i]);
  const factor = sum(weights) / totalWeight(failures);
  const effective = effectiveCount(weights) / dependence;
  if (effective < LEAST_EFFECTIVE || !(factor > 1 / GREATEST_FALL)) {
    const outlook = factor < 0.1 ? 'The rate would fall a long way, but the' : 'The';
    return {
      refused: `${outlook} failures would then lie where this run has too few samples. Ask for a smaller error, or change the netlist and estimate again.`,
    };
  }
  const variance =
    sum(failures.map(({ weight }, i) => (weight * (ratios[i] - factor)) ** 2)) / sum(weights) ** 2;
  const probability = Math.min(1, evidence.probability * factor);
  const error = Math.sqrt(evidence.relativeError ** 2 + dependence * variance);
  // Reweighting makes weights uneven, and uneven weights understate their spread.
  return { probability, interval: logNormalInterval(probability, error, 2.1 + 10 / effective) };
}

/** The margin at which one limit's tail has the probability `rate`. */
export function marginForRate(
  evidence: Evidence,
  limit: number,
  rate: number,
): WhatIf<{ margin: number; interval: Interval }> {
  const curve = tailCurve(evidence, limit, 40);
  const next = curve.findIndex(({ probability }) => probability <= rate);
  const [above, below] = [curve[next - 1] as TailPoint | undefined, curve[next]];
  // The slope is taken over a wider stretch, where the steps between single samples do not show.
  const near = curve.filter(({ probability }) => probability < 10 * rate && probability > rate / 10);
  if (
    !above ||
    above.probability > 5 * below.probability ||
    near[0].probability < 3 * near.at(-1)!.probability ||
    (evidence.failures.length === 0 && below.probability > MOST_DOUBT * below.low)
  ) {
    return {
      refused:
        'This run has too few samples where that limit would lie. Estimate again with a limit nearer to it.',
    };
  }
  const slope = (from: TailPoint, to: TailPoint): number =>
    (to.margin - from.margin) / Math.log(to.probability / from.probability);
  const margin = below.margin + slope(below, above) * Math.log(rate / below.probability);
  const reach = 1.2 * slope(near.at(-1)!, near[0]) * Math.log(below.probability / below.low);
  return { margin, interval: [margin - reach, margin + reach] };
}

/** The same, from new samples where the run's own do not tell. */
export async function findMarginForRate(
  evidence: Evidence,
  limit: number,
  rate: number,
  random: Random,
  simulate: Simulate,
): Promise<ReturnType<typeof marginForRate>> {
  const own = marginForRate(evidence, limit, rate);
  const { regions, probability } = evidence.deepest;
  if (!regions) return own;
  // Samples around the failures thin out on their near side, where a likelier limit lies.
  if (!('refused' in own) && rate < LIKELIER * probability) return own;
  const probed = await probeLimit({ regions, probability }, limit, rate, random, simulate);
  return probed ? marginForRate(probed, limit, rate) : own;
}

/**
 * The ratio for halving several normal variables. A region feels only their one combination that
 * points towards it, and leaving the others unweighted keeps most of the samples useful.
 */
export function halvedTogether(
  variables: number[],
  regions: ExplainedRegion[],
): (sample: WeightedSample) => number {
  return (sample) => {
    const { cause } = regions[regionOf(sample, regions)];
    const length = Math.hypot(...variables.map((i) => cause[i]));
    return length > 0 ? HALVED.normal(sum(variables.map((i) => cause[i] * sample.point[i])) / length) : 1;
  };
}
