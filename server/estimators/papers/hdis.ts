// High-dimensional importance sampling (Gong's thesis, 2012, Algorithm 3; Wu et al., 2014). Monte Carlo
// measures a region T that holds the failures but is not rare. A Gaussian at T's centroid, widened to
// reach the failures, then gives P(fail | T) as a ratio of weights (eq. 3.11), and eq. 3.6 the product.
import type { Warning } from '../../protocol/estimate';
import { mean, quantile } from '../../stats/summary';
import { dot, norm } from '../../stats/vectors';
import { monteCarlo } from '../mc';
import { fails, type Point, type Sample } from '../problem';
import { scoreFrom, type Score } from '../score';
import { centroid, momentsOf, slopeOf } from './sample-statistics';
import { ImportanceTally, weigh, WeightSums, type Rate } from './importance';
import { afterSurvey, inBox, simulate } from './presampling';
import { gaussian } from './proposals';

const FIRST_STAGE = 1000;
const REGION_RATE = 0.01;
/** Standard errors by which the two stages' measures of T may differ. */
const AGREEMENT = 3.5;

export const highDimensional = afterSurvey(inBox, 30, function* (task, survey) {
  task.report('Measuring the region');
  const more = Math.min(FIRST_STAGE - survey.plain.length, Math.floor(task.remaining / 2));
  const plain = [...survey.plain, ...(yield* simulate(task, more, () => task.random.point(task.dimension)))];
  const score = scoreFrom(plain);
  const threshold = quantile(plain.map(score), REGION_RATE);
  if (threshold < 0) return yield* monteCarlo(task, plain);
  const isInRegion = (sample: Sample): boolean => score(sample) <= threshold;
  const region = plain.filter(isInRegion);

  const shift = regionCentroid(plain, region, score);
  const sigmas = centroid(momentsOf(survey.failures)).map((far, j) => Math.max(1, Math.abs(far - shift[j])));
  const proposal = gaussian(shift, sigmas);

  const tally = new ImportanceTally(task, { ...survey, plain }, 'High-dimensional importance sampling');
  const inRegion = new WeightSums();
  const first = { probability: region.length / plain.length, relativeError: region.length ** -0.5 };
  const estimate = (): Product => multiplyStages(first, tally, inRegion);
  while (!tally.isDone(estimate().rate)) {
    task.report('Importance sampling', () => tally.finding(estimate().rate, estimate().doubts));
    const samples = yield* weigh(task, proposal, tally.nextBatch);
    tally.add(samples);
    for (const sample of samples) if (fails(sample) || isInRegion(sample)) inRegion.add(sample);
  }
  return tally.finding(estimate().rate, estimate().doubts);
});

/** Eq. 3.8 along the slope of all first-stage samples: across it, the mean of ten is only noise. */
function regionCentroid(plain: Sample[], region: Sample[], score: Score): Point {
  const measured = plain.filter((sample) => Number.isFinite(score(sample)));
  const slope = measured.length > 0 ? slopeOf(measured, measured.map(score)) : region[0].point.map(() => 0);
  const along = mean(region.map(({ point }) => dot(point, slope))) / norm(slope) ** 2 || 0;
  return slope.map((value) => along * value);
}

interface Product {
  rate: Rate;
  doubts: Warning[];
}

/** Both stages measure P(T). Each counts by its precision, and the error of each enters the result. */
function multiplyStages(first: Rate, { rate, count, failing }: ImportanceTally, region: WeightSums): Product {
  const [firstVariance, secondVariance] = [first.relativeError ** 2, region.relativeVariance(count)];
  const gapVariance = firstVariance + secondVariance;
  const gap = Math.log(first.probability * count) - region.logTotal;
  const trust = secondVariance / gapVariance;
  const covariance = Math.exp(failing.logSquares - failing.logTotal - region.logTotal) - 1 / count;
  const variance = rate.relativeError ** 2 + trust ** 2 * gapVariance - 2 * trust * covariance;
  return {
    rate: { probability: rate.probability * Math.exp(trust * gap), relativeError: Math.sqrt(variance) },
    doubts: Math.abs(gap) > AGREEMENT * Math.sqrt(gapVariance) ? [STAGES_DISAGREE] : [],
  };
}

const STAGES_DISAGREE: Warning = {
  code: 'stages-disagree',
  message:
    'The weighted samples do not reproduce the rate that Monte Carlo measured near the failure, so they miss part of it. Use another method.',
};
