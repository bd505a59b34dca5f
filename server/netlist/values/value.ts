import type { Place } from '../../protocol/diagnostic';
import { inWholeDigits } from '../../protocol/numbers';
import { printProbe, type Probe } from './expression';
import { ARITHMETIC, type DrawKind } from './functions';

/**
 * An expression with its parameters resolved and its constants folded. What remains is either
 * random, and becomes a number for each sample, or is left for the simulator.
 */
export type Value = number | Draw | Operation | Deferred | Probe;

/** One random draw, of unit size: standard normal, uniform over ±1, or ±1. Its nominal is 0. */
export interface Draw {
  kind: 'draw';
  distribution: DrawKind;
  /** A normal draw never goes beyond this, as when parts are sorted. */
  clip?: number;
  /** The parameter that it lands in, and that parameter's value. */
  site: Site;
  /** The value of the random call alone. */
  call?: Value;
  /** The use of a random `.param` that drew it. */
  mention?: Mention;
  /** The random calls that stand for it: one, or one in each bin of a model. */
  origins?: Origin[];
}

/** One random call, as one instance evaluates it. */
export interface Origin {
  /** The path of the instance; empty at the top level. */
  path: string;
  /** The value on whose behalf the call is made. */
  token: { text: string; start: number; end: number };
  /** The offsets that lead from that text to the call, through functions and random parameters: `/4/0`. */
  trail: string;
}

export interface Mention {
  name: string;
  /** Unique in the circuit. */
  parameter: string;
  /** Where the parameter is defined. */
  place: Place;
}

export type Change = (value: Value) => Value;

export interface Site {
  name: string;
  place: Place;
  value?: Value;
}

export interface Operation {
  kind: 'operation';
  name: string;
  args: Value[];
  /** Terms when written out; shared parts count each time. */
  size: number;
  /** Only the simulator can finish it. */
  deferred: boolean;
  /** The netlist's own number that it varies. ngspice reads `820p` and `82e-11` a last bit apart, and an oscillator feels that. */
  written?: { text: string; number: number };
}

/** A name left for the simulator: `temper`, a measure, or a parameter that `alterparam` changes. */
export interface Deferred {
  kind: 'deferred';
  name: string;
  initial?: Value;
}

export type Leaf = Draw | Deferred | Probe;

/** The deviation of each draw in one sample. */
export type Deviations = (draw: Draw) => number;

export const NOMINAL: Deviations = () => 0;

/** Applies an operator or function, folding what is constant. A zero factor switches its draws off. */
export function operate(name: string, ...args: Value[]): Value {
  const [a, b, c] = args;
  const arithmetic = ARITHMETIC.get(name);
  if (arithmetic && args.every((arg) => typeof arg === 'number')) {
    return arithmetic(a as number, b as number, c as number);
  }
  if ((name === '*' && (a === 0 || b === 0)) || (name === '/' && a === 0)) return 0;
  if ((name === '+' && a === 0) || (name === '*' && a === 1)) return b;
  if ((name === '+' && b === 0) || (name === '*' && b === 1)) return a;
  const size = args.reduce<number>((sum, arg) => sum + sizeOf(arg), 1);
  return { kind: 'operation', name, args, size, deferred: !arithmetic || args.some(isDeferred) };
}

export function sizeOf(value: Value): number {
  return typeof value !== 'number' && value.kind === 'operation' ? value.size : 1;
}

export function isDeferred(value: Value): boolean {
  if (typeof value === 'number' || value.kind === 'draw') return false;
  return value.kind !== 'operation' || value.deferred;
}

/** The number in one sample; NaN where it needs something that `measured` does not supply. */
export function evaluate(
  value: Value,
  deviations: Deviations = NOMINAL,
  measured?: (leaf: Deferred | Probe) => number,
): number {
  const visit = (part: Value): number => {
    if (typeof part === 'number') return part;
    if (part.kind === 'draw') return deviations(part);
    if (part.kind === 'deferred' && part.initial !== undefined) return visit(part.initial);
    if (part.kind !== 'operation') return measured?.(part) ?? NaN;
    const [a, b = 0, c = 0] = part.args;
    return ARITHMETIC.get(part.name)?.(visit(a ?? 0), visit(b), visit(c)) ?? NaN;
  };
  return visit(value);
}

/** A varied number that keeps its text for wherever it is at nominal. */
export function spelt(value: Value, text: string | undefined): Value {
  if (text === undefined || typeof value === 'number' || value.kind !== 'operation') return value;
  return { ...value, written: { text, number: evaluate(value) } };
}

export function spellingOf(value: Value | undefined): Operation['written'] {
  return typeof value === 'object' && value.kind === 'operation' ? value.written : undefined;
}

/** The value in one sample as the text of a command or a deck: a number, or an expression in braces. */
export function printValue(
  value: Value,
  deviations: Deviations,
  respell: (text: string) => string | undefined = inWholeDigits,
): string {
  if (isDeferred(value)) return `{${printPart(value, deviations)}}`;
  const [number, written] = [evaluate(value, deviations), spellingOf(value)];
  return (number === written?.number ? respell(written.text) : undefined) ?? printNumber(number);
}

/**
 * Fourteen whole digits and an exponent, where the number is not short anyway. ngspice has one reader for decks
 * and another for commands, and neither rounds correctly; this form comes out the same in both.
 */
function printNumber(number: number): string {
  if (!Number.isFinite(number) || (Number.isInteger(number) && Math.abs(number) < 1e15))
    return String(number);
  let exponent = Math.floor(Math.log10(Math.abs(number))) - 13;
  let digits = Math.round(number * 10 ** -exponent);
  if (!Number.isFinite(digits)) return '0';
  for (; digits % 10 === 0; exponent++) digits /= 10;
  return `${digits}e${exponent}`;
}

export function leavesOf(value: Value): Leaf[] {
  if (typeof value === 'number') return [];
  if (value.kind === 'operation') return value.args.flatMap(leavesOf);
  return value.kind === 'deferred' && value.initial !== undefined ? leavesOf(value.initial) : [value];
}

export function drawsOf(value: Value): Draw[] {
  return leavesOf(value).filter((leaf) => leaf.kind === 'draw');
}

function printPart(value: Value, deviations: Deviations): string {
  if (typeof value === 'number' || value.kind === 'draw' || !isDeferred(value)) {
    const number = evaluate(value, deviations);
    return number < 0 ? `(${number})` : String(number);
  }
  if (value.kind === 'deferred') return value.name;
  if (value.kind === 'probe') return printProbe(value);
  const args = value.args.map((arg) => printPart(arg, deviations));
  if (value.name === 'neg') return `(-${args[0]})`;
  if (value.name === '!') return `(!${args[0]})`;
  if (value.name === '?') return `(${args[0]} ? ${args[1]} : ${args[2]})`;
  const name = value.name === 'signed**' ? '**' : value.name;
  return /^\w/.test(name) ? `${name}(${args.join(',')})` : `(${args.join(name)})`;
}
