import type { Warning } from './estimate';

/** A row and a column for each conductor, in farads. */
export type CapacitanceMatrix = number[][];

/**
 * C(u) = constant + Σ linear[k]·u_k + Σ quadratic[k]·u_k² + Σ cross.matrix·u_a·u_b, where u_k is variable k's
 * unit deviation: standard normal, or within ±1 for a uniform variable.
 */
export interface Expansion {
  /** The nominal matrix at order 2, and the mean at order 1. */
  constant: CapacitanceMatrix;
  linear: CapacitanceMatrix[];
  /** Zero at order 1. */
  quadratic: CapacitanceMatrix[];
  /** Only the pairs of variables that act on the same capacitance; `a` < `b`. */
  cross: { a: number; b: number; matrix: CapacitanceMatrix }[];
}

export interface Extraction {
  format: 1;
  kind: 'extraction';
  file: string;
  conductors: string[];
  panels: number;
  /** The Maxwell matrix of the nominal geometry. */
  capacitance: CapacitanceMatrix;
  variables: {
    name: string;
    distribution: 'normal' | 'uniform' | 'lognormal';
    nominal: number;
    sigma: number;
  }[];
  order: 1 | 2;
  /** How many geometries were solved, the nominal one included. */
  solves: number;
  mean?: CapacitanceMatrix;
  sigma?: CapacitanceMatrix;
  expansion?: Expansion;
  warnings: Warning[];
}
