import type { Distribution } from './distribution';
import type { Place } from './diagnostic';
import type { Estimate, Requirement, SimulatorInfo, Warning } from './estimate';
import type { RunOptions } from './options';
import type { Sizing } from './sizing';

export type RunResult = Estimate | Distribution | CornerTable | Sizing;

/** The JSON of `sigmalens signoff`, and of `sigmalens estimate --corner all`. */
export interface CornerTable {
  format: 1;
  kind: 'corners';
  netlist: string;
  /** Each spec at each corner, the worst first. */
  rows: (Estimate & RowFacts)[];
  /** Of the estimates. One that serves several rows counts once. */
  simulations: number;
  /** For the means and sigmas. */
  sharedSimulations?: number;
  status: 'done' | 'cancelled';
  warnings?: Warning[];
}

export interface RowFacts {
  /** The folder of its estimate, within the table's. */
  run: string;
  /** The corner's settings, and when the spec fails, as written. */
  conditions?: string;
  condition?: string;
  unit?: string;
  /** Absent without guidance, or where the budget is too small for it. */
  bulk?: Bulk;
}

/** Cpk is the distance from the mean to the nearer limit, over three sigmas. */
export interface Bulk {
  nominal: number;
  mean: number | null;
  sigma: number | null;
  cpk: number | null;
}

export type Standing = Requirement['verdict'] | 'withheld' | 'cancelled';

/** What an estimate may be shown as. Only `pass` is green. Undefined if it has no `max=`, and nothing else to say. */
export function standingOf(row: Estimate): Standing | undefined {
  if (row.status === 'cancelled') return 'cancelled';
  return row.requirement && (isInDoubt(row) ? 'withheld' : row.requirement.verdict);
}

/** A spec without `max=` has no verdict to withhold, and its simulations may be in doubt all the same. */
export function isInDoubt({ requirement, warnings }: Estimate): boolean {
  return requirement?.isWithheld ?? warnings.some(({ withholdsVerdict }) => withholdsVerdict);
}

/** Whether more simulations could still change what a row says. */
export function isOpen(row: Estimate): boolean {
  const standing = standingOf(row);
  if (standing) return standing === 'cancelled' || standing === 'undecided';
  return row.status === 'budget' && !isInDoubt(row);
}

/** An undecided interval that is within this factor of `max=` on both sides is as narrow as is worth having. */
const ON_MAX = 1.1;

export function sitsOnMax(row: Estimate): boolean {
  const [[low, high], max] = [row.interval, row.requirement?.max ?? NaN];
  return (
    standingOf(row) === 'undecided' && max / ON_MAX < low && low <= max && max <= high && high < max * ON_MAX
  );
}

/** The JSON of `sigmalens nominal`. It is not stored. A value that was not measured is null. */
export interface Nominal {
  format: 1;
  kind: 'nominal';
  netlist: string;
  corner?: string;
  specs: { name: string; expression: string; place: Place; value: number | null; fails: boolean }[];
  /** Each `.meas`, and each `meas` and `let` of `.control`. */
  measures: { name: string; place: Place; value: number | null }[];
  log: LogLine[];
  /** The values are plain ngspice's. Where our flat circuit gives others, these say so. */
  warnings: Warning[];
  simulator: SimulatorInfo;
}

/** A line that ngspice printed, and the user's line that it is about. */
export interface LogLine {
  text: string;
  place?: Place;
}

/** What a run's folder says about it, from the moment that it starts. */
export interface RunRecord {
  format: 1;
  kind: RunResult['kind'];
  netlist: string;
  /** ISO 8601. */
  started: string;
  options: RunOptions;
  /** The targets that it has been given, one after another. */
  stages: Stage[];
  /** A hash of the text of each file that the netlist depends on, by path. */
  files: Record<string, string>;
}

export interface Stage {
  relError: number;
  maxSims: number;
  /** The number of its first sample. */
  firstSample: number;
}

export interface StoredRun {
  folder: string;
  record: RunRecord;
  /** What the user has called it. */
  name?: string;
  /** Absent while the run goes on, or if it was killed. */
  result?: RunResult;
}

/** A sample by its number, the one with the worst margin, or the failing one nearest to nominal. */
export type SampleChoice = number | 'worst' | 'likeliest';
