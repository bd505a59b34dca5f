import { valuesOf, type Circuit } from '../../netlist/circuit';
import { LIMITS } from '../../netlist/screening/limits';
import { LimitExceeded, type Problems } from '../../netlist/problems';
import { didYouMean } from '../../netlist/suggest';
import { drawsOf, evaluate, type Draw, type Value } from '../../netlist/values/value';
import type { Place } from '../../protocol/diagnostic';
import { deviationAt } from '../../stats/deviation';
import { normalDensity, normalTail } from '../../stats/normal';
import type { Annotation } from '../../annotations/annotation';
import { pathMatcher } from '../../annotations/glob';
import type { Spread } from '../../annotations/vary-line';
import type { Declared } from './vary';

/** One random quantity. An estimator sees it as one standard normal coordinate. */
export interface Variable {
  name: string;
  distribution: 'normal' | 'uniform' | 'lognormal' | 'binary';
  nominal: number;
  /** The standard deviation; for `lognormal`, that of the logarithm. */
  sigma: number;
  place: Place;
  /** It comes from `*@vary`, not from a random function. */
  isDeclared: boolean;
  /** The cells of an array have it in common. */
  isDieWide: boolean;
  /** What that line says. */
  spread?: Spread;
  draw: Draw;
  /** The quantity that it moves. */
  quantity: Value;
}

const DIE_WIDE = /^(param|model):/;

/** The draws that reach the simulator, a spec or a geometry: those of `*@vary` first, then the netlist's own. */
export function collectVariables(
  circuit: Circuit,
  declared: Declared[],
  otherUses: Value[],
  problems: Problems,
): Variable[] {
  const acting = new Set([...valuesOf(circuit), ...otherUses].flatMap(drawsOf));
  if (acting.size > LIMITS.variables) {
    const message = `There are ${acting.size} variables, and the limit is ${LIMITS.variables}. Vary fewer devices.`;
    throw new LimitExceeded([...acting][0].site.place, 'too-large', message);
  }
  const variables: Variable[] = [];
  for (const { draw, distribution, nominal, width, spread, isShared } of declared) {
    const { name, place, value } = draw.site;
    if (acting.delete(draw)) {
      variables.push({
        name,
        distribution,
        nominal,
        sigma: width * unitSigma(draw),
        place,
        isDeclared: true,
        isDieWide: isShared || DIE_WIDE.test(name),
        spread,
        draw,
        quantity: value!,
      });
    } else {
      problems.withhold(
        place,
        'idle-variable',
        `Nothing in the circuit uses ${name}, so varying it changes nothing. Use it, or take it off this line.`,
      );
    }
  }
  for (const draw of acting) variables.push(ownVariable(draw));
  numberRepeatedNames(variables);
  return variables;
}

/** Leaves out what `*@hold` lines match. Their draws then stay at nominal. */
export function applyHolds(
  variables: Variable[],
  holds: Annotation[],
  circuit: Circuit,
  problems: Problems,
): Variable[] {
  let free = variables;
  for (const annotation of holds) {
    const patterns = problems.attempt(() => annotation.tokens()) ?? [];
    if (patterns.length === 0)
      problems.error(annotation.place, 'unknown-target', 'Name what to hold, as in "*@hold xbias.*".');
    for (const pattern of patterns) {
      const covers = coverage(annotation.qualify(pattern.text));
      free = free.filter(({ name }) => !covers(name));
      if (variables.some(({ name }) => covers(name))) continue;
      const { place } = annotation.problem('', '', pattern);
      const held = circuit.devices.filter(({ path }) => covers(path));
      if (held.some(({ isExcused }) => isExcused)) continue;
      if (held.length > 0) {
        problems.warn(
          place,
          'idle-hold',
          `Nothing in "${pattern.text}" varies, so there is nothing to hold.`,
        );
      } else {
        const hint = didYouMean(
          pattern.text,
          variables.map(({ name }) => name),
        );
        problems.error(
          place,
          'unknown-target',
          `No variable matches "${pattern.text}".${hint || ' "sigmalens check" lists them.'}`,
        );
      }
    }
  }
  return free;
}

/** A variable in physical units when its underlying normal is `z` and all others are nominal. */
export function physicalValue({ draw, quantity }: Pick<Variable, 'draw' | 'quantity'>, z: number): number {
  return valueAt(quantity, draw, deviationAt(draw, z));
}

/** The device or instance that a variable belongs to, among `paths`; a global one stands for itself. */
export function deviceOf({ name }: Variable, paths: { has(path: string): boolean }): string {
  const parts = name.replace(/#\d+$/, '').split('.');
  while (parts.length > 0 && !paths.has(parts.join('.'))) parts.pop();
  return parts.length > 0 && !name.includes('+') ? parts.join('.') : name;
}

function ownVariable(draw: Draw): Variable {
  const { name, place, value } = draw.site;
  const slopeOf = (quantity: Value): number => {
    const step = draw.distribution === 'binary' ? 1 : 0.01;
    return Math.abs(valueAt(quantity, draw, step) - valueAt(quantity, draw, -step)) / (2 * step);
  };
  // Where the parameter is behavioural, or flat in the draw, the random call itself is described.
  const quantity = value !== undefined && slopeOf(value) > 0 ? value : (draw.call ?? draw);
  const sigma = Number((slopeOf(quantity) * unitSigma(draw)).toPrecision(9));
  return {
    name,
    distribution: draw.distribution,
    nominal: evaluate(quantity),
    sigma,
    place,
    isDeclared: false,
    isDieWide: DIE_WIDE.test(name),
    draw,
    quantity,
  };
}

function valueAt(quantity: Value, draw: Draw, deviation: number): number {
  return evaluate(quantity, (other) => (other === draw ? deviation : 0));
}

function unitSigma({ distribution, clip }: Draw): number {
  if (clip !== undefined) return Math.sqrt(1 - (2 * clip * normalDensity(clip)) / (1 - 2 * normalTail(clip)));
  return distribution === 'uniform' ? 1 / Math.sqrt(3) : 1;
}

/** The second draw in one parameter is `name#2`. */
function numberRepeatedNames(variables: Variable[]): void {
  const counts = new Map<string, number>();
  for (const variable of variables) {
    const count = (counts.get(variable.name) ?? 0) + 1;
    counts.set(variable.name, count);
    if (count > 1) variable.name += `#${count}`;
  }
}

/** A pattern covers the names that it matches and all below them. */
function coverage(pattern: string): (name: string) => boolean {
  const [matches, isBelow] = [pathMatcher(pattern), pathMatcher(`${pattern}.**`)];
  return (name) => matches(name) || matches(name.replace(/#\d+$/, '')) || isBelow(name);
}
