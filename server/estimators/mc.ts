// Plain Monte Carlo: count the failures among independent samples. The interval is the exact binomial one.
import { formatCount } from '../protocol/format';
import { binomialInterval } from '../stats/intervals';
import { clamp } from '../stats/summary';
import { fails, meetsTarget, type Finding, type Sample, type Steps, type Task } from './problem';
import { SampleStore } from './sample-store';

const BATCH = { least: 100, most: 1000 };

/** `drawn` are samples of the true distribution that have been simulated already. */
export function* monteCarlo(task: Task, drawn: Sample[] = []): Steps<Finding> {
  const tally = new Tally(task.dimension);
  tally.add(drawn);
  return yield* sampleOn(task, tally);
}

function* sampleOn(task: Task, tally: Tally): Steps<Finding> {
  while (task.remaining > 0 && !(tally.count >= BATCH.least && meetsTarget(tally.estimate(), task))) {
    task.report('Monte Carlo', () => tally.finding());
    const size = clamp(Math.ceil(tally.count / 4), BATCH.least, BATCH.most);
    tally.add(yield task.random.points(Math.min(size, task.remaining), task.dimension));
  }
  return { ...tally.finding(), goOn: () => sampleOn(task, tally) };
}

class Tally {
  count = 0;
  private failures = 0;
  private readonly store: SampleStore;

  constructor(dimension: number) {
    this.store = new SampleStore(dimension);
  }

  estimate(): Pick<Finding, 'probability' | 'interval' | 'relativeError'> {
    const { count, failures } = this;
    const interval = binomialInterval(failures, count);
    if (failures === 0) return { probability: interval[1], interval, relativeError: null };
    // With one pass assumed, a run in which all fail does not claim to be exact.
    const relativeError = Math.sqrt(Math.max(1, count - failures) / (count * failures));
    return { probability: failures / count, interval, relativeError };
  }

  add(samples: Sample[]): void {
    for (const sample of samples) this.store.add(sample, 1);
    this.count += samples.length;
    this.failures += samples.filter(fails).length;
  }

  finding(): Finding {
    const { count, failures } = this;
    const summary = `Plain Monte Carlo saw ${formatCount(failures)} of ${formatCount(count)} samples fail.`;
    const estimate = this.estimate();
    return {
      ...estimate,
      atMost: estimate.interval[1],
      doubts: [],
      summary,
      samples: this.store.weighted(1 / count),
    };
  }
}
