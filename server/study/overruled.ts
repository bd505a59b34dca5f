// Values that ngspice passes over without a word, mostly because a parameter of that name has become a function.
import type { Circuit } from '../netlist/circuit';
import type { Problems } from '../netlist/problems';
import { didYouMean } from '../netlist/suggest';
import { becomesFunction, placeOfDefinition, type Definition } from '../netlist/text/blocks';
import { placeOf } from '../netlist/text/statements';
import type { Scope } from '../netlist/values/scope';
import { parseNumber } from '../protocol/numbers';
import { lineName, type Authorship } from './authorship';

const CODE = 'ignored-value';

export function withholdForOverruled(circuit: Circuit, authors: Authorship, problems: Problems): void {
  const scopes = [circuit.top, ...circuit.instances.map(({ scope }) => scope)];
  const inUse = new Map(scopes.map((scope) => [scope, new Set<string>()]));
  for (const scope of scopes) {
    for (const [name, owner] of scope.redrawnUses) {
      inUse.get(owner)?.add(name);
      if (!owner.parent) withholdForHidden(name, scope, owner, authors, problems);
    }
  }
  for (const [scope, redrawn] of inUse) {
    const isUsed = (name: string): boolean => redrawn.has(name) || scope.usedValues.has(name);
    for (const name of scope.given.keys()) {
      if (!scope.block.parameters.has(name)) withholdForUndeclared(name, scope, authors, problems);
      else if (isUsed(name)) withholdForGiven(name, scope, authors, problems);
    }
    for (const name of scope.block.overruled.keys())
      if (isUsed(name)) withholdForRedefined(name, scope, circuit, authors, problems);
  }
  warnOfCorners(circuit, inUse.get(circuit.top)!, problems);
  withholdForArguments(circuit.top, scopes, authors, problems);
}

/** A definition that wins over an earlier random one, since it calls a random function too. */
export function overruling(name: string, value: string): string {
  return `.param ${name}={${value}+0*agauss(0,1,1)}`;
}

/** A second `.param` of the name in the same block, be it written, a corner's or that of `--set`. */
function withholdForRedefined(
  name: string,
  scope: Scope,
  { annotations }: Circuit,
  authors: Authorship,
  problems: Problems,
): void {
  const winner = scope.block.parameters.get(name)!;
  for (const loser of scope.block.overruled.get(name)!) {
    const [{ file, line }, other] = [loser.statement, winner.statement.file];
    // To follow one's own plain value with a random one is to replace it on purpose.
    const isUsers = loser.isLater ? authors.isInProject(file) : authors.isOwn(file) && !authors.isOwn(other);
    // A draw that is switched off may leave the very value that was asked for.
    if (!isUsers || scope.parameter(name) === (parseNumber(bare(loser)) ?? NaN)) continue;
    const corner = annotations.find(({ statement }) => statement.file === file && statement.line === line);
    const place = corner ? placeOf(corner.statement) : placeOfDefinition(loser);
    const remedy = scope.parent ? 'Remove one of the two.' : howToSet(name, loser.token.text);
    problems.withhold(place, CODE, `${ignores(`${name}=${loser.token.text}`, winner)} ${remedy}`);
  }
}

/** A run at the corner has no verdict. Any other reading only says so. */
function warnOfCorners({ top, annotations }: Circuit, redrawn: Set<string>, problems: Problems): void {
  for (const { statement } of annotations.filter(({ statement }) => statement.keyword === 'corner')) {
    for (const [, name, value] of statement.text.matchAll(/(\w+) *= *(\{[^}]*\}|[^\s,]+)/g)) {
      if (!redrawn.has(name) || name === 'temp' || name === 'lib') continue;
      const cause = ignores(`${name}=${value}`, top.block.parameters.get(name)!);
      problems.warn(placeOf(statement), CODE, `${cause} ${howToSet(name, value)}`);
    }
  }
}

function howToSet(name: string, value: string): string {
  return `To replace that line's value and its spread, write ".param ${name}_set=${value}" and "${overruling(name, `${name}_set`)}" at the end of the circuit; a corner or --set then names ${name}_set. To keep them, remove this value.`;
}

/** An X line's value for a parameter that is a function in its subcircuit. */
function withholdForGiven(name: string, scope: Scope, authors: Authorship, problems: Problems): void {
  const [winner, given] = [scope.block.parameters.get(name)!, scope.given.get(name)!];
  if (!becomesFunction(winner)) return;
  const message = `${ignores(`${name}=${given.token.text}`, winner)} Give "${scope.block.name}" a plain parameter "${name}_set" for that line to use, and set that here.`;
  // What a library does within itself is how its authors have simulated it.
  const severity = authors.isInProject(given.statement.file) ? 'withhold' : 'warn';
  problems[severity](placeOfDefinition(given), CODE, message);
}

/** An X line's value that its subcircuit does not take. Symbols of PDKs hand over many, to no harm. */
function withholdForUndeclared(name: string, scope: Scope, authors: Authorship, problems: Problems): void {
  const { block, given, place } = scope;
  const definition = given.get(name)!;
  if (name === 'm' || bare(definition) === name) return;
  if (!authors.isInProject(block.statement!.file) || !authors.isInProject(place.file)) return;
  const isMentioned = [
    ...block.items.map(({ statement }) => statement.text),
    ...[...block.parameters.values()].map(({ token }) => token.text),
  ].some((text) => text.match(/[\w.]+(?![\w.]| *=(?!=))/g)?.includes(name));
  const remedy =
    isMentioned && scope.defines(name)
      ? ` It uses an outer "${name}" instead. Add ${name}= with a default to its .subckt line.`
      : didYouMean(
          name,
          [...block.parameters.keys()].filter((own) => !given.has(own) && own.length > 2),
        );
  const message = `ngspice ignores this value, because "${block.name}" has no parameter "${name}".${remedy}`;
  if (remedy) problems.withhold(placeOfDefinition(definition), CODE, message);
}

/** A subcircuit's plain parameter, which a random one of the top level hides. */
function withholdForHidden(
  name: string,
  user: Scope,
  top: Scope,
  authors: Authorship,
  problems: Problems,
): void {
  const winner = top.block.parameters.get(name)!;
  for (let scope = user; scope.parent; scope = scope.parent) {
    const hidden = scope.block.parameters.get(name);
    if (!hidden || scope.isRedrawn(name)) continue;
    const loser = scope.given.get(name) ?? hidden;
    // `p={p}` hands down the very parameter that wins.
    if (bare(loser) === name) continue;
    const remedy = `It does so even inside "${scope.block.name}". Rename one of the two parameters.`;
    return withholdAtUsers(
      loser,
      winner,
      `${ignores(`${name}=${loser.token.text}`, winner)} ${remedy}`,
      authors,
      problems,
    );
  }
}

/** The same befalls a function's argument. */
function withholdForArguments(top: Scope, scopes: Scope[], authors: Authorship, problems: Problems): void {
  for (const scope of scopes) {
    for (const [called, macro] of scope.calledFunctions) {
      const name = macro.formals.find((formal) => top.isRedrawn(formal));
      if (name === undefined) continue;
      const winner = top.block.parameters.get(name)!;
      const message = `${ignores(`the argument "${name}" of ${called}()`, winner)} Rename one of the two.`;
      withholdAtUsers(macro, winner, message, authors, problems);
    }
  }
}

function withholdAtUsers(
  loser: Definition,
  winner: Definition,
  message: string,
  authors: Authorship,
  problems: Problems,
): void {
  if (authors.isInProject(loser.statement.file)) problems.withhold(placeOfDefinition(loser), CODE, message);
  else if (authors.isInProject(winner.statement.file))
    problems.withhold(placeOfDefinition(winner), CODE, `In ${lineName(loser.statement)}, ${message}`);
}

function ignores(what: string, winner: Definition): string {
  const reason = /gauss|unif|limit/.test(winner.token.text) ? 'calls a random function' : 'uses "temper"';
  return `ngspice ignores ${what}: the definition at ${lineName(placeOfDefinition(winner))} ${reason}, and such a one wins over a plain value wherever that stands.`;
}

function bare({ token }: Definition): string {
  return token.text.replace(/[{}' ]/g, '');
}
