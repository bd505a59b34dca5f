// The grammar of `.meas` lines and `meas` commands, as ngspice 39 and 46 read them. Nothing else takes one apart.
import { parseNumber } from '../../protocol/numbers';

export interface ParsedMeasure {
  analysis: string;
  name: string;
  form: MeasureForm;
  /** All that follows the name. */
  body: string;
}

/** A form is `unknown` unless each of its words is understood. */
export type MeasureForm =
  | { kind: 'delay'; trig: Instant; targ: Instant }
  | { kind: 'when'; instant: Crossing }
  | { kind: 'find'; signal: string; instant: Instant }
  | { kind: 'window'; statistic: Statistic; signal: string; from?: Amount; to?: Amount }
  | { kind: 'param'; expression: string }
  | { kind: 'unknown' };

export type Instant = { kind: 'at'; at: Amount } | Crossing;

export interface Crossing {
  kind: 'crossing';
  signal: string;
  /** After `when`, it may be a second signal. */
  level: Amount;
  /** With none, `when` takes the first in either direction, and `trig` fails. The count may be `last`. */
  edge?: { direction: 'rise' | 'fall' | 'cross'; count: Amount };
  td?: Amount;
  from?: Amount;
  to?: Amount;
}

/** As written: a number, an expression in brackets, a name, or `$&name`. */
export type Amount = string;

const STATISTICS = ['avg', 'min', 'max', 'min_at', 'max_at', 'pp', 'rms', 'integ'] as const;
export type Statistic = (typeof STATISTICS)[number];

export const UNKNOWN: MeasureForm = { kind: 'unknown' };
const HEAD = /^\s*\.?meas\w*\s+(\S+)\s+([^\s=]+)(.*)$/s;
const GROUP = String.raw`\{[^{}]*\}|'[^']*'|"[^"]*"`;
const SIDE = String.raw`(?:\((?:${GROUP}|[^()'"])*\)|${GROUP}|[^\s(){}'"=])+`;
const WORD = new RegExp(String.raw`\s*(${SIDE})(?:\s*=\s*(${SIDE}))?(?=\s|$)`, 'gy');
/** A variable may stand for any words at all, but `$&name` only for numbers. */
const VARIABLE = /\$(?!&)|`/;

/** `left`, or `left=right`. */
type Word = [left: string, right?: string];

/** `text` is in lower case. Undefined if it is no measure, or has no name. */
export function parseMeasure(text: string): ParsedMeasure | undefined {
  const [, analysis, name, rest] = HEAD.exec(text) ?? [];
  if (!name) return undefined;
  const isPlain = /^(tran|ac|dc|sp)$/.test(analysis) && !VARIABLE.test(text);
  const body = rest.trim();
  return { analysis, name, body, form: (isPlain && formOf(body, text.trimStart()[0] === '.')) || UNKNOWN };
}

/** The times, or points of a sweep, that it looks for. */
export function instantsOf(form: MeasureForm): Instant[] {
  return form.kind === 'delay' ? [form.trig, form.targ] : 'instant' in form ? [form.instant] : [];
}

/** Whether its value is a time, or a point of the sweep. */
export function givesInstant(form: MeasureForm): boolean {
  return form.kind === 'when' || (form.kind === 'window' && form.statistic.endsWith('_at'));
}

/** The vectors that it reads, with each level that may be one. */
export function signalsOf(form: MeasureForm): string[] {
  const crossed = instantsOf(form).flatMap((instant) =>
    instant.kind === 'at' ? [] : [instant.signal, ...(isNumeric(instant.level) ? [] : [instant.level])],
  );
  return [...('signal' in form ? [form.signal] : []), ...crossed];
}

/** The words that follow `when`. */
export function printCrossing({ signal, level, edge, td, from, to }: Crossing): string {
  const clauses = { [signal]: level, ...(edge && { [edge.direction]: edge.count }), td, from, to };
  return Object.entries(clauses)
    .flatMap(([key, amount]) => (amount === undefined ? [] : `${key}=${amount}`))
    .join(' ');
}

function isNumeric(amount: Amount): boolean {
  return /^([{']|\$&)/.test(amount) || parseNumber(amount) !== undefined;
}

function formOf(text: string, isLine: boolean): MeasureForm | undefined {
  const expression = /^param\s*=(.+)$/s.exec(text)?.[1];
  if (expression) return isLine ? { kind: 'param', expression: expression.trim() } : undefined;
  const matches = [...text.matchAll(WORD)];
  if (matches.length < 2 || matches.map(([whole]) => whole).join('') !== text) return undefined;
  const [[keyword, assigned], ...words] = matches.map(([, left, right]): Word => [left, right]);
  if (assigned !== undefined) return undefined;
  if (keyword === 'trig' || keyword === 'delay') return delayOf(words);
  if (keyword === 'find') return findOf(words);
  if (keyword === 'when') {
    const instant = conditionOf(words);
    return instant && { kind: 'when', instant };
  }
  const statistic = STATISTICS.find((own) => own === keyword);
  const [signal, clauses] = [leadingSignal(words), clausesOf(words.slice(1), ['from', 'to'])];
  return statistic && signal && clauses ? { kind: 'window', statistic, signal, ...clauses } : undefined;
}

function delayOf(words: Word[]): MeasureForm | undefined {
  const middle = words.findLastIndex((word) => isBare(word, 'targ'));
  if (middle < 0) return undefined;
  const [trig, targ] = [words.slice(0, middle), words.slice(middle + 1)].map((side) => {
    const signal = leadingSignal(side);
    if (!signal) return atOf(side);
    const { val, ...clauses } = clausesOf(side.slice(1), ['val', ...OF_CROSSING]) ?? {};
    return val ? ({ kind: 'crossing', signal, level: val, ...clauses } as const) : undefined;
  });
  return trig && targ && { kind: 'delay', trig, targ };
}

function findOf([[signal, assigned], ...words]: Word[]): MeasureForm | undefined {
  const instant = isBare(words[0], 'when') ? conditionOf(words.slice(1)) : atOf(words);
  return instant && assigned === undefined ? { kind: 'find', signal, instant } : undefined;
}

function atOf(words: Word[]): Instant | undefined {
  const [key, at] = words[0] ?? [];
  return words.length === 1 && key === 'at' && at ? { kind: 'at', at } : undefined;
}

function conditionOf(words: Word[]): Crossing | undefined {
  const [signal, level] = words[0] ?? [];
  const clauses = clausesOf(words.slice(1), OF_CROSSING);
  return level && clauses ? { kind: 'crossing', signal, level, ...clauses } : undefined;
}

/** ngspice takes any word that starts with "at" for that clause. */
function leadingSignal(words: Word[]): string | undefined {
  const [signal, assigned] = words[0] ?? [];
  return assigned === undefined && !signal?.startsWith('at') ? signal : undefined;
}

const OF_CROSSING = ['rise', 'fall', 'cross', 'td', 'from', 'to'];

type Clauses = Pick<Crossing, 'edge' | 'td' | 'from' | 'to'> & { val?: Amount };

/** Each overrides an earlier one of its kind, and a bare `last` is `cross=last`. */
function clausesOf(words: Word[], allowed: string[]): Clauses | undefined {
  const clauses: Clauses = {};
  for (const word of words) {
    const [key, amount] = isBare(word, 'last') ? ['cross', 'last'] : word;
    if (amount === undefined || !allowed.includes(key)) return undefined;
    if (key === 'rise' || key === 'fall' || key === 'cross') clauses.edge = { direction: key, count: amount };
    else clauses[key as Exclude<keyof Clauses, 'edge'>] = amount;
  }
  return clauses;
}

function isBare(word: Word | undefined, text: string): boolean {
  return word?.[0] === text && word[1] === undefined;
}
