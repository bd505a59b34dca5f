// Adaptive importance sampling, as Pang et al. describe it (Algorithm 1 without its reshaping). Unit
// Gaussians start on failures from spherical presampling. Each iteration samples their mixture, adds to
// one running estimate (eq. 13), and moves them onto its failures by weighted resampling.
import { ImportanceTally, weigh } from './importance';
import { Population, POPULATION, WARM_UP } from './population';
import { afterSurvey, onSphere } from './presampling';

export const adaptiveSampling = afterSurvey(onSphere, POPULATION, function* (task, survey) {
  const population = new Population(task, survey.failures);
  const tally = new ImportanceTally(task, survey, 'Adaptive importance sampling');
  for (let iteration = 1; !tally.isDone(); iteration++) {
    task.report(`Iteration ${iteration}`, () => tally.finding());
    const samples = yield* weigh(task, population.proposal, POPULATION);
    if (iteration > WARM_UP) tally.add(samples);
    population.resample(samples);
  }
  return tally.finding();
});
