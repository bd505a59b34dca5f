import type { Audit } from './audit';
import type { SimulatorInfo, Warning } from './estimate';

/** The JSON of `sigmalens distribution`. It describes the bulk of a metric, and is no estimate of its tails. */
export interface Distribution {
  format: 1;
  kind: 'distribution';
  netlist: string;
  corner?: string;
  /** The values of `--set`, if there were any. */
  set?: Record<string, number>;
  /** The expression that was measured. */
  metric: string;
  unit?: string;
  /** The variables that clearly act, with their parts of the variance. */
  contributors?: { name: string; share: number }[];
  seed: number;
  variables: number;
  /** Null if it was not measured at nominal. */
  nominal: number | null;
  mean: number;
  sigma: number;
  skewness: number;
  /** Excess kurtosis. */
  kurtosis: number;
  quantiles: { probability: number; value: number }[];
  pdf: { value: number; density: number }[];
  cdf: { value: number; probability: number }[];
  /** How the density was made from the moments, in a sentence. */
  summary: string;
  /** The samples themselves, as densities between the edges. */
  histogram: { edges: number[]; densities: number[] };
  /** The limits of the specs on this metric. */
  limits: { spec: string; side: 'below' | 'above'; limit: number }[];
  simulations: number;
  unmeasured: number;
  status: 'done' | 'cancelled';
  warnings: Warning[];
  simulator: SimulatorInfo;
  audit?: Audit;
}
