// In-spec ranges (EliteScope, section 3.3). A classifier labels Sobol points over the top variables,
// and rules cut the failing ones away, one side of one variable at a time. The paper stops there;
// here the result is simulated, and cut further if it does not hold.
import { fails, type Sample, type WeightedSample } from '../estimators/problem';
import type { RangeCheck } from '../protocol/guidance';
import type { Interval } from '../stats/intervals';
import { normalTail, sigmaOf } from '../stats/normal';
import type { Random } from '../stats/random';
import { sobolPoints } from '../stats/sobol';
import { clamp, sum } from '../stats/summary';
import { radialKernel, trainSvm } from '../stats/svm';
import { dot } from '../stats/vectors';
import { totalWeight, type Evidence } from './evidence';

/** The range of each chosen variable, in sigmas. */
export type Box = Interval[];

export interface RangeQuery {
  evidence: Evidence;
  /** The variables to give ranges for. */
  variables: number[];
  /** Samples beside the estimator's to learn from. */
  extra: Sample[];
  random: Random;
  /** Simulates points that have these values in the chosen variables, and chance values elsewhere. It may do fewer. */
  simulate(values: Float64Array[]): Promise<Sample[]>;
}

const CHECK = { samples: 100, rounds: 3, mostFailing: 0.01 };
/** The rules aim to leave this much of the rate, and of the box, failing. */
const AIM = { rate: 0.02, volume: 0.002 };
const CUTS = [0.25, 0.5, 1, 2];
const NEAREST_CUT = 0.25;
const SOBOL_POINTS = { drawn: 2048, least: 1024 };
const TRAINING = 160;

export async function adviseRanges(query: RangeQuery): Promise<{ box: Box; check: RangeCheck }> {
  const { evidence, variables, random } = query;
  const reach = clamp(Math.ceil(sigmaOf(evidence.probability)), 3, 5);
  let box: Box = variables.map(() => [-reach, reach]);
  const checks: Sample[] = [];
  for (let round = 1; ; round++) {
    box = cutFailuresAway(box, query, checks);
    const simulated = await query.simulate(pointsIn(box, CHECK.samples, random));
    const failed = simulated.filter(fails).length;
    checks.push(...simulated);
    if (
      failed <= CHECK.mostFailing * simulated.length ||
      simulated.length < CHECK.samples ||
      round === CHECK.rounds
    ) {
      return { box, check: { ...rateWithin(box, query), checked: simulated.length, failed } };
    }
  }
}

function cutFailuresAway(
  start: Box,
  { evidence, variables, extra, random }: RangeQuery,
  checks: Sample[],
): Box {
  const project = ({ point }: Sample): Float64Array => Float64Array.from(variables, (i) => point[i]);
  const passing = evidence.samples.filter((sample) => !fails(sample));
  const training = [
    ...spread(evidence.failures, TRAINING),
    ...spread(passing, TRAINING),
    ...extra,
    ...checks,
  ];
  const classify = trainSvm(
    training.map(project),
    training.map(fails),
    radialKernel(2.5 + variables.length / 4),
  );
  const total = totalWeight(evidence.failures);
  const seen = [
    ...evidence.failures.map((sample) => ({
      at: project(sample),
      badness: sample.weight / total / AIM.rate,
    })),
    ...checks.filter(fails).map((sample) => ({ at: project(sample), badness: 1 })),
  ];

  // Away from its samples a classifier only guesses, so it is believed only towards failures that were seen.
  const witnesses = [...spread(evidence.failures, 60), ...checks.filter(fails)].map(project);
  const isPredicted = (at: Float64Array): boolean =>
    witnesses.some((witness) => dot(at, witness) > 0.7 * dot(witness, witness)) && classify(at) > -0.1;

  let labelled: { at: Float64Array; isBad: boolean }[] = [];
  for (let box = start; ;) {
    // What a cut leaves of the points is still spread evenly, and labelling them is most of the work.
    labelled = labelled.filter(({ at }) => contains(box, at));
    if (labelled.length < SOBOL_POINTS.least)
      labelled = pointsIn(box, SOBOL_POINTS.drawn, random).map((at) => ({ at, isBad: isPredicted(at) }));
    const bad = [
      ...seen.filter(({ at }) => contains(box, at)),
      ...labelled.flatMap(({ at, isBad }) =>
        isBad ? { at, badness: 1 / labelled.length / AIM.volume } : [],
      ),
    ];
    const badness = sum(bad.map((item) => item.badness));
    if (badness < 1) return box;
    const rules = box.flatMap(([low, high], v) =>
      CUTS.flatMap((cut): Interval[] => [
        [low + cut, high],
        [low, high - cut],
      ])
        .filter(([from, to]) => from <= -NEAREST_CUT && to >= NEAREST_CUT)
        .map((range) => {
          const removed =
            sum(bad.filter(({ at }) => at[v] < range[0] || at[v] > range[1]).map((item) => item.badness)) /
            badness;
          const lost = 1 - massOf(range) / massOf(box[v]);
          // A narrow range is a cost in itself, even where hardly any circuit falls outside it.
          return { v, range, worth: removed / (lost + 0.02 * (high - low - range[1] + range[0])) };
        }),
    );
    const best = rules.sort((a, b) => b.worth - a.worth)[0] as (typeof rules)[number] | undefined;
    // A rule that removes good circuits about as fast as bad ones is no advice.
    if (!best || best.worth < 1.5) return box;
    box = box.with(best.v, best.range);
  }
}

function rateWithin(box: Box, { evidence, variables }: RangeQuery): Omit<RangeCheck, 'checked' | 'failed'> {
  const inside = box.reduce((mass, range) => mass * massOf(range), 1);
  const failuresIn = (within: Box): WeightedSample[] =>
    evidence.failures.filter(({ point }) =>
      contains(
        within,
        variables.map((i) => point[i]),
      ),
    );
  const share = totalWeight(failuresIn(box)) / totalWeight(evidence.failures);
  const count = evidence.effectiveFailures;
  const error = 1.96 * Math.sqrt((share * (1 - share)) / count);
  // A cut that was placed just short of these very samples is flattered by about one of them.
  const loosened = box.flatMap(([from, to], v) => [
    box.with(v, [from - CUTS[0], to]),
    box.with(v, [from, to + CUTS[0]]),
  ]);
  const cuts = loosened.filter((wider) => failuresIn(wider).length > failuresIn(box).length).length;
  const [low, high] = evidence.interval;
  const interval: Interval = [
    (low * Math.max(0, share - error)) / inside,
    Math.min(1, (high * Math.min(1, share + error + (3 + cuts) / count)) / inside),
  ];
  return {
    inside,
    probability: share > 0 ? Math.min(1, (evidence.probability * share) / inside) : null,
    interval,
  };
}

function pointsIn(box: Box, count: number, random: Random): Float64Array[] {
  return sobolPoints(count, box.length, random).map((point) =>
    point.map((u, v) => box[v][0] + u * (box[v][1] - box[v][0])),
  );
}

function contains(box: Box, at: ArrayLike<number>): boolean {
  return box.every(([low, high], v) => at[v] >= low && at[v] <= high);
}

function massOf([low, high]: Interval): number {
  return normalTail(low) - normalTail(high);
}

/** At most `count` of the items, evenly spaced. */
export function spread<T>(items: T[], count: number): T[] {
  return items.length <= count
    ? items
    : Array.from({ length: count }, (_, i) => items[Math.floor((i * items.length) / count)]);
}
