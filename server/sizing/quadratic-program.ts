import { solveQP } from 'quadprog';

/** `row · x` is at least `bound`. */
export interface Constraint {
  row: number[];
  bound: number;
}

/** The least of `½ x·Hx + slope · x`, with a multiplier for each inequality. Undefined if the solver finds none. */
export function minimizeQuadratic(
  hessian: number[][],
  slope: number[],
  equalities: Constraint[],
  inequalities: Constraint[],
): { x: number[]; multipliers: number[] } | undefined {
  const all = [...equalities, ...inequalities];
  const { solution, Lagrangian, message } = solveQP(
    [[], ...hessian.map((row) => [0, ...row])],
    [0, ...slope.map((value) => -value)],
    [[], ...slope.map((_, i) => [0, ...all.map(({ row }) => row[i])])],
    [0, ...all.map(({ bound }) => bound)],
    equalities.length,
  );
  const x = solution?.slice(1);
  if (message || !x?.every(Number.isFinite)) return undefined;
  return { x, multipliers: Lagrangian!.slice(1 + equalities.length) };
}
