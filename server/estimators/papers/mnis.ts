// Minimum-norm importance sampling, as Gong's thesis (2012, section 2.3.2) describes it. The failure
// nearest to nominal is the likeliest, so the distribution is shifted there (weights: eq. 2.11).
import { norm } from '../../stats/vectors';
import { fails, type Point, type Steps, type Task } from '../problem';
import { nearest } from './sample-statistics';
import { importanceSampling } from './importance';
import { afterSurvey, inBox, simulate } from './presampling';
import { gaussian } from './proposals';

const SEARCH = { batch: 60, spreads: [1, 0.8, 0.6, 0.5, 0.4, 0.3], inwards: 0.85 };

export const minimumNorm = afterSurvey(inBox, 30, function* (task, survey) {
  const shift = yield* minimizeNorm(task, nearest(survey.failures));
  return yield* importanceSampling(task, survey, gaussian(shift), 'Minimum-norm importance sampling');
});

/** Looks for a nearer failure in ever smaller clouds just inside the best so far. */
function* minimizeNorm(task: Task, start: Point): Steps<Point> {
  task.report('Minimising the norm');
  let best = start;
  for (const spread of SEARCH.spreads) {
    const cloud = gaussian(
      best.map((value) => SEARCH.inwards * value),
      best.map(() => spread),
    );
    const failures = (yield* simulate(task, SEARCH.batch, () => cloud.draw(task.random))).filter(fails);
    if (failures.length > 0 && norm(nearest(failures)) < norm(best)) best = nearest(failures);
  }
  return best;
}
