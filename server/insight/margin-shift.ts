// What it would do to a rate if all margins moved as those of a few samples do. It is rough, and tells only the size.
import { brokenLimit, leastAt, type Margins, type Sample, type WeightedSample } from '../estimators/problem';
import { normalDensity, normalTail, sigmaOf } from '../stats/normal';
import { mean, sum } from '../stats/summary';
import { totalWeight, type Evidence } from './evidence';

/** Where nothing failed, the samples nearest to failing may lose this part of their margin. */
const TOLERATED_LOSS = 0.5;

export class MarginShift {
  /** Failures in proportion to their weights, or without any, the samples nearest to each limit. */
  readonly chosen: Sample[];
  private readonly depth: number;
  /** By how much the logarithm of the rate falls with each sigma. */
  private readonly steepness: number;

  constructor(
    private readonly evidence: Evidence,
    private readonly nominal: Margins,
    count: number,
  ) {
    this.chosen =
      count < 1
        ? []
        : evidence.failures.length > 0
          ? typical(evidence, count)
          : nearest(evidence).slice(0, count);
    this.depth = sigmaOf(evidence.probability);
    this.steepness = normalDensity(this.depth) / evidence.probability;
  }

  /** In the measurement's sigmas, away from failing. `moved` are the chosen samples' new margins. */
  sigmas(moved: Margins[]): number {
    const { evidence, nominal, depth } = this;
    // Failures of a normal measurement lie this many of its sigmas beyond the limit, on average.
    const beyond = this.steepness - depth;
    const shifts = this.chosen.flatMap(({ margins }, i) => {
      const limit = limitOf(margins, nominal);
      const [before, after] = [margins[limit], moved[i][limit]];
      if (!Number.isFinite(before)) return after >= 0 ? beyond : 0;
      const sigma =
        before < 0
          ? meanExcess(evidence.failures, limit) / beyond
          : (nominal[limit] - before) / Math.max(1, depth);
      // A sample that no longer converges says nothing of the margin.
      return Number.isFinite(after) && sigma > 0 ? (after - before) / sigma : [];
    });
    return mean(shifts) || 0;
  }

  rateAfter(sigmas: number): number {
    return normalTail(this.depth + sigmas);
  }

  changesRateBy(sigmas: number, factor: number): boolean {
    return Math.abs(sigmas) * this.steepness > Math.log(factor);
  }

  /** Whether the result would lie outside `factor`, or a bound would no longer be safe. */
  upsets(moved: Margins[], factor: number): boolean {
    if (this.evidence.failures.length > 0) return this.changesRateBy(this.sigmas(moved), factor);
    return this.chosen.some(({ margins }, i) =>
      margins.some(
        (margin, limit) =>
          Number.isFinite(moved[i][limit]) && moved[i][limit] < (1 - TOLERATED_LOSS) * margin,
      ),
    );
  }
}

function typical({ failures }: Evidence, count: number): Sample[] {
  const total = totalWeight(failures);

  let reached = 0;
  return failures
    .toSorted((a, b) => brokenLimit(a) - brokenLimit(b) || a.index - b.index)
    .filter(({ weight }) => Math.round(reached) < Math.round((reached += (count * weight) / total)));
}

function nearest({ samples }: Evidence): Sample[] {
  const limits = [...(samples[0]?.margins.keys() ?? [])];
  return [...new Set(limits.map((limit) => leastAt(limit, samples)))];
}

/** The limit of whose nominal margin least is left. */
function limitOf(margins: Margins, nominal: Margins): number {
  const left = margins.map((margin, limit) => margin / Math.abs(nominal[limit]));
  return Math.max(0, left.indexOf(Math.min(...left)));
}

function meanExcess(failures: WeightedSample[], limit: number): number {
  const own = failures.filter(({ margins }) => margins[limit] < 0 && Number.isFinite(margins[limit]));
  return -sum(own.map(({ margins, weight }) => margins[limit] * weight)) / totalWeight(own);
}
