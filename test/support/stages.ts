// Runs one stage of an estimator on a closed-form margin.
import type { SearchTask } from '../../server/estimators/auto/search/noise';
import type { Sample, Steps } from '../../server/estimators/problem';
import { Random } from '../../server/stats/random';
import type { ClosedForm } from './trials';

export function bench(
  { dimension, margins }: Omit<ClosedForm, 'probability'>,
  changes: Partial<SearchTask> = {},
) {
  const sampleAt = (at: ArrayLike<number>): Sample => {
    const point = Float64Array.from({ length: dimension }, (_, i) => at[i] ?? 0);
    const own = [margins(point)].flat().map((margin) => (Number.isNaN(margin) ? -Infinity : margin));
    return { index: 0, point, margins: Float64Array.from(own) };
  };
  const nominal = sampleAt([]);
  const task = {
    ...{ dimension, nominal, random: new Random(1), relError: 0.1, remaining: 20_000 },
    ...{ noise: Array.from(nominal.margins, () => 0), report() {} },
    ...changes,
  };
  function run<Result>(steps: Steps<Result>): Result {
    for (let step = steps.next([]); ; step = steps.next(step.value.map(sampleAt))) {
      if (step.done) return step.value;
      task.remaining -= step.value.length;
    }
  }
  return { task, run, sampleAt, plain: () => task.random.points(16, dimension).map(sampleAt) };
}
