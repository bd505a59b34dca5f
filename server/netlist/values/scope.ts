import type { Place } from '../../protocol/diagnostic';
import { isSetBefore } from './assignment-order';
import {
  emptyBlock,
  expressionOf,
  placeOfDefinition,
  type Block,
  type Branch,
  type Definition,
  type Macro,
} from '../text/blocks';
import type { Context } from './context';
import { ASSUMED_EDITION, type Edition } from '../edition';
import { callsAny } from './expression';
import { expand, frameOf, type Frame, type Use } from './folding';
import { ARITHMETIC, RANDOM_FUNCTIONS } from './functions';
import { NetlistProblem, type Problems } from '../problems';
import type { Statement } from '../text/statements';
import { evaluate, drawsOf, isDeferred, type Value } from './value';

export interface ScopeContext extends Context {
  /** The last word on a parameter's value, by `param:NAME` at the top and `PATH.NAME` below. */
  adjust(parameter: string, value: Value, owner: Scope): Value;
}

/** The parameters of the top level or of one instance, resolved on demand by ngspice's rules. */
export class Scope {
  /** The random parameters that this scope's own text has used, and whose they are. */
  readonly redrawnUses = new Map<string, Scope>();
  readonly calledFunctions = new Map<string, Macro>();
  private readonly top: Scope;
  private readonly values = new Map<string, Value>();
  private readonly resolving = new Set<string>();
  /** The parameter whose value on the X line is being resolved. */
  private assigning?: string;

  constructor(
    readonly block: Block,
    readonly path: string,
    readonly place: Place,
    readonly context: ScopeContext,
    /** The instance that holds this one. Names are looked up here, not where the block is written. */
    readonly parent?: Scope,
    /** The X line's values. They see first those of this scope's parameters that are set before them. */
    readonly given = new Map<string, Definition>(),
  ) {
    this.top = parent?.top ?? this;
  }

  resolve(definition: Definition, use: Use, home: Scope = this): Value {
    const value = expand(this, definition, frameOf(definition, use, home));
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

  lookUp(name: string, frame: Frame, at = 0): Value | undefined {
    // Folding hands back the scope that it was given.
    const home = frame.home as Scope;
    const owner = this.ownerOf(name, home);
    if (!owner) return undefined;
    const known = owner.values.get(name);
    if (known !== undefined) return known;
    const declared = owner.block.parameters.get(name)!;
    if (name !== 'neg' && (ARITHMETIC.has(name) || RANDOM_FUNCTIONS.has(name))) {
      const message = `"${name}" is one of ngspice's functions, and it misreads a parameter of that name. Rename the parameter.`;
      this.context.object(new NetlistProblem(placeOfDefinition(declared), 'reserved-name', message));
    }
    if (owner.isRedrawn(name)) {
      home.redrawnUses.set(name, owner);
      const mention = { name, parameter: owner.nameOf(name), place: placeOfDefinition(declared) };
      const trail = `${frame.trail}/${at}`;
      return this.context.adjust(
        mention.parameter,
        expand(this, declared, { ...frame, mention, trail }),
        owner,
      );
    }

    const place = owner.parent ? owner.place : placeOfDefinition(declared);
    const use = { site: { name: owner.nameOf(name), place }, rename: frame.use.rename };
    const given = owner.given.get(name);
    const { assigning } = owner;
    owner.assigning = given && name;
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
      owner.assigning = assigning;
    }
  }

  /**
   * A parameter's own definition sees past it, which is how `w={w}` hands a value down. A subcircuit's random
   * parameter is a macro, known only to the text of that subcircuit. One of the top level is known to all text,
   * and hides every plain parameter of its name.
   */
  ownerOf(name: string, home: Scope = this): Scope | undefined {
    if (!this.block.parameters.has(name)) return this.parent?.ownerOf(name, home);
    if (this !== home && home.isRedrawn(name)) return home;
    if (this.parent && this.top.isRedrawn(name) && !home.isRedrawn(name)) return this.top;
    const isHidden =
      this.resolving.has(name) ||
      (this !== home && this.parent && this.isRedrawn(name)) ||
      this.isSetLater(name);
    return isHidden ? this.parent?.ownerOf(name, home) : this;
  }

  private isSetLater(name: string): boolean {
    const { assigning, block, given, parent } = this;
    return (
      assigning !== undefined &&
      parent!.defines(name) &&
      !isSetBefore(name, assigning, block, given, (other) => this.isRedrawn(other))
    );
  }

  definitionOf(name: string): Definition | undefined {
    return this.ownerOf(name)?.block.parameters.get(name);
  }

  findFunction(name: string): Macro | undefined {
    return this.block.functions.get(name) ?? this.parent?.findFunction(name);
  }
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
