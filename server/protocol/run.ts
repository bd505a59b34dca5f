import type { Estimate, Warning } from './estimate';
import type { Extraction } from './extraction';
import type { Failure } from './failure';
import type { Count } from './format';
import type { Layout } from './layout';
import type { RunOptions } from './options';
import type { CornerTable, LogLine, Nominal, RunResult } from './result';
import type { Sizing } from './sizing';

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
