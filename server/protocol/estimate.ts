/** The result of a run: the JSON of `sigmalens estimate`, and what the panel shows. */
export interface Estimate {
  format: 1;
  /** The netlist's absolute path. */
  netlist: string;
  /** The spec that was estimated, or `any` when a failure of any of several counts. */
  spec: string;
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
  guidance: { parameters: ParameterGuidance[] };
  simulator: SimulatorInfo;
}

/**
 * `converged`: the error target was met and no health check objected. `budget`: the run ended
 * short of that. `bound`: no failure was seen. `cancelled`: stopped early, or still running.
 */
export type Status = 'converged' | 'budget' | 'bound' | 'cancelled';

export interface Warning {
  code: string;
  message: string;
}

export interface Requirement {
  max: number;
  /** `pass`: the interval is wholly below `max`. `fail`: wholly above. */
  verdict: 'pass' | 'fail' | 'undecided';
}

/** How likely the measurement is to lie beyond each value, on the side on which it fails. */
export interface Tail {
  spec: string;
  expression: string;
  side: 'below' | 'above';
  limit: number;
  /** From likely to rare. */
  points: { value: number; probability: number }[];
}

export interface ParameterGuidance {
  name: string;
  /** Its part of the blame, from 0 to 1. */
  share: number;
  /** Its mean among failures, in sigmas. */
  shift: number;
  /** The physical values to keep it within; null where the samples give none. */
  range: [low: number, high: number] | null;
}

export interface SimulatorInfo {
  kind: 'native' | 'embedded';
  version: string;
}
