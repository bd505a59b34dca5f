import { placeOfDefinition } from '../netlist/text/blocks';
import { NetlistProblem } from '../netlist/problems';
import type { Scope } from '../netlist/values/scope';
import { placeOf, splitStatements, type Statement } from '../netlist/text/statements';
import { tokenize, type Token } from '../netlist/text/tokens';
import { evaluate, leavesOf, type Value } from '../netlist/values/value';
import type { Place } from '../protocol/diagnostic';
import { formatQuantity } from '../protocol/format';
import { doubtOf, UnclearNumber } from '../protocol/typed-numbers';
import { readNumbers, type Numbers } from './numbers';

export type Span = Pick<Token, 'text' | 'start' | 'end'>;

/** What a number stands in for, or is added to. */
export interface Quantity {
  name: string;
  nominal: number;
}

/** A `*@` line, with the help that reading any kind of them needs. */
export class Annotation {
  private readonly numbers = new Map<string, Numbers>();

  constructor(
    readonly statement: Statement,
    /** The top level, or the instance whose subcircuit holds the line. */
    readonly scope: Scope,
  ) {}

  get keyword(): string {
    return this.statement.keyword;
  }

  get place(): Place {
    return placeOf(this.statement);
  }

  /** The tokens from `start` on, by default those after the keyword. */
  tokens(start = this.keyword.length, end?: number): Token[] {
    const comma = /\d,\d/.exec(
      this.statement.text.replace(/\{[^}]*\}|\([^)]*\)/g, (group) => ' '.repeat(group.length)),
    );
    if (comma) {
      const span = { start: comma.index, end: comma.index + 3 };
      throw this.problem('bad-value', `"${comma[0]}" has a decimal comma. Write a point.`, span);
    }
    const text = this.statement.text.slice(0, end).replace(/( +)%/g, '%$1');
    return tokenize(' '.repeat(start) + text.slice(start)).filter((token) => token.text !== ',');
  }

  /** A SPICE line that stands for this annotation, at its place. */
  card(text: string): Statement {
    const { file, line } = this.statement;
    return { ...splitStatements(file, text, false)[0], line, pieces: [0, line, 1] };
  }

  problem(code: string, message: string, span?: Pick<Span, 'start' | 'end'>): NetlistProblem {
    return new NetlistProblem(placeOf(this.statement, span), code, message);
  }

  value(span: Span, local?: (name: string) => Value | undefined): Value {
    const definition = { statement: this.statement, token: { ...span, text: this.numbersIn(span).plain } };
    return this.scope.resolve(definition, {
      site: { name: this.keyword, place: placeOfDefinition(definition) },
      local,
    });
  }

  /** The nominal value of a number or an expression over parameters. */
  number(span: Span, local?: (name: string) => Value | undefined): number {
    const value = this.value(span, local);
    const number = leavesOf(value).every(({ kind }) => kind === 'draw') ? evaluate(value) : NaN;
    if (!Number.isFinite(number))
      throw this.problem('bad-value', `"${span.text}" does not come to a number.`, span);
    return number;
  }

  /** A number that takes the place of a present value. */
  setting(span: Span, present: Quantity): number {
    const { whole } = this.numbersIn(span);
    if (
      whole &&
      !whole.isPerDegree &&
      !/^[{']/.test(span.text) &&
      (whole.parts === 100 || Math.abs(present.nominal) >= 1)
    ) {
      const message = `"${span.text}" could be a value or a share of the present one. Write the value itself, or an expression such as {1.8*90%}.`;
      throw this.problem('bad-value', message, span);
    }
    const value = this.number(span);
    this.compare(span, value, present, 'setting');
    return value;
  }

  /** Withholds the verdict where a suffix reads far from a nominal value, and would come near it if read otherwise. */
  compare(span: Span, value: number, { name, nominal }: Quantity, role: 'setting' | 'deviation'): void {
    for (const number of this.numbersIn(span).typed) {
      if (/(^|[.:])(d?temp|tnom)$/.test(name) && /[\d.][kf]$/i.test(number.text)) {
        const message = `To SPICE, the last letter of "${number.text}" is a multiplier. Write a temperature, or a difference of two, in °C and with no unit.`;
        throw this.problem('bad-value', message, span);
      }
      const doubt = doubtOf(number, value, nominal, role);
      if (doubt) this.doubt(span, `${name} is ${formatQuantity(nominal)}. ${doubt}`);
    }
  }

  /** The numbers of an expression, each understood with its suffix and unit, or refused. */
  numbersIn(span: Span): Numbers {
    const id = `${span.end} ${span.text}`;
    if (this.numbers.has(id)) return this.numbers.get(id)!;
    try {
      const numbers = readNumbers(this.withItsCase(span), this.scope);
      const mega = numbers.typed.find(({ other }) => other?.likelihood === 'plain');
      if (mega) this.doubt(span, mega.other!.advice);
      return this.numbers.set(id, numbers).get(id)!;
    } catch (error) {
      throw error instanceof UnclearNumber ? this.problem('bad-value', error.message, span) : error;
    }
  }

  private doubt(span: Span, message: string): void {
    this.scope.context.problems.withhold(placeOf(this.statement, span), 'ambiguous-suffix', message);
  }

  /** Only its case tells `1MHz` from `1mHz`. A span's text may differ from the line's, where terms are masked. */
  private withItsCase({ text, end }: Span): string {
    const written = this.statement.written.slice(Math.max(0, end - text.length), end);
    return text.replace(/[a-z]/g, (letter, i: number) =>
      written[i]?.toLowerCase() === letter ? written[i] : letter,
    );
  }

  /** A pattern as seen from the top level. */
  qualify(pattern: string): string {
    return this.scope.path && !/^(model|param):/.test(pattern) ? `${this.scope.path}.${pattern}` : pattern;
  }
}
