// Where no picture of regions fits the circuit, subset simulation takes over. The witnesses still bind it.
import type { Warning } from '../../protocol/estimate';
import { monteCarlo } from '../mc';
import { taskWith, type Finding, type Sample, type Steps, type Task } from '../problem';
import { amended } from '../steps';
import { subsetSimulation } from '../subset';
import type { Progress } from './progress';
import { leastRate, UNEXPLAINED } from './witnesses';

/** Enough for subset simulation to show a negligible rate, and the error that is enough for it. */
const BOUND_BY_LEVELS = { simulations: 5000, relError: 1.5, settled: 1e-9 };
/** With fewer, there is no second level. */
const LEAST_FOR_LEVELS = 200;
/** Levels can have missed little if their plain samples alone keep the rate within this factor. */
const NEAR_PLAIN = 2;

export const JAGGED: Warning = {
  code: 'missed-region',
  message:
    'The measurement is jagged, as after several trims, and the estimate can pass by its failures. Go by the upper end of the interval. If it sums the errors of several trims, give each a spec of its own.',
};

export function* handOver(task: Task, reason: string): Steps<Finding> {
  const finding = yield* subsetSimulation(task);
  return yield* amended(finding, (found) => ({ ...found, summary: `${reason}. ${found.summary}` }));
}

export function* handOverChecked(task: Task, progress: Progress, reason: string): Steps<Finding> {
  return yield* checked(progress, yield* handOver(task, reason));
}

/** No search met a failure. Following the margin down level by level either meets one or bounds the rate. */
export function* searchByLevels(task: Task, plain: Sample[]): Steps<Finding> {
  if (task.remaining < LEAST_FOR_LEVELS) return yield* monteCarlo(task, plain);
  const { simulations, relError, settled } = BOUND_BY_LEVELS;
  const limited = taskWith(task, { relError }, Math.max(0, task.remaining - simulations));
  const reason = 'Searches and scouts met no failure';
  const finding = yield* handOver(limited, reason);
  const isSettled = finding.relativeError === null && finding.probability < settled;
  return isSettled || task.remaining < simulations
    ? { ...finding, goOn: undefined }
    : yield* handOver(task, reason);
}

/** Subset simulation and tighter limits follow the margin, and can pass by a failure that the scouts found. */
export function checked({ chart, witnesses }: Progress, finding: Finding): Steps<Finding> {
  const least = leastRate(chart, witnesses);
  return amended(finding, (found) => {
    const [low, high] = found.interval;
    const isBlind = chart.jagged.length > 0 && (found.atMost ?? 1) > NEAR_PLAIN * high;
    if (least <= high && !isBlind) return found;
    const doubts = [...found.doubts, isBlind ? JAGGED : UNEXPLAINED];
    return { ...found, interval: [low, Math.max(found.atMost ?? 1, least, high)], doubts };
  });
}
