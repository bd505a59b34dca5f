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
  /** False runs every analysis of every sample as it is written. */
  shortcuts?: boolean;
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
