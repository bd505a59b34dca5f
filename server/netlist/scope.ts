import type { Place } from '../protocol/diagnostic';
import {
  emptyBlock,
  expressionOf,
  placeOfDefinition,
  type Block,
  type Branch,
  type Definition,
  type Macro,
} from './blocks';
import { ASSUMED_EDITION, type Edition } from './edition';
import { callsAny, type Call, type Expression, type Probe } from './expression';
import {
  ARITHMETIC,
  NAMING_FUNCTIONS,
  RANDOM_FUNCTIONS,
  SIMULATOR_NAMES,
  TRANSLATED_NAMES,
  type DrawKind,
} from './functions';
import { UNREAD } from './lenient';
import { LIMITS } from './limits';
import { ATTO } from './numbers';
import { LimitExceeded, NetlistProblem, type Problems } from './problems';
import type { Statement } from './statements';
import type { Token } from './tokens';
import {
  evaluate,
  drawsOf,
  isDeferred,
  operate,
  sizeOf,
  type Draw,
  type Mention,
  type Site,
  type Value,
} from './value';

/** What all the scopes of one circuit share. */
export interface ScopeContext {
  problems: Problems;
  hspice: boolean;
  /** How the ngspice at hand reads. Asking marks the circuit as depending on the answer. */
  reads(feature: keyof Edition): boolean;
  /** Throws a problem that is sure to stop ngspice too. Any other leaves the line to ngspice. */
  object(problem: NetlistProblem): void;
  /** Notes that only ngspice can tell what a line means. */
  doubt(problem: NetlistProblem): void;
  /** Those of `.if` lines, through which a draw may act alone. */
  varyingConditions: Value[];
  /** PSpice's or LTspice's syntax is translated. */
  translates: boolean;
  /** Refuses a line that is in use and that ngspice would misread. */
  screen(statement: Statement): void;
  /** The same for those of its tokens that are values. */
  screenValues(statement: Statement, values: Token[]): void;
  /** The last word on a parameter's value, by `param:NAME` at the top and `PATH.NAME` below. */
  adjust(parameter: string, value: Value, owner: Scope): Value;
  /** Definitions being written out, one inside the other. */
  depth: number;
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

interface Frame {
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

/** The parameters of the top level or of one instance, resolved on demand by ngspice's rules. */
export class Scope {
  private readonly values = new Map<string, Value>();
  private readonly resolving = new Set<string>();

  constructor(
    readonly block: Block,
    readonly path: string,
    readonly place: Place,
    readonly context: ScopeContext,
    /** The instance that holds this one. Names are looked up here, not where the block is written. */
    readonly parent?: Scope,
    /** The X line's values. They see this scope's other parameters first, as in ngspice. */
    readonly given = new Map<string, Definition>(),
  ) {}

  resolve(definition: Definition, use: Use, home: Scope = this): Value {
    const value = this.expand(definition, frameOf(definition, use, home));
    use.site.value ??= value;
    return value;
  }

  screen(statement: Statement): void {
    this.context.screen(statement);
  }

  defines(name: string): boolean {
    return this.block.parameters.has(name) || (this.parent?.defines(name) ?? false);
  }

  /** The value of one of this block's own parameters. */
  parameter(name: string): Value | undefined {
    const definition = this.block.parameters.get(name);
    if (!definition) return undefined;
    const use = { site: { name: this.nameOf(name), place: this.place } };
    return this.lookUp(name, frameOf(definition, use, this));
  }

  /** Those of its own parameters that the circuit has used. */
  get usedValues(): ReadonlyMap<string, Value> {
    return this.values;
  }

  /** The names that can be used here. */
  visibleNames(): string[] {
    return [...this.block.parameters.keys(), ...(this.parent?.visibleNames() ?? [])];
  }

  set(name: string, value: Value): void {
    this.values.set(name, value);
  }

  /** A parameter that calls a random function is a macro: drawn anew at each use, and deaf to X lines. */
  isRedrawn(name: string): boolean {
    const definition = this.block.parameters.get(name);
    if (!definition || !/gauss|unif|limit/.test(definition.token.text)) return false;
    return callsAny(expressionOf(definition), RANDOM_FUNCTIONS);
  }

  isActive(branch: Branch | undefined): boolean {
    if (!branch) return true;
    if (!this.isActive(branch.outer)) return false;
    for (let earlier = branch.earlier; earlier; earlier = earlier.earlier) {
      if (this.holds(earlier) === true) return false;
    }
    return this.holds(branch) !== false;
  }

  /** Undefined where only ngspice can tell, and then every branch counts. */
  private holds({ condition }: Branch): boolean | undefined {
    if (!condition) return true;
    const place = placeOfDefinition(condition);
    const value = this.resolve(condition, { site: { name: '.if', place } });
    if (drawsOf(value).some(({ origins }) => origins?.some(({ token }) => token === condition.token))) {
      const message =
        'This condition draws a varying value of its own. Draw it in a .param, and test an alias of that: ".param b=a".';
      throw new NetlistProblem(place, 'random-condition', message);
    }
    if (drawsOf(value).length > 0) this.context.varyingConditions.push(value);
    else if (!isDeferred(value)) return evaluate(value) !== 0;
    this.context.doubt(new NetlistProblem(place, 'open-condition', 'This condition is left to ngspice.'));
    return undefined;
  }

  nameOf(parameter: string): string {
    return this.parent ? `${this.path}.${parameter}` : `param:${parameter}`;
  }

  private expand(definition: Definition, frame: Frame, args?: Arguments): Value {
    try {
      if (++this.context.depth > LIMITS.definitionDepth) {
        const message = `This is defined in terms of itself, or through more than ${LIMITS.definitionDepth} other definitions.`;
        throw new NetlistProblem(placeOfDefinition(definition), 'circular', message);
      }
      this.context.screen(definition.statement);
      return this.fold(this.parse(definition), { ...frame, definition, args, isUnread: false });
    } finally {
      this.context.depth--;
    }
  }

  private parse(definition: Definition): Expression {
    try {
      return expressionOf(definition, true);
    } catch (error) {
      if (!(error instanceof NetlistProblem)) throw error;
      this.context.object(error);
      return expressionOf(definition);
    }
  }

  private fold(expression: Expression, frame: Frame): Value {
    if (expression.kind === 'number')
      return expression.isAtto && this.context.reads('hasAtto') ? expression.value * ATTO : expression.value;
    if (expression.kind === 'probe') return frame.use.rename?.(expression) ?? expression;
    const value =
      expression.kind === 'name'
        ? this.name(expression.name, expression.at, frame)
        : this.call(expression, frame);
    if (Math.max(++frame.work.terms, sizeOf(value)) > LIMITS.expressionTerms) {
      const message = `This expands to more than ${LIMITS.expressionTerms} terms. Simplify its definitions.`;
      throw new LimitExceeded(placeOfDefinition(frame.definition), 'too-large', message);
    }
    return value;
  }

  private name(name: string, at: number, frame: Frame): Value {
    const value =
      frame.args?.get(name)?.(`${frame.trail}/${at}`) ??
      frame.use.local?.(name) ??
      this.lookUp(name, frame, at);
    if (value !== undefined) return value;
    const place = placeOfDefinition(frame.definition);
    const left: Value = { kind: 'deferred', name };
    if (this.defines(name)) {
      this.context.object(new NetlistProblem(place, 'circular', `"${name}" is defined in terms of itself.`));
      return left;
    }
    const { statement, token } = frame.definition;
    // From version 44 on, a parameter may be a string.
    const isLeft = token.text.includes('"') || (this.context.translates && TRANSLATED_NAMES.has(name));
    if (
      frame.use.lenient ||
      frame.isUnread ||
      SIMULATOR_NAMES.has(name) ||
      (isLeft && statement.kind === 'card')
    )
      return left;
    const message = `No .param is named "${name}".${this.context.problems.hint(name, () => this.visibleNames()) || ' Define it, or correct the name.'}`;
    this.context.object(new NetlistProblem(place, 'unknown-parameter', message));
    return left;
  }

  private lookUp(name: string, frame: Frame, at = 0): Value | undefined {
    const owner = this.ownerOf(name, frame.home);
    if (!owner) return undefined;
    const known = owner.values.get(name);
    if (known !== undefined) return known;
    const declared = owner.block.parameters.get(name)!;
    if (name !== 'neg' && (ARITHMETIC.has(name) || RANDOM_FUNCTIONS.has(name))) {
      const message = `"${name}" is one of ngspice's functions, and it misreads a parameter of that name. Rename the parameter.`;
      this.context.object(new NetlistProblem(placeOfDefinition(declared), 'reserved-name', message));
    }
    if (owner.isRedrawn(name)) {
      const mention = { name, parameter: owner.nameOf(name), place: placeOfDefinition(declared) };
      const trail = `${frame.trail}/${at}`;
      return this.context.adjust(
        mention.parameter,
        this.expand(declared, { ...frame, mention, trail }),
        owner,
      );
    }

    const place = owner.parent ? owner.place : placeOfDefinition(declared);
    const use = { site: { name: owner.nameOf(name), place }, rename: frame.use.rename };
    const given = owner.given.get(name);
    owner.resolving.add(name);
    try {
      const value = this.context.adjust(
        use.site.name,
        owner.resolve(given ?? declared, use, given ? owner.parent : owner),
        owner,
      );
      owner.values.set(name, value);
      return value;
    } finally {
      owner.resolving.delete(name);
    }
  }

  /**
   * A parameter's own definition sees past it, which is how `w={w}` hands a value down. A subcircuit's random
   * parameter is a macro, known only to the text of that subcircuit.
   */
  ownerOf(name: string, home: Scope = this): Scope | undefined {
    const isHidden = this.resolving.has(name) || (this !== home && this.parent && this.isRedrawn(name));
    return this.block.parameters.has(name) && !isHidden ? this : this.parent?.ownerOf(name, home);
  }

  private call({ name, args, at }: Call, frame: Frame): Value {
    const fold = (index: number): Value => this.fold(args[index], frame);
    const macro = frame.home.findFunction(name);
    const random = RANDOM_FUNCTIONS.get(name);
    const isChoice = name === '?' || name === 'ternary_fcn' || name === 'if';
    const isClamp = name === 'limit' && args.length === 3;
    const arity =
      macro?.formals.length ?? (isChoice || isClamp ? 3 : (random?.arity ?? ARITHMETIC.get(name)?.length));
    // ngspice takes the missing variation for 0. IHP's PDK has such a line.
    if (!macro && random?.arity === 3 && args.length === 2) return fold(0);
    if (NAMING_FUNCTIONS.has(name) || name === UNREAD || args.length !== (arity ?? args.length)) {
      const message =
        arity === undefined
          ? 'This expression is left to ngspice.'
          : `${name}() takes ${arity} arguments, got ${args.length}.`;
      const problem = new NetlistProblem(placeOfDefinition(frame.definition), 'bad-expression', message);
      if (frame.definition.statement.kind === 'card') this.context.doubt(problem);
      else throw problem;
      return operate(UNREAD, ...args.map((arg) => this.fold(arg, { ...frame, isUnread: true })));
    }
    if (macro) {
      const given: Arguments = new Map(
        macro.formals.map((formal, i) => [formal, (trail) => this.fold(args[i], { ...frame, trail })]),
      );
      return this.expand(macro, { ...frame, trail: `${frame.trail}/${at}` }, given);
    }
    if (isClamp) return operate('min', operate('max', fold(0), fold(1)), fold(2));
    if (isChoice) {
      const condition = fold(0);
      return typeof condition === 'number'
        ? fold(condition !== 0 ? 1 : 2)
        : operate('?', condition, fold(1), fold(2));
    }
    const values: Value[] = [];
    for (const arg of args)
      values.push(
        this.fold(arg, name === '*' && values[0] === 0 ? { ...frame, isSwitchedOff: true } : frame),
      );
    if (random) return this.randomCall(name, values, { ...frame, trail: `${frame.trail}/${at}` });
    return operate(name === '**' && this.context.hspice ? 'signed**' : name, ...values);
  }

  definitionOf(name: string): Definition | undefined {
    return this.ownerOf(name)?.block.parameters.get(name);
  }

  findFunction(name: string): Macro | undefined {
    return this.block.functions.get(name) ?? this.parent?.findFunction(name);
  }

  private randomCall(
    name: string,
    [nominal, variation, sigmas = 1]: Value[],
    { use, definition, mention, isSwitchedOff, root, trail }: Frame,
  ): Value {
    const { kind, relative } = RANDOM_FUNCTIONS.get(name)!;
    if (typeof sigmas === 'number' && sigmas <= 0) return nominal;
    if (relative && nominal === 0 && !isSwitchedOff) {
      const message = `${name}(0, ...) never varies, because its variation is a fraction of its first argument. Write a${name}() for an absolute one.`;
      this.context.problems.warn(placeOfDefinition(definition), 'never-varies', message);
    }
    if (kind === 'normal' && typeof variation === 'number' && variation < 0) {
      const message = `The variation of ${name}() is negative. ngspice 39 varies it all the same, but newer versions keep it at nominal. Make it positive.`;
      this.context.problems.warn(placeOfDefinition(definition), 'negative-variation', message);
      if (!this.context.reads('variesWhenNegative')) return nominal;
    }
    const draw = use.draw?.(kind) ?? { kind: 'draw', distribution: kind, site: use.site };
    const scale = operate('/', relative ? operate('*', nominal, variation) : variation, sigmas);
    const value = operate('+', nominal, operate('*', scale, draw));
    draw.call ??= value;
    draw.mention ??= mention;
    (draw.origins ??= []).push({ path: this.path, token: root.token, trail });
    return value;
  }
}

function frameOf(definition: Definition, use: Use, home: Scope): Frame {
  return { use, definition, home, root: definition, trail: '', work: { terms: 0 } };
}

/** For expressions outside any netlist. */
export function emptyScope(file: string, problems: Problems): Scope {
  const context = {
    problems,
    hspice: false,
    translates: false,
    varyingConditions: [],
    doubt: () => undefined,
    object(problem: NetlistProblem): void {
      throw problem;
    },
    reads: (feature: keyof Edition) => ASSUMED_EDITION[feature],
    depth: 0,
    screen: () => undefined,
    screenValues: () => undefined,
    adjust: (_: string, value: Value) => value,
  };
  return new Scope(emptyBlock(''), '', { file, line: 1 }, context);
}
