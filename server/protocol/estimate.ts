import type { Audit } from './audit';
import type { Cure, Place } from './diagnostic';
import type { Guidance } from './guidance';
import type { Waveforms } from './waveforms';

/** The result of a run: the JSON of `sigmalens estimate`, and what the panel shows. */
export interface Estimate {
  format: 1;
  kind: 'estimate';
  /** The netlist's absolute path. */
  netlist: string;
  /** The spec that was estimated, or `any` when a failure of any of several counts. */
  spec: string;
  corner?: string;
  /** The values of `--set`, if there were any. */
  set?: Record<string, number>;
  method: string;
  seed: number;
  /** With status `bound`, this is the upper limit that the samples support, never 0. */
  probability: number;
  /** 95% confidence. */
  interval: [low: number, high: number];
  /** Standard error over estimate; null while no failure has been seen. */
  relativeError: number | null;
  /** The one-sided normal quantile of `probability`; null when that is 1. */
  sigma: number | null;
  variables: number;
  /** Every simulation, searches and checks included. */
  simulations: number;
  /** Samples that gave no measurement. They count as failures. */
  unmeasured: number;
  status: Status;
  warnings: Warning[];
  /** What the method did, in a sentence. */
  summary: string;
  /** Present when a spec gives `max=`. */
  requirement?: Requirement;
  /** One curve for each limit, so a two-sided spec has two. */
  tails: Tail[];
  /** The estimate as the run went on; it has no entries from before the first failure. */
  convergence: { simulations: number; probability: number; low: number; high: number }[];
  /** One for each spec, if the samples cover its bulk. */
  spreads: Spread[];
  /** Null with one variable, or before there is a ranking. */
  scatter: Scatter | null;
  guidance: Guidance;
  /** By spec, where the netlist leaves no doubt of it. */
  units?: Record<string, string | undefined>;
  /** At nominal: what the specs are about, and unless guidance was off, all else that the netlist measures. */
  measurements?: { name: string; value: number; unit?: string }[];
  /** Absent without a failure, or without guidance. */
  waveforms?: Waveforms;
  simulator: SimulatorInfo;
  /** Absent if the run was cancelled first, or stored before results were audited. */
  audit?: Audit;
}

/**
 * `converged`: the error target was met and no health check objected. `budget`: the run ended
 * short of that. `bound`: no failure was seen. `cancelled`: stopped early, or still running.
 */
export type Status = 'converged' | 'budget' | 'bound' | 'cancelled';

export interface Warning {
  code: string;
  message: string;
  /** The line that it is about, if there is one. */
  place?: Place;
  cure?: Cure;
  /** What was simulated may not be what was meant, so the run has no verdict and does not converge. */
  withholdsVerdict?: true;
}

export interface Requirement {
  max: number;
  /** `pass`: the interval is wholly below `max`. `fail`: wholly above. */
  verdict: 'pass' | 'fail' | 'undecided';
  /** It is undecided because the simulations are in doubt, wherever the interval lies. */
  isWithheld?: true;
  /** The specs that no variable moves, even far out. */
  unmoved?: string[];
}

/** How likely the measurement is to lie beyond each value, on the side on which it fails. */
export interface Tail {
  spec: string;
  expression: string;
  side: 'below' | 'above';
  limit: number;
  /** From likely to rare, each with its 95% band. Stretches that the samples do not cover are left out. */
  points: { value: number; probability: number; low: number; high: number }[];
}

/** The bulk of a spec's measurement. */
export interface Spread {
  spec: string;
  expression: string;
  /** Null if it was not measured at nominal. */
  nominal: number | null;
  histogram: { edges: number[]; densities: number[] };
  /** For a normal quantile plot: values in rising order, each with the normal quantile of its rank. Tails included. */
  quantiles: { value: number; sigma: number }[];
}

/** Samples over the two most important parameters, in physical units. At most 2,000, however long the run. */
export interface Scatter {
  x: string;
  y: string;
  /** `sample` is the number that `replay` takes. */
  points: { sample: number; x: number; y: number; fails: boolean }[];
}

export interface SimulatorInfo {
  kind: 'native' | 'embedded' | 'slurm';
  version: string;
}
