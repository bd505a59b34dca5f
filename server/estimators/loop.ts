import type { Status, Warning } from '../protocol/estimate';
import { formatPercent } from '../protocol/format';
import { Random } from '../stats/random';
import {
  bound,
  isWithin,
  meetsTarget,
  verdictOn,
  type Margins,
  type Estimator,
  type Finding,
  type Point,
  type Problem,
  type Sample,
  type Task,
  type Thresholds,
  type Way,
} from './problem';

export interface LoopOptions {
  seed: number;
  verdict?: Thresholds;
  signal?: AbortSignal;
  /** Called before each batch. */
  onStep?(phase: string, soFar: () => Outcome): void;
}

export interface Outcome extends Omit<Finding, 'doubts' | 'goOn'> {
  status: Status;
  warnings: Warning[];
  evaluations: number;
}

/** An estimator at work on a problem. This one loop owns the budget, progress and cancellation. */
export class Estimation implements Task {
  readonly dimension: number;
  readonly random: Random;
  readonly verdict?: Thresholds;
  readonly ways?: Way[];
  nominal!: Sample;
  relError = 1;
  remaining = 0;
  private evaluations = 0;
  private nextIndex = 0;
  private phase = 'Sampling';
  private soFar = (): Finding => bound(1, 'It has too few simulations to say anything.');
  private finding?: Finding;

  constructor(
    private readonly estimator: Estimator,
    private readonly problem: Problem,
    private readonly options: LoopOptions,
  ) {
    this.dimension = problem.dimension;
    this.random = new Random(options.seed);
    this.verdict = options.verdict;
    this.ways = problem.parts?.ways;
  }

  report(phase: string, soFar = this.soFar): void {
    [this.phase, this.soFar] = [phase, soFar];
  }

  /** Works towards an error with `budget` more evaluations. Called again, it builds on what it has. */
  async reach(relError: number, budget: number, firstIndex = this.nextIndex): Promise<Outcome> {
    const { problem, options, finding: earlier } = this;
    [this.relError, this.remaining, this.nextIndex] = [relError, budget, firstIndex];
    const partial = (): Outcome => conclude(this.soFar(), this, this.evaluations, true);
    const origin = new Float64Array(this.dimension);
    this.nominal ??= problem.nominal
      ? this.sampleOf(-1, origin, problem.nominal)
      : (await this.evaluate([origin]))[0];
    if (options.signal?.aborted) return partial();
    if (earlier) {
      // Starting again with less than was spent before would only make the answer worse.
      const isPointless =
        budget <= (earlier.goOn ? 0 : this.evaluations) ||
        (meetsTarget(earlier, this) && earlier.doubts.length === 0);
      if (isPointless) return conclude(earlier, this, this.evaluations, false);
      this.soFar = () => earlier;
    }

    const steps = earlier?.goOn?.() ?? this.estimator(this);
    for (let step = steps.next([]); ;) {
      if (step.done) return conclude((this.finding = step.value), this, this.evaluations, false);
      options.onStep?.(this.phase, partial);
      const samples = await this.evaluate(step.value);
      if (options.signal?.aborted) return partial();
      step = steps.next(samples);
    }
  }

  private async evaluate(points: Point[]): Promise<Sample[]> {
    if (points.length > this.remaining)
      throw new Error(`An estimator asked for ${points.length} evaluations with ${this.remaining} left.`);
    const rows = await this.problem.evaluate(points);
    if (this.options.signal?.aborted) return [];
    this.remaining -= points.length;
    this.evaluations += points.length;
    return points.map((point, i) => this.sampleOf(this.nextIndex++, point, rows[i]));
  }

  private sampleOf(index: number, point: Point, row: Margins): Sample {
    const count = this.problem.parts?.count;
    const margins = count ? row.slice(0, -count) : row;
    // NaN compares as passing, which a missing measurement must never do.
    margins.forEach((margin, i) => Number.isNaN(margin) && (margins[i] = -Infinity));
    return count ? { index, point, margins, parts: row.subarray(-count) } : { index, point, margins };
  }
}

/** For what is found wrong once the estimator has ended. */
export function addDoubts(outcome: Outcome, doubts: Warning[]): void {
  outcome.warnings.unshift(...doubts);
  if (doubts.length > 0 && outcome.status === 'converged') outcome.status = 'budget';
}

function conclude(
  { doubts, ...finding }: Finding,
  { relError, verdict }: Task,
  evaluations: number,
  isCancelled: boolean,
): Outcome {
  const { relativeError } = finding;
  const warnings = [...doubts];
  const isPrecise =
    isWithin(finding, relError) || (verdict !== undefined && verdictOn(finding, verdict) !== undefined);
  if (!isCancelled && relativeError !== null && !isPrecise) {
    const message = `The run ended at ${formatPercent(relativeError)} relative error, short of the ${formatPercent(relError)} asked for. Allow more simulations to narrow the interval.`;
    warnings.push({ code: 'budget', message });
  }
  const status = isCancelled
    ? 'cancelled'
    : relativeError === null
      ? 'bound'
      : isPrecise && doubts.length === 0
        ? 'converged'
        : 'budget';
  return { ...finding, status, warnings, evaluations };
}
