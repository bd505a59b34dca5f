// The importance-sampling core: the mean of f/g over failing samples, its error, and its health.
import type { Warning } from '../../protocol/estimate';
import { formatCount, formatPercent } from '../../protocol/format';
import { logNormalInterval } from '../../stats/intervals';
import { clamp } from '../../stats/summary';
import { missedRegions } from '../missed-regions';
import { fails, type Finding, type Sample, type Steps, type Task } from '../problem';
import { SampleStore } from '../sample-store';
import { counted, NOT_REACHED, simulate, withBulk, type Survey } from './presampling';
import { logSum, logWeight, type Proposal } from './proposals';

const BATCH = { least: 100, most: 1000 };
const LEAST_EFFECTIVE = 50;
const LARGEST_SHARE = 0.05;

export interface Weighed extends Sample {
  logWeight: number;
}

/** Samples a fixed proposal until the estimate is precise and healthy, or the budget ends. */
export function* importanceSampling(
  task: Task,
  survey: Survey,
  proposal: Proposal,
  name: string,
): Steps<Finding> {
  const tally = new ImportanceTally(task, survey, name);
  while (!tally.isDone()) {
    task.report('Importance sampling', () => tally.finding());
    tally.add(yield* weigh(task, proposal, tally.nextBatch));
  }
  return tally.finding();
}

export function* weigh(task: Task, proposal: Proposal, count: number): Steps<Weighed[]> {
  const samples = yield* simulate(task, count, () => proposal.draw(task.random));
  return samples.map((sample) => ({ ...sample, logWeight: logWeight(proposal, sample.point) }));
}

/** Sums over the weights of the samples in one event, kept as logarithms. */
export class WeightSums {
  logTotal = -Infinity;
  logSquares = -Infinity;
  private logLargest = -Infinity;

  get effective(): number {
    return Math.exp(2 * this.logTotal - this.logSquares) || 0;
  }

  get largestShare(): number {
    return Math.exp(this.logLargest - this.logTotal);
  }

  add({ logWeight }: Weighed): void {
    this.logTotal = logSum([this.logTotal, logWeight]);
    this.logSquares = logSum([this.logSquares, 2 * logWeight]);
    this.logLargest = Math.max(this.logLargest, logWeight);
  }

  /** The squared relative error of the event's probability, from `count` samples in all. */
  relativeVariance(count: number): number {
    return Math.max(1 / this.effective - 1 / count, 1 / count ** 2);
  }
}

export interface Rate {
  probability: number;
  relativeError: number;
}

export class ImportanceTally {
  count = 0;
  readonly failing = new WeightSums();
  private readonly store: SampleStore;

  constructor(
    private readonly task: Task,
    private readonly survey: Survey,
    private readonly name: string,
  ) {
    this.store = new SampleStore(task.dimension);
  }

  get nextBatch(): number {
    return clamp(Math.ceil(this.count / 8), BATCH.least, BATCH.most);
  }

  get rate(): Rate {
    return {
      probability: Math.exp(this.failing.logTotal) / this.count,
      relativeError: Math.sqrt(this.failing.relativeVariance(this.count)),
    };
  }

  add(samples: Weighed[]): void {
    this.count += samples.length;
    for (const sample of samples) {
      this.store.add(sample, Math.exp(sample.logWeight));
      if (fails(sample)) this.failing.add(sample);
    }
  }

  isDone({ relativeError } = this.rate): boolean {
    const { task } = this;
    return task.remaining === 0 || (relativeError <= task.relError && this.weightDoubts().length === 0);
  }

  /** A method that refines the plain mean of the weights passes its own `rate`. */
  finding(rate = this.rate, doubts: Warning[] = []): Finding {
    const { task, survey, count, failing } = this;
    if (!(rate.probability > 0)) return counted(task, survey.plain, NOT_REACHED);
    const probability = Math.min(1, rate.probability);
    const samples = this.store.weighted(probability / Math.exp(failing.logTotal));
    const missed = missedRegions(survey.failures, samples.filter(fails), probability);
    return {
      probability,
      relativeError: rate.relativeError,
      interval: logNormalInterval(probability, rate.relativeError),
      doubts: [...this.weightDoubts(), ...missed, ...doubts],
      summary: `${this.name} weighted ${formatCount(count)} samples, whose failures count as ${formatCount(Math.round(failing.effective))} of equal weight.`,
      samples: withBulk(survey.plain, samples),
    };
  }

  private weightDoubts(): Warning[] {
    const { effective, largestShare } = this.failing;
    if (effective >= LEAST_EFFECTIVE && largestShare <= LARGEST_SHARE) return [];
    const message = `The failures count as only ${Math.round(effective)} of equal weight, and one carries ${formatPercent(largestShare)} of the rate, so it may be far off. Allow more simulations or use another method.`;
    return [{ code: 'few-effective-samples', message }];
  }
}
