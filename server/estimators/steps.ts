import type { Finding, Point, Sample, Steps } from './problem';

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

/** The same for a queue. `next` is asked for another whenever there may be room, and is told how many are running. */
export function* inLanes(next: (running: number) => Steps<void> | undefined): Steps<void> {
  let lanes: { steps: Steps<void>; points: Point[] }[] = [];
  const advance = (steps: Steps<void>, samples: Sample[]): typeof lanes => {
    const step = steps.next(samples);
    return step.done ? [] : [{ steps, points: step.value }];
  };
  for (;;) {
    for (let steps; (steps = next(lanes.length));) lanes.push(...advance(steps, []));
    if (lanes.length === 0) return;
    const samples = yield lanes.flatMap(({ points }) => points);
    let used = 0;
    lanes = lanes.flatMap(({ steps, points }) =>
      advance(steps, samples.slice(used, (used += points.length))),
    );
  }
}

/** Shows the steps each of their samples through `view`. */
export function* viewed<T>(steps: Steps<T>, view: (sample: Sample) => Sample): Steps<T> {
  for (let step = steps.next([]); ; step = steps.next((yield step.value).map((sample) => view(sample))))
    if (step.done) return step.value;
}

/** Simulates each of their points at another place, and shows them the sample as if it were their own. */
export function* moved<T>(steps: Steps<T>, move: (point: Point) => Point): Steps<T> {
  for (let step = steps.next([]); ;) {
    if (step.done) return step.value;
    const points = step.value;
    step = steps.next((yield points.map(move)).map((sample, i) => ({ ...sample, point: points[i] })));
  }
}

/** Shows each batch of samples to `watch` too. */
export function* watched<T>(steps: Steps<T>, watch: (samples: Sample[]) => void): Steps<T> {
  for (let step = steps.next([]); ;) {
    if (step.done) return step.value;
    const samples = yield step.value;
    watch(samples);
    step = steps.next(samples);
  }
}

/** Abandons the steps, giving `undefined`, before they take more than `allowance` simulations. */
export function* within<T>(allowance: number, steps: Steps<T>): Steps<T | undefined> {
  for (let step = steps.next([]); ; step = steps.next(yield step.value)) {
    if (step.done) return step.value;
    if ((allowance -= step.value.length) < 0) return undefined;
  }
}

/** Changes a finding, and any that is later built on it. The change may take simulations. */
export function* amended(
  finding: Finding,
  change: (finding: Finding) => Finding | Steps<Finding>,
): Steps<Finding> {
  const { goOn } = finding;
  const changed = change(finding);
  return {
    ...('next' in changed ? yield* changed : changed),
    goOn:
      goOn &&
      function* () {
        return yield* amended(yield* goOn(), change);
      },
  };
}
