import type { Place } from './diagnostic';
import type { Estimate, Warning } from './estimate';
import { formatCount, formatPercent } from './format';

export const MOST_TUNED = 30;

/**
 * `met`: new estimates of the sizes pass every `max=`. `unmet`: no such sizes were found. `budget`: the simulations
 * ran out first. `cancelled`: stopped early, or still running.
 */
export type SizingStatus = 'met' | 'unmet' | 'budget' | 'cancelled';

/** The JSON of `sigmalens size`. */
export interface Sizing {
  format: 1;
  kind: 'sizing';
  netlist: string;
  status: SizingStatus;
  /** What came of it, in a sentence or two. */
  summary: string;
  seed: number;
  parameters: SizedParameter[];
  /** Without `*@minimize` there is no expression, and the values are failure rates. Null where there is no value. */
  objective: { expression?: string; from: number | null; to: number | null };
  /** The closing estimate of each spec at each corner, the worst first. `run` is the row's own folder, within this run's. */
  rows: (Estimate & { run: string })[];
  /** With `unmet`: the specs that stand in the way. */
  conflict: { spec: string; corner?: string }[];
  /** At nominal; null where it was not measured. */
  measurements: { name: string; unit?: string; corner?: string; from: number | null; to: number | null }[];
  /** The designs on the way. Their rates are predictions from worst-case distances, for the spec that is furthest above its `max=`. */
  steps: {
    simulations: number;
    objective: number | null;
    spec: string;
    corner?: string;
    predicted: number;
    max?: number;
  }[];
  /** What writes the sizes into the netlist. */
  changes: LineChange[];
  /** A hash of each file of the netlist once those changes are made, by which it is known that they have been. */
  filesAfter: Record<string, string>;
  /** The tool that exported the netlist, and would write over those changes. */
  generator?: string;
  /** Every one: the search's and all estimates'. */
  simulations: number;
  warnings: Warning[];
}

export interface SizedParameter {
  name: string;
  from: number;
  to: number;
  low: number;
  high: number;
  /** All that take its value. */
  targets: string[];
  /** Its `*@tune` line. */
  place: Place;
}

/** One line of a file, as it stands and as it is to be. */
export interface LineChange {
  file: string;
  line: number;
  before: string;
  after: string;
}

export function describeCell({ spec, corner }: Sizing['conflict'][number]): string {
  return corner === undefined ? spec : `${spec} at ${corner}`;
}

/** "+12%" or "×4.5"; empty where a ratio would say nothing. */
export function describeRatio(from: number | null, to: number | null): string {
  if (from === null || to === null || !(to / from > 0 && to / from < Infinity)) return '';
  const ratio = to / from;
  if (ratio >= 2 || ratio <= 0.5)
    return `×${ratio < 0.01 ? ratio.toExponential(1) : formatCount(Number(ratio.toPrecision(3)))}`;
  return Math.abs(ratio - 1) < 5e-5
    ? 'same'
    : `${ratio > 1 ? '+' : '−'}${formatPercent(Math.abs(ratio - 1))}`;
}
