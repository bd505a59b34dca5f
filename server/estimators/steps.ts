import type { Point, Sample, Steps } from './problem';

export function* sampleAt(point: Point): Steps<Sample> {
  return (yield [point])[0];
}

/** Runs several searches side by side, so that their simulations share batches. */
export function* inParallel<T>(searches: Steps<T>[]): Steps<T[]> {
  const states = searches.map((search) => search.next([]));
  while (states.some(({ done }) => !done)) {
    const samples = yield states.flatMap((state) => (state.done ? [] : state.value));
    let used = 0;
    states.forEach((state, i) => {
      if (!state.done) states[i] = searches[i].next(samples.slice(used, (used += state.value.length)));
    });
  }
  return states.map(({ value }) => value as T);
}

/** Abandons the steps, giving `undefined`, before they take more than `allowance` simulations. */
export function* within<T>(allowance: number, steps: Steps<T>): Steps<T | undefined> {
  for (let step = steps.next([]); ; step = steps.next(yield step.value)) {
    if (step.done) return step.value;
    if ((allowance -= step.value.length) < 0) return undefined;
  }
}
