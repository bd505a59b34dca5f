import type { Warning } from '../../protocol/estimate';
import { logNormalInterval } from '../../stats/intervals';
import { bound, fails, type Finding, type Sample, type WeightedSample } from '../problem';
import { SampleStore } from '../sample-store';
import type { Mixture } from './mixture';

const LEAST_EFFECTIVE = 30;
/** No one sample may carry more than this of the estimate. */
const HEAVIEST_SHARE = 0.09;

/** The importance-sampling estimate from one fixed mixture. */
export class Tally {
  count = 0;
  heaviest?: WeightedSample;
  /** Each cloud's part of the failures' weight. */
  readonly parts: number[];
  private inShell = 0;
  private total = 0;
  private squares = 0;
  private fourthPowers = 0;
  private readonly store: SampleStore;

  constructor(
    readonly mixture: Mixture,
    dimension: number,
  ) {
    this.store = new SampleStore(dimension);
    this.parts = mixture.clouds.map(() => 0);
  }

  get effectiveCount(): number {
    return this.total > 0 ? this.total ** 2 / this.squares : 0;
  }

  get relativeError(): number {
    return Math.sqrt(Math.max(1 / this.effectiveCount - 1 / this.count, 1 / this.count ** 2));
  }

  /** The relative error if the variance is one of its own standard errors larger than it looks. */
  get cautiousError(): number {
    const doubt =
      Math.sqrt(Math.max(0, this.fourthPowers - this.squares ** 2 / this.count)) / this.total ** 2;
    return this.total > 0 ? Math.sqrt(this.relativeError ** 2 + doubt) : Infinity;
  }

  get shellShare(): number {
    return this.total > 0 ? this.inShell / this.total : 0;
  }

  /** The variance of one sample over the square of the rate. */
  get cost(): number {
    return this.count * this.cautiousError ** 2;
  }

  get isHealthy(): boolean {
    return this.effectiveCount >= LEAST_EFFECTIVE && this.heaviest!.weight <= HEAVIEST_SHARE * this.total;
  }

  add(samples: Sample[]): void {
    for (const sample of samples) {
      const { weight, parts, inShell } = this.mixture.weigh(sample.point);
      this.count++;
      this.store.add(sample, weight);
      if (!fails(sample)) continue;
      this.total += weight;
      this.squares += weight ** 2;
      this.fourthPowers += weight ** 4;
      this.inShell += inShell * weight;
      parts.forEach((part, c) => (this.parts[c] += part * weight));
      if (weight > (this.heaviest?.weight ?? 0)) this.heaviest = { ...sample, weight };
    }
  }

  samples(): WeightedSample[] {
    return this.store.weighted(1 / this.count);
  }

  finding(summary: string): Finding {
    if (this.total === 0) return bound(1, summary);
    const probability = Math.min(1, this.total / this.count);
    const { relativeError } = this;
    const interval = logNormalInterval(probability, this.cautiousError, errorsInInterval(this.cost));
    return {
      probability,
      interval,
      relativeError,
      doubts: this.isHealthy ? [] : [this.unevenWeights()],
      summary,
      samples: this.samples(),
    };
  }

  private unevenWeights(): Warning {
    const message = `A few samples carry the estimate (${Math.round(this.effectiveCount)} effective), so the interval may be too narrow. Allow more simulations.`;
    return { code: 'few-effective-samples', message };
  }
}

/**
 * Stopping when the error looks small favours runs that understate it, and the more so the more uneven
 * the weights are. So the interval is wider than 1.96 errors, by what the benchmark shows is needed.
 */
function errorsInInterval(cost: number): number {
  return 2 + Math.min(0.6, cost / 40);
}
