// Cross-entropy sampling by probability collectives (Gong's thesis, 2012, Algorithm 2). A Gaussian starts
// at the nearest failure, and its means and sigmas are refitted to the weighted failures that it draws
// (eq. 2.14, 2.15), which minimises its Kullback-Leibler distance from the ideal proposal.
import { fails, type Point, type Steps, type Task } from '../problem';
import { centroid, denoise, momentsOf, nearest, type Moments } from './sample-statistics';
import { importanceSampling, weigh, type Weighed } from './importance';
import { afterSurvey, inBox } from './presampling';
import { gaussian, LEAST_VARIANCE, sharesOf, type Proposal } from './proposals';

const ITERATION = 200;
const MOST_ITERATIONS = 12;
/** With this many effective failures behind them, the parameters hardly change any more. */
const SETTLED = 40;

export const crossEntropy = afterSurvey(inBox, 30, function* (task, survey) {
  const proposal = yield* optimizeParameters(task, gaussian(nearest(survey.failures)));
  return yield* importanceSampling(task, survey, proposal, 'Cross-entropy sampling');
});

function* optimizeParameters(task: Task, initial: Proposal): Steps<Proposal> {
  const iterations = Math.min(MOST_ITERATIONS, Math.floor(task.remaining / 2 / ITERATION));
  let proposal = initial;
  let failures: Weighed[] = [];
  for (let iteration = 1; iteration <= iterations; iteration++) {
    task.report(`Iteration ${iteration}`);
    const drawn = (yield* weigh(task, proposal, ITERATION)).filter(fails);
    if (drawn.length === 0) continue;
    // Earlier failures add to the fit, unless their worse weights would spoil it.
    const pooled = [...failures, ...drawn];
    failures = weightedMoments(pooled).effective > weightedMoments(drawn).effective ? pooled : drawn;
    const moments = weightedMoments(failures);
    proposal = gaussian(moments.effective < 5 ? moments.means : centroid(moments), fittedSigmas(moments));
    if (moments.effective >= SETTLED) break;
  }
  return proposal;
}

function weightedMoments(failures: Weighed[]): Moments {
  return momentsOf(failures, sharesOf(failures.map(({ logWeight }) => logWeight)));
}

function fittedSigmas({ variances, effective }: Moments): Point {
  const error = Math.sqrt(2 / effective);
  return variances.map((variance) => Math.sqrt(Math.max(LEAST_VARIANCE, 1 + denoise(variance - 1, error))));
}
