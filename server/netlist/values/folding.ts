// From the text of a value to a `Value`, in which all that is constant has been worked out.
import { ATTO } from '../../protocol/numbers';
import { expressionOf, placeOfDefinition, type Definition, type Macro } from '../text/blocks';
import type { Context } from './context';
import type { Call, Expression, Probe } from './expression';
import {
  ARITHMETIC,
  NAMING_FUNCTIONS,
  RANDOM_FUNCTIONS,
  SIMULATOR_NAMES,
  TRANSLATED_NAMES,
  type DrawKind,
} from './functions';
import { UNREAD } from './lenient';
import { LIMITS } from '../screening/limits';
import { LimitExceeded, NetlistProblem } from '../problems';
import {
  evaluate,
  isDeferred,
  operate,
  sizeOf,
  type Draw,
  type Mention,
  type Site,
  type Value,
} from './value';

/** What folding asks of the scope in which a text stands. */
interface Scope {
  path: string;
  context: Context;
  calledFunctions: Map<string, Macro>;
  lookUp(name: string, frame: Frame, at: number): Value | undefined;
  defines(name: string): boolean;
  visibleNames(): string[];
  findFunction(name: string): Macro | undefined;
}

/** How one written value is resolved. */
export interface Use {
  site: Site;
  /** Makes the draw for a random call; by default a new one. */
  draw?(distribution: DrawKind): Draw;
  /** Resolves names ahead of the netlist's parameters. */
  local?(name: string): Value | undefined;
  /** Unknown names are left for the simulator. */
  lenient?: boolean;
  /** Gives a probe its flat names. */
  rename?: (probe: Probe) => Probe;
}

/** The arguments of a `.func`. It is a macro, so a random argument is drawn at each mention. */
type Arguments = Map<string, (trail: string) => Value>;

export interface Frame {
  use: Use;
  definition: Definition;
  args?: Arguments;
  mention?: Mention;
  /** The value that is being resolved, and the way from its text to this definition's. */
  root: Definition;
  /** The instance in whose subcircuit that text stands: for an X line's value, the one around. */
  home: Scope;
  trail: string;
  /** A zero factor stands before it, so nothing in it is worth a warning. */
  isSwitchedOff?: boolean;
  /** It stands in text that we cannot parse, where a word need not be a parameter. */
  isUnread?: boolean;
  work: { terms: number };
}

export function frameOf(definition: Definition, use: Use, home: Scope): Frame {
  return { use, definition, home, root: definition, trail: '', work: { terms: 0 } };
}

export function expand(scope: Scope, definition: Definition, frame: Frame, args?: Arguments): Value {
  try {
    if (++scope.context.depth > LIMITS.definitionDepth) {
      const message = `This is defined in terms of itself, or through more than ${LIMITS.definitionDepth} other definitions.`;
      throw new NetlistProblem(placeOfDefinition(definition), 'circular', message);
    }
    scope.context.screen(definition.statement);
    return fold(scope, parse(scope, definition), { ...frame, definition, args, isUnread: false });
  } finally {
    scope.context.depth--;
  }
}

function parse(scope: Scope, definition: Definition): Expression {
  try {
    return expressionOf(definition, true);
  } catch (error) {
    if (!(error instanceof NetlistProblem)) throw error;
    scope.context.object(error);
    return expressionOf(definition);
  }
}

function fold(scope: Scope, expression: Expression, frame: Frame): Value {
  if (expression.kind === 'number')
    return expression.isAtto && scope.context.reads('hasAtto') ? expression.value * ATTO : expression.value;
  if (expression.kind === 'probe') return frame.use.rename?.(expression) ?? expression;
  const value =
    expression.kind === 'name'
      ? named(scope, expression.name, expression.at, frame)
      : call(scope, expression, frame);
  if (Math.max(++frame.work.terms, sizeOf(value)) > LIMITS.expressionTerms) {
    const message = `This expands to more than ${LIMITS.expressionTerms} terms. Simplify its definitions.`;
    throw new LimitExceeded(placeOfDefinition(frame.definition), 'too-large', message);
  }
  return value;
}

function named(scope: Scope, name: string, at: number, frame: Frame): Value {
  const value =
    frame.args?.get(name)?.(`${frame.trail}/${at}`) ??
    frame.use.local?.(name) ??
    scope.lookUp(name, frame, at);
  if (value !== undefined) return value;
  const place = placeOfDefinition(frame.definition);
  const left: Value = { kind: 'deferred', name };
  if (scope.defines(name)) {
    scope.context.object(new NetlistProblem(place, 'circular', `"${name}" is defined in terms of itself.`));
    return left;
  }
  const { statement, token } = frame.definition;
  // From version 44 on, a parameter may be a string.
  const isLeft = token.text.includes('"') || (scope.context.translates && TRANSLATED_NAMES.has(name));
  if (
    frame.use.lenient ||
    frame.isUnread ||
    SIMULATOR_NAMES.has(name) ||
    (isLeft && statement.kind === 'card')
  )
    return left;
  const message = `No .param is named "${name}".${scope.context.problems.hint(name, () => scope.visibleNames()) || ' Define it, or correct the name.'}`;
  scope.context.object(new NetlistProblem(place, 'unknown-parameter', message));
  return left;
}

function call(scope: Scope, { name, args, at }: Call, frame: Frame): Value {
  const argument = (index: number): Value => fold(scope, args[index], frame);
  const macro = frame.home.findFunction(name);
  const random = RANDOM_FUNCTIONS.get(name);
  const isChoice = name === '?' || name === 'ternary_fcn' || name === 'if';
  const isClamp = name === 'limit' && args.length === 3;
  const arity =
    macro?.formals.length ?? (isChoice || isClamp ? 3 : (random?.arity ?? ARITHMETIC.get(name)?.length));
  // ngspice takes the missing variation for 0. IHP's PDK has such a line.
  if (!macro && random?.arity === 3 && args.length === 2) return argument(0);
  if (NAMING_FUNCTIONS.has(name) || name === UNREAD || args.length !== (arity ?? args.length)) {
    const message =
      arity === undefined
        ? 'This expression is left to ngspice.'
        : `${name}() takes ${arity} arguments, got ${args.length}.`;
    const problem = new NetlistProblem(placeOfDefinition(frame.definition), 'bad-expression', message);
    if (frame.definition.statement.kind === 'card') scope.context.doubt(problem);
    else throw problem;
    return operate(UNREAD, ...args.map((arg) => fold(scope, arg, { ...frame, isUnread: true })));
  }
  if (macro) {
    frame.home.calledFunctions.set(name, macro);
    const given: Arguments = new Map(
      macro.formals.map((formal, i) => [formal, (trail) => fold(scope, args[i], { ...frame, trail })]),
    );
    return expand(scope, macro, { ...frame, trail: `${frame.trail}/${at}` }, given);
  }
  if (isClamp) return operate('min', operate('max', argument(0), argument(1)), argument(2));
  if (isChoice) {
    const condition = argument(0);
    return typeof condition === 'number'
      ? argument(condition !== 0 ? 1 : 2)
      : operate('?', condition, argument(1), argument(2));
  }
  const values: Value[] = [];
  for (const arg of args)
    values.push(
      fold(scope, arg, name === '*' && values[0] === 0 ? { ...frame, isSwitchedOff: true } : frame),
    );
  if (random) {
    if (random.relative && values[0] === 0 && values[1] !== 0 && !isOff(values[2]))
      warnOfNoSpread(scope, name, args[0], frame);
    return randomCall(scope, name, values, { ...frame, trail: `${frame.trail}/${at}` });
  }
  if (name === '**') withholdForLostSign(scope, values, frame);
  return operate(name === '**' && scope.context.hspice ? 'signed**' : name, ...values);
}

/** IHP's PDK switches a draw off by its number of sigmas. */
function isOff(sigmas: Value | undefined): boolean {
  return typeof sigmas === 'number' && sigmas <= 0;
}

function warnOfNoSpread({ context }: Scope, name: string, nominal: Expression, frame: Frame): void {
  if (frame.isSwitchedOff) return;
  const message = `${name}(0, ...) never varies, because its variation is a fraction of its first argument. Write a${name}() for an absolute one.`;
  // A parameter may rightly be 0. With a written 0, the call is there for a spread that it does not give.
  const severity = nominal.kind === 'number' ? 'withhold' : 'warn';
  context.problems[severity](placeOfDefinition(frame.definition), 'never-varies', message);
}

function withholdForLostSign({ context }: Scope, [base, exponent]: Value[], frame: Frame): void {
  if (
    context.hspice ||
    context.translates ||
    frame.isSwitchedOff ||
    frame.definition.statement.kind !== 'card'
  )
    return;
  if (typeof exponent !== 'number' || Math.abs(exponent % 2) !== 1 || isDeferred(base)) return;
  if (typeof base === 'number' ? base >= 0 : evaluate(base) > 0) return;
  const message = `ngspice drops the sign of a negative number before it raises it to the power ${exponent}. Write it as a product, as in x*x*x.`;
  context.problems.withhold(placeOfDefinition(frame.definition), 'sign-of-power', message);
}

function randomCall(
  scope: Scope,
  name: string,
  [nominal, variation, sigmas = 1]: Value[],
  { use, definition, mention, isSwitchedOff, root, trail }: Frame,
): Value {
  const { kind, relative } = RANDOM_FUNCTIONS.get(name)!;
  if (isOff(sigmas)) return nominal;
  if (kind === 'normal' && typeof variation === 'number' && variation < 0) {
    const message = `The variation of ${name}() is negative. ngspice 39 varies it all the same, but newer versions keep it at nominal. Make it positive.`;
    const varies = scope.context.reads('variesWhenNegative');
    const severity = varies || isSwitchedOff ? 'warn' : 'withhold';
    scope.context.problems[severity](placeOfDefinition(definition), 'negative-variation', message);
    if (!varies) return nominal;
  }
  const draw = use.draw?.(kind) ?? { kind: 'draw', distribution: kind, site: use.site };
  const scale = operate('/', relative ? operate('*', nominal, variation) : variation, sigmas);
  const value = operate('+', nominal, operate('*', scale, draw));
  draw.call ??= value;
  draw.mention ??= mention;
  (draw.origins ??= []).push({ path: scope.path, token: root.token, trail });
  return value;
}
