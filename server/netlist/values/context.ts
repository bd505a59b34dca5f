import type { Edition } from '../edition';
import type { NetlistProblem, Problems } from '../problems';
import type { Statement } from '../text/statements';
import type { Token } from '../text/tokens';
import type { Value } from './value';

/** What all the scopes of one circuit share. */
export interface Context {
  problems: Problems;
  hspice: boolean;
  /** How the ngspice at hand reads. Asking marks the circuit as depending on the answer. */
  reads(feature: keyof Edition): boolean;
  /** Throws a problem that is sure to stop ngspice too. Any other leaves the line to ngspice. */
  object(problem: NetlistProblem): void;
  /** Notes that only ngspice can tell what a line means. */
  doubt(problem: NetlistProblem): void;
  /** Those of `.if` lines, through which a draw may act alone. */
  varyingConditions: Value[];
  /** PSpice's or LTspice's syntax is translated. */
  translates: boolean;
  /** Refuses a line that is in use and that ngspice would misread. */
  screen(statement: Statement): void;
  /** The same for those of its tokens that are values. */
  screenValues(statement: Statement, values: Token[]): void;
  /** Definitions being written out, one inside the other. */
  depth: number;
}
