// A netlist in the making. It has two texts: the one that a designer wrote, and the circuit that was meant.
import type { RunOptions } from '../../server/protocol/options';
import type { Random } from '../../server/stats/random';

export type Analysis = 'op' | 'dc' | 'ac' | 'tran';

/** How far the two variables that matter are from nominal: the culprit in its own unit, the decoy in parts of its value. */
export interface Point {
  culprit: number;
  decoy: number;
}

/** What plain ngspice's measurements decide about the written text. */
export interface Planted {
  nominal: number;
  side: '<' | '>';
  limit: number;
  max: number;
  decoySigma: number;
  /** Whether more resistance in series leads away from the limit (1) or towards it (-1). */
  safe: number;
}

/** A line of both texts, or one that differs between them or is missing from one. */
export type Line =
  string | { written?: string | ((planted: Planted) => string); meant?: string | ((point: Point) => string) };

/** A row of one of the tables. */
export interface Feature {
  name: string;
  weight?: number;
  when?: (draft: Draft) => unknown;
  /** ngspice does not do what was meant, or the meaning is open, so to refuse it or withhold the verdict is right. */
  isTrap?: boolean;
}

export interface Step extends Feature {
  apply: (draft: Draft) => unknown;
}

export interface Table<Row extends Feature = Step> {
  title: string;
  rows: Row[];
}

/** What a netlist leans to. */
export interface Theme extends Feature {
  /** Where rows match as `title: name`, a table gives one of them. */
  favours: RegExp[];
  isCliff?: boolean;
  /** The one table that may give a trap, since a second would hide behind the first. */
  trapped?: Table<Feature>;
}

export interface Measure extends Feature {
  analysis: Analysis;
  /** What follows `meas ANALYSIS`. The result is `y`. */
  meas?: string[];
  lets?: string[];
  /** The commands that do what `meas` was meant to. */
  meantAs?: string[];
  /** What the spec names, if not `y`. */
  probe?: string;
  unit?: string;
  /** It shows what happens at the end of the analysis. */
  seesTail?: boolean;
  onlyAs?: 'directive' | 'command';
}

/** The value whose variation makes the circuit fail. */
export interface Culprit {
  site: 'main' | 'instance' | 'model' | 'expression';
  device: string;
  model?: string;
  /** The parameter as `*@vary` names it. */
  key?: string;
  nominal: number;
  /** About how far it has moved, and which way, where the circuit begins to fail. */
  swing: number;
}

/** The culprit's deviation at each standard normal. */
export interface Spread {
  at: (z: number) => number;
  isBounded?: boolean;
}

export class Draft {
  readonly features: string[] = [];
  hasTrap = false;

  measure: Measure;
  culprit: Culprit;
  spread: Spread;
  /** The culprit's value as it is written. */
  value: string;
  /** A cliff gives no sign of itself until the culprit is past the edge. */
  isCliff = false;

  /** The lines that hold the culprit, where `<>` stands for its value, and the instances that they are in. */
  part: string[] = [];
  path = '';
  hasLocalModels = false;
  /** Of the innermost subcircuit around the part, as written. */
  readonly subcircuit = { defaults: '', given: '', lines: [] as string[] };

  readonly lines: Line[] = [];
  readonly files: Record<string, Line[]> = {};
  /** The commands before the analysis, and those around all others. */
  readonly commands: Line[] = [];
  loop: [Line[], Line[]] = [[], []];
  kind: 'estimate' | 'signoff' = 'estimate';
  readonly options: Partial<RunOptions> = {};
  behavior?: string;
  /** The suffix of a size in microns. */
  micron = 'u';
  hasTemperature = false;

  constructor(
    readonly random: Random,
    /** A sound circuit fails far less often than its `max=`. */
    readonly isSound: boolean,
    /** The culprit's sigmas at which the circuit begins to fail. */
    readonly sigmas: number,
    readonly theme: Theme,
  ) {}

  get sigma() {
    return rounded(Math.abs(this.culprit.swing) / this.sigmas);
  }

  /** The culprit's deviation at which the circuit begins to fail. */
  get edge() {
    const { at, isBounded } = this.spread;
    const sign = Math.sign(this.culprit.swing);
    if (!isBounded) return at(sign * this.sigmas);
    return this.isSound ? 1.6 * at(sign * 8) : at(sign * 1.5);
  }

  pick<T>(...items: T[]) {
    return items[this.random.below(items.length)];
  }

  chance(probability: number) {
    return this.random.uniform() < probability;
  }

  choose<Row extends Feature>(table: Table<Row>): Row {
    const fitting = table.rows.filter(({ when }) => !when || when(this));
    const { trapped, favours } = this.theme;
    const nameOf = ({ name }: Row) => `${table.title}: ${name}`;
    const traps = table === trapped ? fitting.filter(({ isTrap }) => isTrap) : [];
    const allowed = traps.length > 0 ? traps : fitting.filter(({ isTrap }) => !isTrap);
    const favoured = allowed.filter((own) => favours.some((pattern) => pattern.test(nameOf(own))));
    const row = weighted(this.random, favoured.length > 0 ? favoured : allowed);
    this.features.push(nameOf(row));
    this.hasTrap ||= traps.length > 0;
    return row;
  }

  take(table: Table) {
    this.choose(table).apply(this);
  }

  /** Adds lines to the written text alone. */
  write(...lines: string[]) {
    this.lines.push(...lines.map(written));
  }
}

export function weighted<Row extends Feature>(random: Random, rows: Row[]) {
  const repeated = rows.flatMap((row) => Array<Row>(row.weight ?? 1).fill(row));
  return repeated[random.below(repeated.length)];
}

export const written = (text: string | ((planted: Planted) => string)): Line => ({ written: text });

export const rounded = (value: number, digits = 2) => Number(value.toPrecision(digits));

/** Without the noise of binary fractions. */
export const plain = (value: number) => String(rounded(value, 10));

const SUFFIXES = { f: 1e-15, p: 1e-12, n: 1e-9, u: 1e-6, m: 1e-3, '': 1, k: 1e3, meg: 1e6, g: 1e9 };

export function suffixed(value: number) {
  const [suffix, size] = Object.entries(SUFFIXES).findLast(([, own]) => own <= Math.abs(value)) ?? ['', 1];
  return plain(value / size) + suffix;
}

export function numberOf(text: string) {
  const [, digits, suffix] = /^(.*\d)([a-z]*)$/.exec(text);
  return rounded(Number(digits) * SUFFIXES[suffix], 10);
}
