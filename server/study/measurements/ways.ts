// From a formula with kinks to the smooth ways in which it can break a limit.
import { ARITHMETIC } from '../../netlist/values/functions';
import { evaluate } from '../../netlist/values/value';
import type { Formula, Outline } from './parts';
import type { Subject } from './specs';

/** Of the elements of all the sources, one after another. */
type Reader = (parts: ArrayLike<number>) => number;

/** A limit, by its place among the margins, is broken where all the conditions are negative. */
export interface Way {
  limit: number;
  conditions: Reader[];
}

interface Term {
  read: Reader;
  name?: string;
  args?: Term[];
}

/** Any of these, each of which needs all of its readers. */
type Choices = Reader[][];

const MOST_WAYS = 20_000;
const MOST_CONDITIONS = 16;
/** A formula must give the measurement to this part of the parts' size. Some are printed with seven digits. */
const AGREEMENT = 1e-5;
const SYNONYMS: Record<string, string | undefined> = {
  vecmax: 'max',
  maximum: 'max',
  vecmin: 'min',
  minimum: 'min',
};

/** Whether each formula gives what was measured in one sample. */
export function agrees({ formulas }: Outline, lengths: number[], parts: number[], values: number[]): boolean {
  const size = Math.max(...parts.map(Math.abs));
  return formulas.every((formula, s) => {
    const terms = formula === undefined ? undefined : termsOf(formula, lengths);
    const allowed =
      AGREEMENT * Math.max(Math.abs(values[s]), Math.min(size, 1e3 * Math.abs(values[s]))) + 1e-12 * size;
    return !terms || (terms.length === 1 && Math.abs(terms[0].read(parts) - values[s]) <= allowed);
  });
}

/** `typical` are the parts of a sample that is a little off nominal, where no factor is 0. */
export function waysOf(
  { formulas }: Outline,
  subjects: Subject[],
  lengths: number[],
  typical: number[],
): Way[] {
  const limits = subjects.flatMap((subject, s) =>
    subject.limits.map((limit) => ({ ...limit, formula: formulas[s] })),
  );
  return limits.flatMap(({ side, bound, formula }, limit) => {
    const sign = side === 'above' ? 1 : -1;
    const choices =
      formula === undefined ? undefined : choicesOf(termsOf(formula, lengths)[0], sign, typical);
    const level = evaluate(bound);
    return (choices ?? []).map((readers) => ({
      limit,
      conditions: readers.map(
        (read): Reader =>
          (parts) =>
            sign * (level - read(parts)),
      ),
    }));
  });
}

function termsOf(formula: Formula, lengths: number[]): Term[] {
  if (typeof formula === 'number') return [{ read: () => formula }];
  if ('source' in formula) {
    const first = lengths.slice(0, formula.source).reduce((a, b) => a + b, 0);
    return Array.from({ length: lengths[formula.source] }, (_, i) => ({ read: (parts) => parts[first + i] }));
  }
  const args = formula.args.map((arg) => termsOf(arg, lengths));
  const ofWhole = SYNONYMS[formula.name];
  if (ofWhole) return [termOf(ofWhole, args[0])];
  // ngspice repeats the last element of the shorter vector.
  return Array.from({ length: Math.max(...args.map(({ length }) => length)) }, (_, i) => {
    const own = args.map((terms) => terms[Math.min(i, terms.length - 1)]);
    return formula.name === 'abs' ? termOf('max', [own[0], termOf('neg', own)]) : termOf(formula.name, own);
  });
}

function termOf(name: string, args: Term[]): Term {
  return {
    name,
    args,
    read: applied(
      name,
      args.map(({ read }) => read),
    ),
  };
}

function applied(name: string, readers: Reader[]): Reader {
  if (name === 'max' || name === 'min') return (parts) => Math[name](...readers.map((read) => read(parts)));
  const [arithmetic, [a, b, c]] = [ARITHMETIC.get(name), readers];
  return (parts) => arithmetic?.(a(parts), b?.(parts), c?.(parts)) ?? NaN;
}

/** The ways for a term to be high, or with a negative sign low. Undefined if they are too many. */
function choicesOf({ name, args, read }: Term, sign: number, typical: number[]): Choices | undefined {
  if (!name || !args) return [[read]];
  const isExtreme = name === 'max' || name === 'min';
  const each = args.map((arg, i) => {
    const own = isExtreme ? sign : sign * slopeSign(name, args, i, typical);
    return Math.abs(own) === 1 ? choicesOf(arg, own, typical) : [[arg.read]];
  });
  if (!each.every((choices) => choices !== undefined)) return undefined;
  if (isExtreme && (name === 'max') === sign > 0)
    return each.flat().length > MOST_WAYS ? undefined : each.flat();
  if (each.reduce((count, { length }) => count * length, 1) > MOST_WAYS) return undefined;
  const ways = product(each).map((picked) =>
    isExtreme ? picked.flat() : product(picked).map((readers) => applied(name, readers)),
  );
  return ways.some(({ length }) => length > MOST_CONDITIONS) ? undefined : ways;
}

function slopeSign(name: string, args: Term[], index: number, typical: number[]): number {
  const values = args.map(({ read }) => read(typical));
  const at = (own: number[]): number =>
    applied(
      name,
      own.map((value) => () => value),
    )(typical);
  // Beside a far larger term, a small step would be rounded away.
  const size = /^[-+]$/.test(name) ? Math.max(...values.map(Math.abs)) : Math.abs(values[index]);
  return Math.sign(at(values.with(index, values[index] + 1e-6 * (size || 1))) - at(values));
}

function product<T>(lists: T[][]): T[][] {
  return lists.reduce<T[][]>((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);
}
