import { parseNumber } from '../protocol/numbers';
import type { ModelCard } from './text/blocks';
import type { Scope } from './values/scope';
import { placeOf, type Statement } from './text/statements';
import { evaluate } from './values/value';

/** The least and greatest that a length can be, in metres. */
export type Span = [low: number, high: number];

export interface Size {
  w: Span;
  l: Span;
}

/** ngspice takes a size this close to a bin's edge as inside it. */
export const EDGE_TOLERANCE = 1e-9;

/** The bins that hold a size. On an edge there are several, and ngspice's versions differ in their pick. */
export function binsHolding(bins: ModelCard[], size: Size, scope: Scope): ModelCard[] {
  const overlaps = ([low, high]: Span, [min, max]: Span): boolean =>
    high > min - EDGE_TOLERANCE && low < max + EDGE_TOLERANCE;
  return bins.filter((bin) => {
    const range = rangeOf(bin, scope);
    return overlaps(size.w, range.w) && overlaps(size.l, range.l);
  });
}

/**
 * In HSPICE mode ngspice thins a subcircuit's bins by the `w` and `l` of its X line, before any
 * device is looked at. That test has no tolerance and is made in single precision.
 */
export function binsKeptForInstance(bins: ModelCard[], w: number, l: number, scope: Scope): ModelCard[] {
  const within = (length: number, [min, max]: Span): boolean =>
    length >= Math.fround(min) && length < Math.fround(max);
  return bins.filter((bin) => {
    const range = rangeOf(bin, scope);
    return within(w, range.w) && within(l, range.l);
  });
}

const EDGE = /[ (]([lw]m(?:in|ax)) *= *(\{[^}]*\}|'[^']*'|[^\s),]+)/g;
const fixedRanges = new WeakMap<Statement, Size>();

/** Picks the four edges out of a card without reading its hundreds of other parameters. */
function rangeOf({ statement }: ModelCard, scope: Scope): Size {
  const known = fixedRanges.get(statement);
  if (known) return known;
  const matches = [...statement.text.matchAll(EDGE)];
  const edge = (name: string): number => {
    const match = matches.findLast(([, key]) => key === name);
    if (!match) return NaN;
    const token = { text: match[2], start: match.index + 1, end: match.index + match[0].length };
    return evaluate(scope.resolve({ statement, token }, { site: { name, place: placeOf(statement) } }));
  };
  const range: Size = { w: [edge('wmin'), edge('wmax')], l: [edge('lmin'), edge('lmax')] };
  if (matches.every(([, , text]) => parseNumber(text) !== undefined)) fixedRanges.set(statement, range);
  return range;
}
