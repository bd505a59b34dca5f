import { placeOfDefinition } from '../netlist/text/blocks';
import { NetlistProblem } from '../netlist/problems';
import type { Scope } from '../netlist/values/scope';
import { placeOf, type Statement } from '../netlist/text/statements';
import { tokenize, type Token } from '../netlist/text/tokens';
import { evaluate, leavesOf, type Value } from '../netlist/values/value';
import type { Place } from '../protocol/diagnostic';

export type Span = Pick<Token, 'text' | 'start' | 'end'>;

/** A `*@` line, with the help that reading any kind of them needs. */
export class Annotation {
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

  problem(code: string, message: string, span?: Pick<Span, 'start' | 'end'>): NetlistProblem {
    return new NetlistProblem(placeOf(this.statement, span), code, message);
  }

  value(span: Span, local?: (name: string) => Value | undefined): Value {
    const definition = { statement: this.statement, token: span };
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

  /** A pattern as seen from the top level. */
  qualify(pattern: string): string {
    return this.scope.path && !/^(model|param):/.test(pattern) ? `${this.scope.path}.${pattern}` : pattern;
  }
}
