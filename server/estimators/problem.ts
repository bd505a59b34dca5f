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
  evaluate(points: Point[]): Promise<Margins[]> | Margins[];
  /** The margins at the origin, if they are known already. */
  nominal?: Margins;
}

export interface Sample {
  /** Its place in the order of evaluation; -1 for a nominal point that was given. */
  index: number;
  point: Point;
  margins: Margins;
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
  /** The ways to fail, the likeliest first, from a method that tells them apart. */
  regions?: FailureRegion[];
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

export function meetsTarget(
  { relativeError }: Pick<Finding, 'relativeError'>,
  task: Pick<Task, 'relError'>,
): boolean {
  return relativeError !== null && relativeError <= task.relError;
}

/** What can be said without having seen a failure. */
export function bound(upper: number, summary: string, samples: WeightedSample[] = []): Finding {
  return { probability: upper, interval: [0, upper], relativeError: null, doubts: [], summary, samples };
}
