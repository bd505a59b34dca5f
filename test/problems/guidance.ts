// Problems whose whole tail is known, to hold guidance against.
import { explainRegions } from '../../server/insight/blame';
import { evidenceOf } from '../../server/insight/evidence';
import { tailCurve } from '../../server/insight/tail-curve';
import { findMarginForRate, halvedTogether, reweightedRate } from '../../server/insight/what-if';
import type { Method } from '../../server/protocol/options';
import { normalTail, sigmaOf } from '../../server/stats/normal';
import { Random } from '../../server/stats/random';
import { dot, unit } from '../../server/stats/vectors';
import { solve } from '../support/trials';

export interface GuidedRun {
  method: Method;
  dimension: number;
  /** Of the limit, in sigmas. */
  depth: number;
  budget: number;
  /** The rate to find the limit for. */
  target: number;
  /** The margin is the distance to the limit, bent by an exponential of this rate. */
  bend: number;
}

export const GUIDED_RUNS: Record<string, GuidedRun> = {
  'A tenth of the rate': {
    method: 'auto',
    dimension: 20,
    depth: 4.5,
    budget: 20_000,
    target: 3.4e-7,
    bend: 0.2,
  },
  'Ten times the rate': { method: 'auto', dimension: 20, depth: 5, budget: 20_000, target: 3e-6, bend: -0.2 },
  'No failure': { method: 'auto', dimension: 54, depth: 30, budget: 1500, target: 1e-6, bend: 0.1 },
  'No failure, subset': { method: 'subset', dimension: 54, depth: 30, budget: 1500, target: 1e-6, bend: 0.1 },
  'No failure, subset of 20,000': {
    method: 'subset',
    dimension: 12,
    depth: 30,
    budget: 20_000,
    target: 1e-6,
    bend: 0.1,
  },
  Subset: { method: 'subset', dimension: 12, depth: 4.5, budget: 5000, target: 1e-5, bend: 0.2 },
  'Monte Carlo': { method: 'mc', dimension: 6, depth: 2.3, budget: 20_000, target: 3e-3, bend: 0.2 },
};

/** Whether each of a run's answers holds the truth; none where it gave no answer. */
async function judgeGuidance({ method, dimension, depth, budget, target, bend }: GuidedRun, seed: number) {
  const along = unit(new Random(seed).point(dimension).map((z, i) => z * 0.9 ** i));
  const marginAt = (z: number) => (Math.exp(bend * depth) - Math.exp(bend * z)) / bend;
  const problem = { dimension, margins: (x) => marginAt(dot(x, along)), probability: normalTail(depth) };
  const outcome = await solve(method, problem, seed, budget);
  const evidence = evidenceOf(outcome);
  const holds = ([low, high]: number[], truth: number) => low <= truth && truth <= high;

  const simulate = async (points: Float64Array[]) =>
    points.map((point, index) => ({ index, point, margins: Float64Array.of(problem.margins(point)) }));
  const limit = await findMarginForRate(evidence, 0, target, new Random(~seed), simulate);
  const bands = tailCurve(evidence, 0).map(({ margin, low, high }) =>
    holds([low, high], normalTail(Math.log(Math.exp(bend * depth) - bend * margin) / bend)),
  );
  const regions = explainRegions(evidence, outcome.regions);
  const whatIfs = (regions.length === 0 ? [] : [[0], [1, 2], [5]]).flatMap((variables) => {
    const answer = reweightedRate(evidence, halvedTogether(variables, regions));
    const sigma = Math.sqrt(1 - 0.75 * variables.reduce((share, i) => share + along[i] ** 2, 0));
    return 'refused' in answer ? [] : [holds(answer.interval, normalTail(depth / sigma))];
  });
  return {
    limits: 'refused' in limit ? [] : [holds(limit.interval, marginAt(sigmaOf(target)))],
    bands,
    whatIfs,
  };
}

/** The number of answers of each kind over seeds 1 to `seeds`, and the share that held. */
export async function guidanceCoverage(run: GuidedRun, seeds: number) {
  const judged = [];
  for (let seed = 1; seed <= seeds; seed++) judged.push(await judgeGuidance(run, seed));
  const summary = (kind: string) => {
    const answers = judged.flatMap((own) => own[kind]);
    return { answers: answers.length, coverage: answers.filter(Boolean).length / answers.length };
  };
  return { limits: summary('limits'), bands: summary('bands'), whatIfs: summary('whatIfs') };
}
