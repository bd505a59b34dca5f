// Random calls among a sample's commands, which is how ngspice's manual teaches Monte Carlo. Each becomes a variable.
import { parseExpression, type Expression } from '../../netlist/values/expression';
import { RANDOM_FUNCTIONS, type DrawKind } from '../../netlist/values/functions';
import { argumentsAt } from '../../netlist/values/lenient';
import type { Problems } from '../../netlist/problems';
import { placeOf, type Statement } from '../../netlist/text/statements';
import { operate, type Draw, type Value } from '../../netlist/values/value';
import { ATTO, parseNumber } from '../../protocol/numbers';
import { rewritten } from './commands';
import { loopsAround } from './nesting';

/** A draw, and the vector by which the commands now read it. The deck sets that with `.csparam`. */
export interface CommandDraw {
  vector: string;
  draw: Draw;
}

interface Defined {
  formals: string[];
  body: string;
  /** The draws that each call makes, which it now takes as its first arguments. */
  kinds: DrawKind[];
}

const BASIC: Record<string, DrawKind | undefined> = { sgauss: 'normal', sunif: 'uniform' };
const UNCONTROLLED = /\b(rnd|poisson|exponential) *\(|^compose .*\b(gauss|unif|random) *=/;
const CALL = /(?<![\w.@$])([a-z_]\w*) *\(/g;
const DEFINITION = /^define +(\w+) *\(([^)]*)\)(.*)$/;
const MOST_NESTED = 20;

/** Whether each command draws, by itself or through a `define`. */
export function findDrawing(commands: Statement[]): boolean[] {
  const random = new Set(Object.keys(BASIC));
  return commands.map(({ keyword, text }) => {
    const [, name, , body = text] = DEFINITION.exec(text) ?? [];
    const calls = [...body.matchAll(CALL)].map(([, called]) => called);
    const draws = calls.some(
      (called) => random.has(called) || (keyword === 'alterparam' && RANDOM_FUNCTIONS.has(called)),
    );
    if (name && draws) random.add(name);
    return draws && !name;
  });
}

/** The commands with each random call reading a vector instead. */
export function pinCommands(
  commands: Statement[],
  problems: Problems,
): { commands: Statement[]; draws: CommandDraw[] } {
  const pinner = new Pinner(problems);
  const pinned = commands.map((command, index) =>
    pinner.pin(command, loopsAround(commands, index).length > 0),
  );
  return { commands: pinned, draws: pinner.draws };
}

class Pinner {
  readonly draws: CommandDraw[] = [];
  private readonly defined = new Map<string, Defined>();
  private readonly uncontrolled = new Set<string>();
  /** What is known of the vectors so far, to say what a variable's nominal and sigma are. */
  private readonly vectors = new Map<string, Value>();

  constructor(private readonly problems: Problems) {}

  pin(command: Statement, isRepeated: boolean): Statement {
    const { keyword, text } = command;
    const [, name, formals, body] = DEFINITION.exec(text) ?? [];
    if (name) return this.define(command, name, formals.split(/[\s,]+/).filter(Boolean), body);
    const refuse = (what: string, remedy: string): Statement => {
      this.problems.error(placeOf(command), 'uncontrolled-randomness', `${what}. ${remedy}`);
      return command;
    };
    const other =
      UNCONTROLLED.exec(text)?.slice(1).find(Boolean) ??
      [...text.matchAll(CALL)].find(([, called]) => this.uncontrolled.has(called))?.[1];
    if (other)
      return refuse(
        `"${other}" draws numbers that SigmaLens cannot control`,
        'Use sgauss(0), sunif(0) or *@vary, or leave this line outside *@begin and *@end.',
      );

    const site: Draw['site'] = { name: targetOf(text), place: placeOf(command) };
    const isParameter = keyword === 'alterparam';
    const before = this.draws.length;
    const next = (distribution: DrawKind): string => {
      const vector = `sigmalens_draw${this.draws.length + 1}`;
      const draw: Draw = { kind: 'draw', distribution, site };
      this.draws.push({ vector, draw });
      this.vectors.set(vector, draw);
      return isParameter ? `($&${vector})` : vector;
    };
    const pinned = isParameter ? pinParameter(text, next) : this.pinCalls(text, next);
    if (pinned === undefined)
      return refuse(
        'This draws a whole vector of numbers',
        'Draw one at a time with sgauss(0) or sunif(0), or use *@vary.',
      );
    if (isRepeated && this.draws.length > before)
      return refuse(
        'This draws again at each turn of a loop within the sample',
        "Put *@begin and *@end around that loop's body, or move the draw out of it.",
      );

    const value = this.valueOf(parseExpression(pinned.slice(pinned.indexOf('=') + 1).replaceAll('$&', '')));
    site.value = value;
    if (keyword === 'let') this.vectors.set(site.name, isRepeated ? NaN : value);
    return pinned === text ? command : rewritten(command, pinned);
  }

  private define(command: Statement, name: string, formals: string[], body: string): Statement {
    const kinds: DrawKind[] = [];
    const pinned = this.pinCalls(body, (kind) => `sigmalens_z${kinds.push(kind)}`);
    if (pinned === undefined || UNCONTROLLED.test(body)) {
      this.uncontrolled.add(name);
      return command;
    }
    const all = [...kinds.map((_, i) => `sigmalens_z${i + 1}`), ...formals];
    this.defined.set(name, { formals: all, body: pinned, kinds });
    return kinds.length === 0 ? command : rewritten(command, `define ${name}(${all.join(', ')})${pinned}`);
  }

  /** Undefined if a call's argument is not a number, and so may be a vector with a draw for each element. */
  private pinCalls(text: string, next: (kind: DrawKind) => string): string | undefined {
    let [pinned, done] = ['', 0];
    for (const { 0: opening, 1: name, index } of text.matchAll(CALL)) {
      const start = index + opening.length;
      const [basic, kinds = []] = [Object.hasOwn(BASIC, name) && BASIC[name], this.defined.get(name)?.kinds];
      if (basic) {
        const { end } = argumentsAt(text, start);
        if (parseNumber(text.slice(start, end - 1).trim()) === undefined) return undefined;
        pinned += text.slice(done, index) + next(basic);
        done = end;
      } else if (kinds.length > 0) {
        pinned += `${text.slice(done, start)}${kinds.map(next).join(', ')}, `;
        done = start;
      }
    }
    return pinned + text.slice(done);
  }

  /** NaN where it takes more than arithmetic on what is known. */
  private valueOf(expression: ReturnType<typeof parseExpression>, given = this.vectors, depth = 0): Value {
    if (expression.kind === 'number') return expression.value * (expression.isAtto ? ATTO : 1);
    if (expression.kind === 'name')
      return given.get(expression.name) ?? this.vectors.get(expression.name) ?? NaN;
    if (expression.kind !== 'call' || depth > MOST_NESTED) return NaN;
    const args = expression.args.map((argument: Expression) => this.valueOf(argument, given, depth));
    const defined = this.defined.get(expression.name);
    if (!defined) return operate(expression.name, ...args);
    return this.valueOf(
      parseExpression(defined.body),
      new Map(defined.formals.map((formal, i) => [formal, args[i] ?? NaN])),
      depth + 1,
    );
  }
}

/** `alterparam` hands its value to the netlist's reader, so the random functions are the netlist's. */
function pinParameter(text: string, next: (kind: DrawKind) => string): string {
  for (const { 0: opening, 1: name, index } of text.matchAll(CALL)) {
    const random = RANDOM_FUNCTIONS.get(name);
    const { spans, end } = argumentsAt(text, index + opening.length);
    if (spans.length !== random?.arity) continue;
    const [nominal, variation, sigmas = '1'] = spans.map((span) => `(${text.slice(...span).trim()})`);
    const spread = `${random.relative ? `${nominal}*` : ''}${variation}/${sigmas}`;
    return pinParameter(
      `${text.slice(0, index)}(${nominal}+${spread}*${next(random.kind)})${text.slice(end)}`,
      next,
    );
  }
  return text;
}

/** What a command sets, named as `*@vary` would name it. */
export function targetOf(text: string): string {
  const [keyword, ...words] = text
    .split('=')[0]
    .replace(/[@[\]]/g, ' ')
    .trim()
    .split(/ +/);
  if (keyword === 'alterparam') return `param:${words.join('.')}`;
  if (keyword === 'altermod') return `model:${words.join('.')}`;
  if (keyword !== 'alter') return (/^(let|set)$/.test(keyword) && words[0]) || keyword;
  const [device = '', parameter] = words;
  const path = device.replace(/^\w\.(?=x)/, '');
  return parameter === undefined || /^(dc|resistance|capacitance|inductance|gain|[rc])$/.test(parameter)
    ? path
    : `${path}.${parameter}`;
}
