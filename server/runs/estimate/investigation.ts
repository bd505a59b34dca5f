// What guidance spends simulations of its own on.
import { leastAt, type Sample } from '../../estimators/problem';
import { LimitSearch } from '../../insight/limit-search';
import type { Simulate } from '../../insight/probe';
import { adviseRanges } from '../../insight/ranges';
import { findMarginForRate } from '../../insight/what-if';
import { findWorstCase } from '../../insight/worst-case';
import { NOMINAL } from '../../netlist/values/value';
import { isBounded } from '../../stats/deviation';
import { Random } from '../../stats/random';
import { MOST_SOBOL_DIMENSIONS } from '../../stats/sobol';
import { correlate } from '../../study/variation/correlation';
import { marginsOf } from '../../study/sample';
import { measureArrays } from './arrays';
import type { Explanation } from './explanation';
import { findRemedies } from './remedies';

const BULK_SAMPLES = 60;
const LEAST_SHARE_FOR_RANGE = 0.01;

/** Adds what takes simulations of guidance's own. `simulate` may do fewer than it is asked. */
export async function investigate(
  explanation: Explanation,
  simulate: (normals: Float64Array[]) => Promise<Sample[]>,
): Promise<void> {
  const { study, options } = explanation.plan;
  // A stream apart from the estimator's.
  const random = new Random(~options.seed);
  const chancePoint = (): Float64Array => correlate(random.point(study.variables.length), study.correlations);
  const counted = async (normals: Float64Array[]): Promise<Sample[]> => {
    const samples = await simulate(normals);
    explanation.simulations += samples.length;
    return samples;
  };
  if (!explanation.coversBulk) {
    const points = random.points(BULK_SAMPLES, study.variables.length);
    const plain = await counted(points.map((point) => correlate(point, study.correlations)));
    explanation.independentSamples.push(...plain.map((sample, i) => ({ ...sample, point: points[i] })));
    explanation.bulk = plain.map((sample) => ({ ...sample, weight: 1 / plain.length }));
  }

  await findWorstCases(explanation, counted);
  const atIndependent: Simulate = (points) =>
    counted(points.map((point) => correlate(point, study.correlations)));
  if (options.until !== 'verdict') await findLimits(explanation, atIndependent, random);
  if (options.until !== 'verdict' || options.cells)
    explanation.arrays = await measureArrays(explanation, random, atIndependent);
  // A verdict is to be cheap.
  explanation.remedies = await findRemedies(
    explanation,
    random,
    options.until === 'verdict' ? undefined : counted,
  );

  const top = explanation.ranking.filter(
    ({ share, index }) => share >= LEAST_SHARE_FOR_RANGE && study.variables[index].distribution !== 'binary',
  );
  const variables = top.slice(0, MOST_SOBOL_DIMENSIONS).map(({ index }) => index);
  // Ranges lie around nominal, so they cannot help a circuit that fails there.
  if (variables.length === 0 || explanation.failsAtNominal) return;
  const withValues = (values: Float64Array): Float64Array => {
    const point = chancePoint();
    variables.forEach((index, v) => (point[index] = values[v]));
    return point;
  };
  const advice = await adviseRanges({
    evidence: explanation.evidence,
    variables,
    extra: explanation.bulk,
    random,
    simulate: (values) => counted(values.map(withValues)),
  });
  explanation.ranges = { variables, ...advice };
}

async function findLimits(explanation: Explanation, simulate: Simulate, random: Random): Promise<void> {
  const { target, sides, evidence, plan } = explanation;
  if (target === undefined) return;
  explanation.neededMargins = [];
  const known = {
    samples: explanation.independentSamples,
    nominal: marginsOf(plan.specs, explanation.nominal, NOMINAL),
    laws: plan.study.variables.map(({ draw }) => draw),
  };
  const [search, rate] = [new LimitSearch(known, random, simulate), target / sides.length];
  for (const limit of sides.keys()) {
    const near = await findMarginForRate(evidence, limit, rate, random, simulate);
    explanation.neededMargins.push(('refused' in near && (await search.marginFor(limit, rate))) || near);
  }
}

async function findWorstCases(
  explanation: Explanation,
  simulate: (normals: Float64Array[]) => Promise<Sample[]>,
): Promise<void> {
  const samples = [...explanation.evidence.samples, ...explanation.bulk];
  if (!explanation.plan.study.variables.every(({ draw }) => isBounded(draw)) || samples.length === 0) return;
  explanation.worstCases = [];
  for (const limit of explanation.sides.keys()) {
    const start = leastAt(limit, samples);
    explanation.worstCases.push(await findWorstCase(start, limit, simulate));
  }
}
