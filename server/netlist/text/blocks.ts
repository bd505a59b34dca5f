import type { Place } from '../../protocol/diagnostic';
import { parseExpression, type Expression } from '../values/expression';
import { isBroken, parseLeniently } from '../values/lenient';
import { NetlistProblem, type Problems } from '../problems';
import { placeOf, type Statement } from './statements';
import { isPunctuation, tokensOf, type Token } from './tokens';

/** The top level of a netlist, or the body of a `.subckt`. */
export interface Block {
  name: string;
  statement?: Statement;
  /** The block that this one is written in. */
  outer?: Block;
  ports: string[];
  /** Defaults and `.param` lines alike: an X line may set either. */
  parameters: Map<string, Definition>;
  /** The plain definitions of a name that lose to one that `becomesFunction`. */
  overruled: Map<string, Overruled[]>;
  functions: Map<string, Macro>;
  subcircuits: Map<string, Block>;
  /** By name, the bins of `nch.1`, `nch.2`… under `nch`. */
  models: Map<string, ModelCard[]>;
  /** Devices, instances, annotations and the directives that define nothing. */
  items: Item[];
}

export interface Item {
  statement: Statement;
  branch?: Branch;
}

export interface ModelCard extends Item {
  /** `.3` for a bin, else empty. */
  suffix: string;
}

/** One arm of an `.if`. */
export interface Branch {
  statement: Statement;
  /** Absent on `.else`. */
  condition?: Definition;
  earlier?: Branch;
  outer?: Branch;
}

/** The text of an expression and where it stands. It is parsed only if it is used. */
export interface Definition {
  statement: Statement;
  token: Pick<Token, 'text' | 'start' | 'end'>;
}

export interface Macro extends Definition {
  formals: string[];
}

export interface Overruled extends Definition {
  /** It stands after the definition that wins, where its author expects it to have the last word. */
  isLater: boolean;
}

const EVALUATED_AT_EACH_USE = /(?<![\w.])((a?gauss|a?unif|limit) *\(|temper\b)/;

/** ngspice turns such a parameter into a function, and each use of its name into a call. */
export function becomesFunction({ token }: Definition): boolean {
  return EVALUATED_AT_EACH_USE.test(token.text);
}

export function placeOfDefinition({ statement, token }: Definition): Place {
  return placeOf(statement, token);
}

const parsed = new WeakMap<Definition['token'], Expression>();

/** What we cannot parse is left to ngspice, unless `isStrict` or nobody could. */
export function expressionOf(definition: Definition, isStrict = false): Expression {
  const { token, statement } = definition;
  const expression = parsed.get(token) ?? parseExpression(token.text);
  if (expression.kind !== 'problem') {
    parsed.set(token, expression);
    return expression;
  }
  const isHopeless = isBroken(token.text) || /decimal comma|nests/.test(expression.message);
  if (statement.kind === 'card' && !(isStrict && isHopeless) && !expression.message.includes('nests'))
    return parseLeniently(token.text);
  const message = `Cannot read "${token.text.slice(0, 60)}": ${expression.message}.`;
  throw new NetlistProblem(placeOfDefinition(definition), 'bad-expression', message);
}

/** Arranges statements into nested blocks. The commands of every `.control` are returned apart. */
export function buildBlocks(
  statements: Statement[],
  problems: Problems,
): { top: Block; control: Statement[] } {
  const top = emptyBlock('');
  const control: Statement[] = [];
  let block = top;
  let branch: Branch | undefined;
  let openControl: Statement | undefined;

  const close = (statement: Statement, opener: string): never => {
    throw new NetlistProblem(
      placeOf(statement),
      'unbalanced',
      `This ${statement.keyword} has no ${opener} before it.`,
    );
  };
  const read = (statement: Statement): void => {
    const { kind, keyword } = statement;
    if (kind === 'command' || (kind === 'annotation' && openControl && /^(begin|end)$/.test(keyword))) {
      control.push(statement);
    } else if (kind === 'annotation' || keyword[0] !== '.') {
      block.items.push({ statement, branch });
    } else if (keyword.startsWith('.control') || keyword.startsWith('.endc')) {
      openControl = keyword.startsWith('.control') ? statement : undefined;
    } else if (keyword === '.subckt') {
      block = defineSubcircuit(block, statement);
    } else if (keyword === '.ends') {
      block = block.outer ?? close(statement, '.subckt');
    } else if (keyword === '.if') {
      branch = { statement, condition: conditionOf(statement), outer: branch };
    } else if (keyword === '.elseif' || keyword === '.else') {
      const earlier = branch ?? close(statement, '.if');
      const condition = keyword === '.else' ? undefined : conditionOf(statement);
      branch = { statement, condition, earlier, outer: earlier.outer };
    } else if (keyword === '.endif') {
      branch = (branch ?? close(statement, '.if')).outer;
    } else if (keyword.startsWith('.para') || keyword === '.func') {
      // ngspice reads definitions before it decides any `.if`, so they hold in every branch.
      defineParameters(block, statement);
    } else if (keyword === '.model') {
      defineModel(block, statement, branch);
    } else {
      block.items.push({ statement, branch });
    }
  };
  for (const statement of statements) problems.attempt(() => read(statement));

  const unclosed = { '.ends': block.statement, '.endif': branch?.statement, '.endc': openControl };
  for (const [closer, opener] of Object.entries(unclosed)) {
    // ngspice gets by without the other two.
    const severity = closer === '.ends' ? 'error' : 'warn';
    if (opener)
      problems[severity](
        placeOf(opener),
        'unbalanced',
        `This ${opener.keyword} is never closed. Add ${closer}.`,
      );
  }
  return { top, control };
}

/** The words of a `.subckt` or X line before its parameters. */
export function leadingWords(statement: Statement): Token[] {
  const tokens = tokensOf(statement).slice(1);
  const end = tokens.findIndex(({ key, text }) => key !== undefined || /^(params|optional|text):/.test(text));
  return (end < 0 ? tokens : tokens.slice(0, end)).filter((token) => !isPunctuation(token));
}

export function assignmentsOf(statement: Statement): Map<string, Definition> {
  const assignments = tokensOf(statement).filter(({ key }) => key !== undefined);
  return new Map(assignments.map((token) => [nameOf(token), { statement, token }]));
}

function nameOf({ key }: Token): string {
  return key!.replace(/^params:/, '');
}

export function findSubcircuit(name: string, block: Block | undefined): Block | undefined {
  return block && (block.subcircuits.get(name) ?? findSubcircuit(name, block.outer));
}

export function visibleNames(block: Block | undefined, kind: 'subcircuits' | 'models'): string[] {
  return block ? [...block[kind].keys(), ...visibleNames(block.outer, kind)] : [];
}

export function emptyBlock(name: string): Block {
  const definitions = {
    parameters: new Map(),
    overruled: new Map(),
    functions: new Map(),
    subcircuits: new Map(),
    models: new Map(),
  };
  return { name, ports: [], items: [], ...definitions };
}

function defineSubcircuit(outer: Block, statement: Statement): Block {
  const [name = '', ...ports] = leadingWords(statement).map(({ text }) => text);
  const block = { ...emptyBlock(name), statement, outer, ports, parameters: assignmentsOf(statement) };
  // ngspice keeps the first subcircuit or model of a name, and the last function.
  if (!outer.subcircuits.has(name)) outer.subcircuits.set(name, block);
  return block;
}

function defineParameters(block: Block, statement: Statement): void {
  const header = /^\.\w+ +([a-z_][\w.]*) *\(([^()]*)\) *=? */.exec(statement.text);
  if (header) {
    const token = {
      text: statement.text.slice(header[0].length),
      start: header[0].length,
      end: statement.text.length,
    };
    block.functions.set(header[1], { statement, token, formals: header[2].match(/[^\s,]+/g) ?? [] });
    return;
  }
  for (const token of tokensOf(statement))
    if (token.key !== undefined) defineParameter(block, nameOf(token), { statement, token });
}

/** The last definition holds, but one that becomes a function beats a plain one in either order. */
function defineParameter({ parameters, overruled }: Block, name: string, definition: Definition): void {
  const earlier = parameters.get(name);
  parameters.set(name, definition);
  if (!earlier || becomesFunction(earlier) === becomesFunction(definition)) return;
  const isLater = becomesFunction(earlier);
  if (isLater) parameters.set(name, earlier);
  overruled.set(name, [...(overruled.get(name) ?? []), { ...(isLater ? definition : earlier), isLater }]);
}

function defineModel(block: Block, statement: Statement, branch: Branch | undefined): void {
  const header = /^\.model +([^\s(]+?)(\.\d+)?[ (]+[a-z]/.exec(statement.text);
  // Nothing may use it, and what does is told that there is no such model.
  if (!header) return;
  const [, name, suffix = ''] = header;
  if (!block.models.has(name)) block.models.set(name, []);
  block.models.get(name)!.push({ statement, branch, suffix });
}

function conditionOf(statement: Statement): Definition {
  const start = statement.keyword.length;
  return { statement, token: { text: statement.text.slice(start), start, end: statement.text.length } };
}
