// Mixture importance sampling, a baseline of Gong's thesis (2012, section 2.4). It samples a blend of the
// true distribution, a uniform one, and the true one shifted to the failures' centre of gravity. The
// first part bounds every weight (eq. 2.11), and the second keeps looking on all sides.
import { centroid, momentsOf } from './sample-statistics';
import { importanceSampling } from './importance';
import { afterSurvey, inBox } from './presampling';
import { box, gaussian, mixture } from './proposals';

const SHARES = { original: 0.1, uniform: 0.1, shifted: 0.8 };

export const mixtureSampling = afterSurvey(inBox, 60, function* (task, survey) {
  const centreOfGravity = centroid(momentsOf(survey.failures));
  const blend = mixture(
    [gaussian(task.nominal.point), box(task.dimension, survey.spread), gaussian(centreOfGravity)],
    [SHARES.original, SHARES.uniform, SHARES.shifted],
  );
  return yield* importanceSampling(task, survey, blend, 'Mixture importance sampling');
});
