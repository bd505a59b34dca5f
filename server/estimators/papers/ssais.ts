// SSAIS: adaptive sampling of place and shape (Pang et al., Algorithm 1). As in `ais`, a mixture follows
// the failures by resampling. After each batch of iterations, an EM step also refits the components'
// variances (eq. 11, 12). It stops on the relative error of the running estimate (eq. 13, 17).
import { ImportanceTally, weigh } from './importance';
import { Population, POPULATION, WARM_UP } from './population';
import { afterSurvey, onSphere } from './presampling';

const ITERATIONS_IN_BATCH = 4;

export const shiftAndShape = afterSurvey(onSphere, POPULATION, function* (task, survey) {
  const population = new Population(task, survey.failures);
  const tally = new ImportanceTally(task, survey, 'Adaptive importance sampling with reshaping');
  for (let iteration = 1; !tally.isDone(); iteration++) {
    task.report(`Iteration ${iteration}`, () => tally.finding());
    const samples = yield* weigh(task, population.proposal, POPULATION);
    if (iteration > WARM_UP) tally.add(samples);
    population.resample(samples);
    if (iteration % ITERATIONS_IN_BATCH === 0) population.reshape();
  }
  return tally.finding();
});
