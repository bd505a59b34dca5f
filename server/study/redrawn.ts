// ngspice draws a random `.param` anew at each use. That is right for mismatch, and wrong for what a die has in common.
import type { Circuit } from '../netlist/circuit';
import type { Problems } from '../netlist/problems';
import type { Definition } from '../netlist/text/blocks';
import type { Scope } from '../netlist/values/scope';
import type { Mention, Origin } from '../netlist/values/value';
import { warningAt } from '../protocol/diagnostic';
import type { Authorship } from './authorship';
import type { Variable } from './variation/variables';

/** A random parameter, and the uses of it that act on the circuit. */
export interface Redrawn extends Mention {
  owner: Scope;
  uses: Use[];
}

interface Use extends Origin {
  scope: Scope;
}

const MISMATCH_NAME = /(^|_)(mm|mis|loc(al)?)\d*(_|$)|mismatch/;
const DIE_NAME = /(^|_)(lot|die|chip|wafer|batch)\d*(_|$)|proc|glob|shared|common/;
const MOST_NAMED = 3;

export function warnOfRedrawn(
  circuit: Circuit,
  variables: Variable[],
  authors: Authorship,
  problems: Problems,
): void {
  const all = redrawnIn(circuit, variables);
  for (const redrawn of all.filter(({ place }) => authors.isOwn(place.file)))
    if (!isMismatch(redrawn)) problems.warn(redrawn.place, 'redrawn-parameter', adviceFor(redrawn));

  const ofLibraries = all.filter((redrawn) => !authors.isOwn(redrawn.place.file) && mayBeProcess(redrawn));
  if (ofLibraries.length === 0) return;
  const names = ofLibraries.map(({ name }) => name);
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  const line = `*@global ${names.map((name) => `param:${name}`).join(' ')}`;
  const example = `*@global param:${names[0]}`;
  const message = [
    `An included file has random parameters that ngspice draws anew at each use (${names.slice(0, MOST_NAMED).join(', ')}${more}), so here too they act as mismatch. If that is meant, all is well.`,
    `If they are meant for the whole chip, add "${example}"${names.length > 1 ? ', with the others or a pattern for them' : ''}.`,
  ].join(' ');
  problems.add({
    ...warningAt(authors.inOwnFile(ofLibraries[0].place), 'redrawn-in-library', message),
    cure: { replaced: [], added: [line] },
  });
}

/** Those that are used more than once. */
export function redrawnIn({ top, instances }: Circuit, variables: Variable[]): Redrawn[] {
  const mentions = new Map(
    variables.flatMap(({ draw: { mention, origins } }) =>
      mention && origins ? [[mention, origins[0]]] : [],
    ),
  );
  if (mentions.size === 0) return [];
  const scopes = new Map([top, ...instances.map(({ scope }) => scope)].map((scope) => [scope.path, scope]));
  const found = new Map<string, Redrawn>();
  for (const [mention, origin] of mentions) {
    const { parameter, name } = mention;
    const owner = parameter === top.nameOf(name) ? top : scopes.get(parameter.slice(0, -name.length - 1));
    const scope = scopes.get(origin.path);
    if (!owner || !scope) continue;
    if (!found.has(parameter)) found.set(parameter, { ...mention, owner, uses: [] });
    found.get(parameter)!.uses.push({ ...origin, scope });
  }
  return [...found.values()].filter(({ uses }) => uses.length > 1);
}

/** Whether an alias beside its definition can hold the draw: the formula needs nothing from where it is used. */
export function canShareAll({ name, owner, uses }: Redrawn): boolean {
  const words = new Set([name]);
  for (const word of words) {
    const definition = owner.isRedrawn(word) ? owner.block.parameters.get(word) : undefined;
    definition?.token.text.match(/(?<![\w.])[a-z_]\w*/g)?.forEach((inner) => words.add(inner));
  }
  words.delete(name);
  return uses.every(({ scope }) => [...words].every((word) => scope.ownerOf(word) === owner.ownerOf(word)));
}

/** The subcircuits that use it, if an alias in each would give every instance one draw of its own. */
export function subcircuitsToShareIn(redrawn: Redrawn): Scope['block'][] {
  const { name, owner, uses } = redrawn;
  const isInOwnText = ({ scope }: Use): boolean =>
    scope !== owner && scope.redrawnUses.has(name) && !scope.block.parameters.has(name);
  if (owner.parent || !uses.every(isInOwnText) || isOnceInEachInstance(redrawn)) return [];
  return [...new Set(uses.map(({ scope }) => scope.block))];
}

/** Nothing is said where the netlist shows that independent draws are meant. */
function isMismatch(redrawn: Redrawn): boolean {
  const { name, uses } = redrawn;
  if (DIE_NAME.test(name) && canShareAll(redrawn)) return false;
  if (isOnceInEachInstance(redrawn)) return true;
  const isOfEachDevice =
    MISMATCH_NAME.test(name) ||
    !canShareAll(redrawn) ||
    uses.every(({ token }) => /\bsqrt *\(/.test(token.text));
  return isOfEachDevice && isOnceInEachValue(redrawn);
}

/** What a library draws within one instance, or scales by its size, is its model of that instance's mismatch. */
function mayBeProcess(redrawn: Redrawn): boolean {
  const { name, owner, uses } = redrawn;
  const isInOneInstance = uses.every(({ scope }) => scope === uses[0].scope && scope !== owner);
  return !owner.parent && !isInOneInstance && !MISMATCH_NAME.test(name) && canShareAll(redrawn);
}

/** It stands once in a subcircuit, or is handed to each X line. */
function isOnceInEachInstance({ owner, uses }: Redrawn): boolean {
  return new Set([owner, ...uses.map(({ scope }) => scope)]).size === uses.length + 1;
}

function isOnceInEachValue({ uses }: Redrawn): boolean {
  const seen = new Map<Definition['token'], Set<Scope>>();
  return uses.every(({ token, scope }) => {
    const scopes = seen.get(token) ?? new Set();
    return !scopes.has(scope) && seen.set(token, scopes.add(scope));
  });
}

function adviceFor(redrawn: Redrawn): string {
  const { name, owner, uses } = redrawn;
  const subcircuits = subcircuitsToShareIn(redrawn).map((block) => `"${block.name}"`);
  const alias = `".param ${name}=${name}_draw"`;
  const remedies = [
    subcircuits.length > 0 && `in ${subcircuits.join(' and ')} for one draw in each instance`,
    canShareAll(redrawn) &&
      `after it for one draw ${owner.parent ? 'in each instance' : 'that all uses share'}`,
  ].filter(Boolean);
  const remedy =
    remedies.length > 0
      ? `rename it "${name}_draw", and write ${alias} ${remedies.join(', or ')}`
      : `write ".param ${name}_once=${name}" where it is used, and use that`;
  return `"${name}" is drawn anew at each of its ${uses.length} uses, so they vary independently. If that is the mismatch that you mean, leave it. If not, ${remedy}.`;
}
