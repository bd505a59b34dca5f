import type { Status, Warning } from '../protocol/estimate';
import { formatPercent } from '../protocol/format';
import { Random } from '../stats/random';
import {
  bound,
  meetsTarget,
  type Estimator,
  type Finding,
  type Point,
  type Problem,
  type Sample,
  type Task,
} from './problem';

export interface LoopOptions {
  seed: number;
  relError: number;
  /** Evaluations that may be made. */
  budget: number;
  signal?: AbortSignal;
  /** Called before each batch. */
  onStep?(phase: string, soFar: () => Outcome): void;
}

export interface Outcome extends Omit<Finding, 'doubts'> {
  status: Status;
  warnings: Warning[];
  evaluations: number;
}

/** Runs an estimator on a problem. This one loop owns the budget, progress and cancellation. */
export async function runEstimator(
  estimator: Estimator,
  problem: Problem,
  options: LoopOptions,
): Promise<Outcome> {
  const { budget, relError, signal } = options;
  let evaluations = 0;
  let phase = 'Sampling';
  let soFar = (): Finding => bound(1, 'The run stopped before it had anything to report.');
  const partial = (): Outcome => conclude(soFar(), relError, evaluations, true);

  const evaluate = async (points: Point[]): Promise<Sample[]> => {
    if (evaluations + points.length > budget)
      throw new Error(`An estimator overran its budget of ${budget}.`);
    const margins = await problem.evaluate(points);
    if (signal?.aborted) return [];
    // NaN compares as passing, which a missing measurement must never do.
    for (const row of margins) row.forEach((margin, i) => Number.isNaN(margin) && (row[i] = -Infinity));
    return points.map((point, i) => ({ index: evaluations++, point, margins: margins[i] }));
  };

  const origin = new Float64Array(problem.dimension);
  const nominal = problem.nominal
    ? { index: -1, point: origin, margins: problem.nominal }
    : (await evaluate([origin]))[0];
  if (signal?.aborted) return partial();
  const task: Task = {
    dimension: problem.dimension,
    random: new Random(options.seed),
    nominal,
    relError,
    get remaining() {
      return budget - evaluations;
    },
    report(newPhase, finding) {
      phase = newPhase;
      soFar = finding ?? soFar;
    },
  };

  const steps = estimator(task);
  for (let step = steps.next([]); ;) {
    if (step.done) return conclude(step.value, relError, evaluations, false);
    options.onStep?.(phase, partial);
    const samples = await evaluate(step.value);
    if (signal?.aborted) return partial();
    step = steps.next(samples);
  }
}

function conclude(
  { doubts, ...finding }: Finding,
  relError: number,
  evaluations: number,
  isCancelled: boolean,
): Outcome {
  const { relativeError } = finding;
  const warnings = [...doubts];
  const isPrecise = meetsTarget(finding, { relError });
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
