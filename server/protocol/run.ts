import type { Estimate, Warning } from './estimate';
import type { Extraction } from './extraction';
import type { Failure } from './failure';
import type { Count } from './format';
import type { Layout } from './layout';
import type { CornerTable, LogLine, Nominal, RunResult } from './result';
import type { Sizing } from './sizing';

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
export const SIMULATORS = ['auto', 'native', 'embedded', 'slurm'] as const;
export const AIMS = ['error', 'verdict'] as const;

export const DEFAULT_TARGETS = { seed: 1, relError: 0.1, maxSims: 20_000 };

export const ALL_CORNERS = 'all';

export type Method = (typeof METHODS)[number];

/** The options of `sigmalens estimate`. */
export interface RunOptions {
  /** Without it, a sample fails when any spec does. */
  spec?: string;
  /** A `*@corner`, or `all` for a table of each spec at each. */
  corner?: string;
  /** Other values for `*@tune` lines and top-level parameters, by name in lower case. */
  set?: Record<string, number>;
  method: Method;
  seed: number;
  relError: number;
  /** `verdict` ends the run once it is known on which side of `max=` the rate lies. By default it ends at `relError`. */
  until?: (typeof AIMS)[number];
  maxSims: number;
  jobs: number;
  simulator: (typeof SIMULATORS)[number];
  /** The ngspice executable. */
  ngspice?: string;
  /** Seconds after which a sample counts as unmeasured; by default a multiple of the nominal run's. */
  timeout?: number;
  /** Lets `.control` run programs and write files. */
  allowShell?: boolean;
  /** False leaves out the simulations that guidance makes of its own. */
  guidance?: boolean;
  /** Two simulations that show a failure. By default they go with guidance. */
  waveforms?: boolean;
  /** The rate that guidance finds limits for; by default `max=`, else a tenth of the estimate. */
  target?: number;
  /** The size of array that guidance gives the yield of. */
  cells?: number;
  /** For a distribution: the expression, by default the first spec's. */
  metric?: string;
  /** For a distribution: the simulations to make, never exceeded. */
  samples?: number;
  /** For Slurm, passed on to `srun`. */
  partition?: string;
  account?: string;
  time?: string;
  /** For Slurm: the seconds to wait while no worker has started. */
  wait?: number;
  /** The run's folder. */
  out?: string;
  /** Goes on with the run in `out`, or else the netlist's latest. With a smaller `relError` or more `maxSims`, a finished one goes further. */
  resume?: boolean;
}

export interface RunRequest {
  /** By default an estimate. */
  kind?: 'estimate' | 'distribution' | 'nominal' | 'sizing' | 'signoff';
  /** The netlist's absolute path. */
  file: string;
  /** The text of unsaved files by absolute path; it stands in for what is on disk. */
  unsaved?: Record<string, string>;
  /** These override the netlist's `*@estimate`, which overrides the defaults. */
  options: Partial<RunOptions>;
}

/** The capacitances of a geometry `file`. Of the options, only `jobs` counts. */
export interface ExtractionRequest extends Omit<RunRequest, 'kind'> {
  kind: 'extraction';
}

export interface Progress extends Count {
  /** What is going on, in a few words: "Checking the nominal point", "Level 3". */
  phase: string;
  /** Where the run is kept, once it is. */
  folder?: string;
  /** What would be reported if the run were cancelled now. */
  estimate?: Estimate;
  sizing?: Sizing;
  table?: CornerTable;
}

/** What a run tells its owner. The last event is a `result`, a `nominal`, an `extraction` or a `failure`. */
export type RunEvent =
  | { type: 'progress'; progress: Progress }
  /** Worth telling at once, such as `embedded-simulator`: no native ngspice was found. */
  | { type: 'notice'; notice: Warning }
  /** What ngspice printed for the nominal point. */
  | { type: 'log'; lines: LogLine[] }
  | { type: 'nominal'; nominal: Nominal }
  /** There is no folder if the run was cancelled before it began to sample. */
  | { type: 'result'; result: RunResult; folder?: string }
  /** The geometry whose extraction is starting. */
  | { type: 'layout'; layout: Layout }
  /** With the nominal matrix as a SPICE subcircuit. It has neither if it was cancelled. */
  | { type: 'extraction'; extraction?: Extraction; subcircuit?: string }
  | { type: 'failure'; failure: Failure };
