import { scanNumber } from '../../protocol/numbers';

/** An expression as written. Operators are calls: `+`, `neg`, `?`. */
export type Expression =
  | { kind: 'number'; value: number; isAtto?: boolean }
  | { kind: 'name'; name: string; at: number }
  | Call
  | Probe;

export interface Call {
  kind: 'call';
  name: string;
  args: Expression[];
  /** Where a function's name stands in the text. */
  at?: number;
}

/** Something that only the simulator knows: `v(a,b)`, `i(vdd)`, `@m1[gm]`. */
export interface Probe {
  kind: 'probe';
  of: 'v' | 'i' | '@';
  args: string[];
}

export interface SyntaxProblem {
  kind: 'problem';
  message: string;
}

/** Parses lower-case text. Braces and quotes group, as parentheses do. */
export function parseExpression(text: string): Expression | SyntaxProblem {
  try {
    return new Parser(text).whole();
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return { kind: 'problem', message: error.message };
  }
}

export function printProbe({ of, args }: Probe): string {
  return of === '@' ? `@${args[0]}[${args[1]}]` : `${of}(${args.join(',')})`;
}

export function callsAny(expression: Expression, names: { has(name: string): boolean }): boolean {
  if (expression.kind !== 'call') return false;
  return names.has(expression.name) || expression.args.some((argument) => callsAny(argument, names));
}

// Every level groups from the left, powers too: ngspice makes 2**3**2 equal 64.
const LEVELS = [
  ['||'],
  ['&&'],
  ['==', '!=', '<', '<=', '>', '>='],
  ['+', '-'],
  ['*', '/', '%', '\\'],
  ['**'],
];
const SUM_LEVEL = 3;
const PRECEDENCE = new Map(LEVELS.flatMap((operators, level) => operators.map((op) => [op, level] as const)));
const SYNONYMS: Record<string, string | undefined> = { '^': '**', '<>': '!=', '=': '==' };
const CLOSERS: Record<string, string | undefined> = { '(': ')', '{': '}', "'": "'", '"': '"' };
const OPERATOR = /\*\*|&&|\|\||[=!<>]=|<>|[-+*/%\\^<>=]/y;
const NAME = /[a-z_][\w.#$]*/y;
const NODE_PROBE = /([vi])\s*\(\s*([^\s(),]+)\s*(?:,\s*([^\s(),]+)\s*)?\)/y;
const DEVICE_PROBE = /@([^\s[\]]+)\[(\w+)\]/y;
const MAX_DEPTH = 200;
const MAX_TERMS = 2000;

class Parser {
  private at = 0;
  private depth = 0;
  private terms = 0;

  constructor(private readonly text: string) {}

  whole(): Expression {
    const expression = this.conditional();
    if (this.peek() !== undefined) throw this.unexpected('an operator');
    return expression;
  }

  private conditional(): Expression {
    if (++this.depth > MAX_DEPTH) throw new SyntaxError(`it nests more than ${MAX_DEPTH} deep`);
    let result = this.binary(0);
    if (this.accept('?')) {
      const then = this.conditional();
      this.expect(':');
      result = call('?', result, then, this.conditional());
    }
    this.depth--;
    return result;
  }

  private binary(level: number, afterArithmetic = false): Expression {
    // As in ngspice, a leading minus takes in a power (-2**2 is -4) and one after an operator does not.
    const negated = !afterArithmetic && this.accept('-');
    let left = negated ? call('neg', this.binary(SUM_LEVEL + 1, true)) : this.operand();
    for (;;) {
      const start = this.at;
      const written = this.match(OPERATOR)?.[0] ?? '';
      const operator = SYNONYMS[written] ?? written;
      const precedence = PRECEDENCE.get(operator) ?? -1;
      if (precedence < level) {
        this.at = start;
        return left;
      }
      left = call(operator, left, this.binary(precedence + 1, precedence >= SUM_LEVEL));
    }
  }

  private operand(): Expression {
    if (++this.terms > MAX_TERMS) throw new SyntaxError(`it has more than ${MAX_TERMS} terms`);
    if (this.accept('-')) return call('neg', this.operand());
    if (this.accept('!')) return call('!', this.operand());
    if (this.accept('+')) return this.operand();
    const closer = CLOSERS[this.peek() ?? ''];
    if (closer) {
      this.at++;
      const inner = this.conditional();
      this.expect(closer);
      return inner;
    }
    const number = scanNumber(this.text, this.at);
    if (number) {
      this.at = number.end;
      return { kind: 'number', value: number.value, isAtto: number.isAtto };
    }
    return this.probe() ?? this.nameOrCall();
  }

  private probe(): Probe | undefined {
    const node = this.match(NODE_PROBE);
    if (node) return { kind: 'probe', of: node[1] as 'v' | 'i', args: node.slice(2).filter(Boolean) };
    const device = this.match(DEVICE_PROBE);
    return device ? { kind: 'probe', of: '@', args: device.slice(1) } : undefined;
  }

  private nameOrCall(): Expression {
    const name = this.match(NAME)?.[0];
    if (name === undefined) throw this.unexpected('a number or a name');
    const at = this.at - name.length;
    if (!this.accept('(')) return { kind: 'name', name, at };
    const args: Expression[] = [];
    if (this.peek() !== ')') {
      do args.push(this.conditional());
      while (this.accept(','));
    }
    this.expect(')');
    return { kind: 'call', name, args, at };
  }

  private peek(): string | undefined {
    while (this.text[this.at] === ' ' || this.text[this.at] === '\t') this.at++;
    return this.text[this.at];
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private expect(character: string): void {
    if (!this.accept(character)) throw this.unexpected(`"${character}"`);
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    this.peek();
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  private unexpected(wanted: string): SyntaxError {
    const rest = this.text.slice(this.at, this.at + 20);
    if (/^,\d/.test(rest) && /\d/.test(this.text[this.at - 1] ?? '')) {
      return new SyntaxError('it has a decimal comma; write a point');
    }
    return new SyntaxError(`expected ${wanted} ${rest ? `at "${rest}"` : 'at the end'}`);
  }
}

function call(name: string, ...args: Expression[]): Expression {
  return { kind: 'call', name, args };
}
