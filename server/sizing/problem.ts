import type { Outcome } from '../estimators/loop';
import type { Margins, Point, Steps } from '../estimators/problem';
import { sampleAt } from '../estimators/steps';

/** A value that sizing may change. With a step, it takes only `low` plus whole steps. */
export interface Tunable {
  start: number;
  low: number;
  high: number;
  step?: number;
}

/** One spec at one corner. */
export interface Goal {
  /** Goals of one bench share their simulations. */
  bench: number;
  /** Which of the bench's margins are its own; by default all. */
  limits?: number[];
  max?: number;
}

export interface Trial {
  bench: number;
  values: number[];
  point: Point;
}

export interface ProofTerms {
  seed: number;
  /** Never to be exceeded. */
  simulations: number;
  until: 'error' | 'verdict';
}

/** An estimate of one goal. The limits of its regions count within the goal. */
export interface Proof {
  outcome: Outcome;
  /** The interval is wholly below `max`, and nothing puts that in doubt. */
  passes: boolean;
  /** The simulations are in doubt in a way that other sizes will not mend. */
  isWithheld?: boolean;
}

/** All that sizing knows of a circuit. */
export interface SizingProblem<Evidence extends Proof = Proof> {
  tunables: Tunable[];
  dimension: number;
  goals: Goal[];
  /** The simulations that are left. */
  readonly remaining: number;
  margins(trials: Trial[]): Promise<Margins[]>;
  /** Without it, the failure rate is made least. NaN where it cannot be had. */
  objective?: (designs: number[][]) => Promise<number[]>;
  prove(values: number[], goal: number, terms: ProofTerms): Promise<Evidence>;
}

/** An estimate until a verdict gives up at this times the usual error: moving the design is cheaper than going on. */
const PROOF_ERROR = { factor: 2, most: 0.5 };

export function proofErrorFor(until: ProofTerms['until'], relError: number): number {
  return until === 'verdict' ? Math.min(PROOF_ERROR.most, PROOF_ERROR.factor * relError) : relError;
}

/** An estimate that ran out of simulations proves as much as its interval says. One with any other warning proves nothing. */
export function isProof({ interval, status, warnings }: Outcome, max: number | undefined): boolean {
  if (status === 'cancelled') return false;
  return max === undefined || (interval[1] < max && warnings.every(({ code }) => code === 'budget'));
}

/** The bench whose one margin is the objective. */
export const OBJECTIVE = -1;

/** To the searches, which share the estimators' batching, a trial is one long point. */
export function* marginsIn({ bench, values, point }: Trial): Steps<Margins> {
  const joined = new Float64Array(1 + values.length + point.length);
  joined.set([bench, ...values]);
  joined.set(point, 1 + values.length);
  return (yield* sampleAt(joined)).margins;
}

export function trialOf(joined: Point, tunables: number): Trial {
  return {
    bench: joined[0],
    values: [...joined.subarray(1, 1 + tunables)],
    point: joined.subarray(1 + tunables),
  };
}
