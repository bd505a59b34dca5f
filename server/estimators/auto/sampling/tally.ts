import type { Warning } from '../../../protocol/estimate';
import { logNormalInterval } from '../../../stats/intervals';
import { normalTail } from '../../../stats/normal';
import { bound, fails, type Finding, type Sample, type WeightedSample } from '../../problem';
import { SampleStore } from '../../sample-store';
import { depthOf } from '../region';
import { Control } from './control';
import type { Mixture } from './mixture';

const LEAST_EFFECTIVE = 30;
/** No one sample may carry more than this of the estimate. */
const HEAVIEST_SHARE = 0.09;
/** A region that may have this share of the rate needs so many failures, unless so many samples have found none. */
const STARVED = { share: 0.15, failures: 4, samples: 300 };
/** See `errorsInInterval`. */
const ERRORS = { least: 2.15, most: 2.6, costForEach: 40 };

/** The importance-sampling estimate from one fixed mixture. */
export class Tally {
  count = 0;
  heaviest?: WeightedSample;
  /** Each cloud's part of the failures' weight. */
  readonly parts: number[];
  private readonly visits: { samples: number; failures: number }[];
  private inShell = 0;
  private total = 0;
  private squares = 0;
  private readonly control: Control;
  private readonly store: SampleStore;

  constructor(
    readonly mixture: Mixture,
    dimension: number,
  ) {
    this.store = new SampleStore(dimension);
    this.control = new Control(mixture.bodies.length > 0 ? [] : mixture.clouds.map(({ region }) => region));
    this.visits = mixture.clouds.map(() => ({ samples: 0, failures: 0 }));
    this.parts = mixture.clouds.map(() => 0);
  }

  get effectiveCount(): number {
    return this.total > 0 ? this.total ** 2 / this.squares : 0;
  }

  get relativeError(): number {
    const { total, squares } = this.control.average;
    return total > 0 ? Math.max(Math.sqrt(Math.max(0, squares)) / total, 1 / this.count) : Infinity;
  }

  /** The relative error if the variance is one of its own standard errors larger than it looks. */
  get cautiousError(): number {
    const { total, fourthPowers } = this.control.average;
    return total > 0
      ? Math.sqrt(this.relativeError ** 2 + Math.sqrt(Math.max(0, fourthPowers)) / total ** 2)
      : Infinity;
  }

  get shellShare(): number {
    return this.total > 0 ? this.inShell / this.total : 0;
  }

  /** The variance of one sample over the square of the rate. */
  get cost(): number {
    return this.count * this.cautiousError ** 2;
  }

  get isHealthy(): boolean {
    return (
      this.effectiveCount >= LEAST_EFFECTIVE &&
      this.heaviest!.weight <= HEAVIEST_SHARE * this.total &&
      !this.isStarved
    );
  }

  /** Even weights say nothing of a region whose samples all pass. */
  get isStarved(): boolean {
    const matters = (STARVED.share * this.total) / this.count;
    return this.mixture.clouds.some(
      ({ region }, c) =>
        this.visits[c].failures < STARVED.failures &&
        this.visits[c].samples < STARVED.samples &&
        normalTail(depthOf(region)) > matters,
    );
  }

  add(samples: Sample[]): void {
    for (const sample of samples) {
      const { weight, parts, inShell } = this.mixture.weigh(sample.point);
      this.count++;
      this.visits.forEach((visits, c) => {
        visits.samples += parts[c];
        if (fails(sample)) visits.failures += parts[c];
      });
      this.store.add(sample, weight);
      this.control.add(sample.point, weight, fails(sample));
      if (!fails(sample)) continue;
      this.total += weight;
      this.squares += weight ** 2;
      this.inShell += inShell * weight;
      parts.forEach((part, c) => (this.parts[c] += part * weight));
      if (weight > (this.heaviest?.weight ?? 0)) this.heaviest = { ...sample, weight };
    }
  }

  /** The failures' weights add up to the estimate. */
  samples(): WeightedSample[] {
    return this.store.weighted((this.total > 0 ? this.control.average.total / this.total : 1) / this.count);
  }

  /** `unseen` is the part of the rate that may lie where the mixture does not reach. */
  estimate(unseen: number): Pick<Finding, 'probability' | 'interval' | 'relativeError'> {
    if (this.total === 0) return bound(1, '');
    const probability = Math.min(1, this.control.average.total / this.count);
    const [low, high] = logNormalInterval(
      probability,
      this.cautiousError,
      errorsInInterval(this.cost, this.control.average.isCorrected),
    );
    return {
      probability,
      interval: [low, Math.min(1, high * (1 + unseen))],
      relativeError: this.relativeError,
    };
  }

  finding(summary: string, unseen: number): Finding {
    if (this.total === 0) return bound(1, summary);
    const doubts = this.isHealthy ? [] : [unevenWeights(this.effectiveCount)];
    return { ...this.estimate(unseen), doubts, summary, samples: this.samples() };
  }
}

export function unevenWeights(effective: number): Warning {
  const message = `A few samples carry the estimate (${Math.round(effective)} effective), so the interval may be too narrow. Allow more simulations.`;
  return { code: 'few-effective-samples', message };
}

/**
 * Stopping when the error looks small favours runs that understate it, and the more so the more uneven
 * the weights are, or the fewer samples differ from the control. So the interval is wider than 1.96 errors, by what the benchmark shows is needed.
 */
function errorsInInterval(cost: number, isCorrected = false): number {
  return isCorrected ? ERRORS.most : Math.min(ERRORS.most, ERRORS.least + cost / ERRORS.costForEach);
}
