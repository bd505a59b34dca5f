import type { Estimate, Warning } from './estimate';
import type { Failure } from './failure';

export const METHODS = [
  'auto',
  'mc',
  'subset',
  'ce',
  'hdis',
  'ssais',
  'elitescope',
  'mnis',
  'mixis',
  'ais',
  'sss',
  'blockade',
] as const;
export const SIMULATORS = ['auto', 'native', 'embedded'] as const;

export type Method = (typeof METHODS)[number];

/** The options of `sigmalens estimate`. */
export interface RunOptions {
  /** Without it, a sample fails when any spec does. */
  spec?: string;
  method: Method;
  seed: number;
  relError: number;
  maxSims: number;
  jobs: number;
  simulator: (typeof SIMULATORS)[number];
  /** The ngspice executable. */
  ngspice?: string;
  /** Seconds after which a sample counts as unmeasured; by default a multiple of the nominal run's. */
  timeout?: number;
  /** Lets `.control` run programs and write files. */
  allowShell?: boolean;
  /** The run's folder. */
  out?: string;
}

export interface RunRequest {
  /** The netlist's absolute path. */
  file: string;
  /** The text of unsaved files by absolute path; it stands in for what is on disk. */
  unsaved?: Record<string, string>;
  /** These override the netlist's `*@estimate`, which overrides the defaults. */
  options: Partial<RunOptions>;
}

export interface Progress {
  /** What is going on, in a few words: "Checking the nominal point", "Level 3". */
  phase: string;
  simulations: number;
  maxSimulations: number;
  /** What would be reported if the run were cancelled now. */
  estimate?: Estimate;
}

/** What a run tells its owner. The last event is a `result` or a `failure`. */
export type RunEvent =
  | { type: 'progress'; progress: Progress }
  /** Worth telling at once, such as `embedded-simulator`: no native ngspice was found. */
  | { type: 'notice'; notice: Warning }
  | { type: 'result'; estimate: Estimate }
  | { type: 'failure'; failure: Failure };
