import type { Warning } from '../protocol/estimate';
import type { Interval } from '../stats/intervals';
import type { Random } from '../stats/random';

/** A point in standard normal space. */
export type Point = Float64Array;

/** One for each limit. A negative margin fails, and -Infinity is a measurement that is missing. */
export type Margins = Float64Array;

/** All that an estimator knows of a circuit. */
export interface Problem {
  dimension: number;
  /** A row for each point: its margins, and after them any parts. */
  evaluate(points: Point[]): Promise<Margins[]> | Margins[];
  /** The row at the origin, if it is known already. */
  nominal?: Margins;
  /** The smooth quantities that margins are the largest or least of, and how they make a failure. They only steer. */
  parts?: { count: number; ways: Way[] };
}

/** A limit is broken where all of a way's conditions are negative. */
export interface Way {
  limit: number;
  conditions: ((parts: Float64Array) => number)[];
}

/** The rates that an interval must lie wholly below or above. */
export interface Thresholds {
  passBelow: number;
  failAbove: number;
}

export interface Sample {
  /** Its place in the order of evaluation; -1 for a nominal point that was given. */
  index: number;
  point: Point;
  margins: Margins;
  parts?: Float64Array;
}

/** The weights of a set of samples add up, over any event, to that event's probability. */
export interface WeightedSample extends Sample {
  weight: number;
}

/** An estimator's work: it yields batches of points, and is resumed with their samples. */
export type Steps<Result> = Generator<Point[], Result, Sample[]>;

export type Estimator = (task: Task) => Steps<Finding>;

export interface Task {
  readonly dimension: number;
  readonly random: Random;
  readonly nominal: Sample;
  /** The relative error to reach. */
  readonly relError: number;
  /** If given, a verdict is the aim, and the error is not. */
  readonly verdict?: Thresholds;
  readonly ways?: Way[];
  /** Evaluations left in the budget. Asking for more is a bug. */
  readonly remaining: number;
  /** Names the current step, and says what would be reported if the run stopped now. */
  report(phase: string, soFar?: () => Finding): void;
}

export interface Finding {
  probability: number;
  interval: Interval;
  /** Null when no failure was seen; `probability` is then the upper end of the interval. */
  relativeError: number | null;
  /** Broken assumptions. A finding with any is never called converged. */
  doubts: Warning[];
  summary: string;
  samples: WeightedSample[];
  /** For a bound: the rarest event that its samples measured, how well, and where it lies. */
  deepest?: { probability: number; relativeError: number; regions?: FailureRegion[] };
  /** An upper limit that rests on plain samples alone, and so holds whatever the method missed. */
  atMost?: number;
  /** The ways to fail, the likeliest first, from a method that tells them apart. */
  regions?: FailureRegion[];
  /** It fails in slivers, in a sheet or by a count, which no plane stands for. */
  isIrregular?: boolean;
  /** Builds on this finding once the task has a smaller error or a larger budget. A method without it starts again. */
  goOn?: () => Steps<Finding>;
}

export interface FailureRegion {
  limit: number;
  /** Its likeliest failing point. */
  point: Point;
  share: number;
}

export function fails({ margins }: Sample): boolean {
  return margins.some((margin) => margin < 0);
}

/** The first limit that a failure breaks. */
export function brokenLimit({ margins }: Sample): number {
  return margins.findIndex((margin) => margin < 0);
}

export function leastAt<Own extends Sample>(limit: number, samples: Own[]): Own {
  return samples.reduce((a, b) => (b.margins[limit] < a.margins[limit] ? b : a));
}

type Aim = Pick<Task, 'relError' | 'verdict'>;
type Precision = Pick<Finding, 'relativeError' | 'probability' | 'interval'>;

/** An interval is looked at after every batch, so it must clear a threshold with half its width to spare. */
export const SPARE_WIDTH = 1.5;
/** A rate that is still undecided at this part of the error asked for is too near to call. */
const TOO_NEAR = 0.2;

export function meetsTarget(finding: Precision, task: Aim): boolean {
  return task.verdict
    ? verdictOn(finding, task.verdict) !== undefined || isWithin(finding, TOO_NEAR * task.relError)
    : isWithin(finding, task.relError);
}

export function isWithin({ relativeError }: Pick<Finding, 'relativeError'>, relError: number): boolean {
  return relativeError !== null && relativeError <= relError;
}

export function verdictOn(
  { probability, interval }: Precision,
  { passBelow, failAbove }: Thresholds,
): 'pass' | 'fail' | undefined {
  const [low, high] = interval.map((end) => probability * (end / probability) ** SPARE_WIDTH);
  return high < passBelow ? 'pass' : low > failAbove ? 'fail' : undefined;
}

/** The task with some of its terms changed, and `reserve` evaluations kept back. */
export function taskWith<Changes extends object>(
  task: Task,
  changes: Changes & Partial<Task>,
  reserve = 0,
): Task & Changes {
  const { dimension, random, nominal, verdict, ways } = task;
  return {
    ...{ dimension, random, nominal, verdict, ways },
    ...changes,
    get relError(): number {
      return changes.relError ?? task.relError;
    },
    get remaining(): number {
      return task.remaining - reserve;
    },
    report: (phase, soFar) => (changes.report ?? task.report.bind(task))(phase, soFar),
  };
}

/** What can be said without having seen a failure. */
export function bound(upper: number, summary: string, samples: WeightedSample[] = []): Finding {
  return { probability: upper, interval: [0, upper], relativeError: null, doubts: [], summary, samples };
}
