import type { Circuit } from '../../netlist/circuit';
import type { Problems } from '../../netlist/problems';
import { operate, type Change, type Draw, type Value } from '../../netlist/values/value';
import {
  clipFor,
  isRelative,
  readVary,
  spreadFor,
  type Spread,
  widthFor,
  type Distribution,
  type VaryLine,
} from '../../annotations/vary-line';
import { Annotation } from '../../annotations/annotation';
import { reportOmissions, type Omission } from './passed-over';
import { Targets, type Target } from './targets';

/** A draw that a `*@vary` line adds. */
export interface Declared {
  draw: Draw;
  distribution: Distribution;
  nominal: number;
  /** The sigma, or a uniform distribution's half-width, in the target's units. */
  width: number;
  spread?: Spread;
  /** All that its line matches have it in common. */
  isShared: boolean;
}

export interface Variation {
  circuit: Circuit;
  declared: Declared[];
  /** What is done to each parameter that varies, by `param:NAME` or `PATH.NAME`. */
  parameterChanges: Map<string, Change>;
}

/**
 * Applies the `*@vary` lines. A parameter is part of everything computed from it, so where one
 * varies the circuit is flattened a second time, by `reflatten`, with the draws in place.
 */
export function applyVariation(
  nominal: Circuit,
  reflatten: (adjust: (parameter: string, value: Value) => Value) => Circuit,
  problems: Problems,
): Variation {
  const omissions: Omission[] = [];
  const first = plan(nominal, problems, new Map(), omissions);
  const ofParameters = first.filter(({ target }) => !target.turn);
  const changes = new Map<string, Change[]>();
  for (const { target, change } of ofParameters)
    changes.set(target.name, [...(changes.get(target.name) ?? []), change]);
  const adjust = (name: string, value: Value): Value =>
    (changes.get(name) ?? []).reduce((v, change) => change(v), value);

  const circuit = changes.size > 0 ? reflatten(adjust) : nominal;
  const draws = new Map(first.map(({ id, declared }) => [id, declared]));
  const final = circuit === nominal ? first : plan(circuit, problems, draws, omissions);
  reportOmissions(
    omissions,
    final.map(({ target }) => target),
    linesOf(circuit, 'hold'),
    problems,
  );
  // Models first: a device that then takes its own copy of one must take the common draw with it.
  const isCommon = ({ target }: Step): boolean => target.name.startsWith('model:');
  for (const { target, change } of [...final.filter(isCommon), ...final.filter((step) => !isCommon(step))]) {
    target.turn?.(change);
  }
  const parameterChanges = new Map(
    [...changes.keys()].map((name) => [name, (value: Value) => adjust(name, value)]),
  );
  return { circuit, declared: [...new Set(final.map(({ declared }) => declared))], parameterChanges };
}

interface Step {
  /** The same for steps that share a draw. */
  id: string;
  target: Target;
  declared: Declared;
  change: Change;
}

/** `omissions` is left with those of this circuit. */
function plan(
  circuit: Circuit,
  problems: Problems,
  draws: Map<string, Declared>,
  omissions: Omission[],
): Step[] {
  const targets = new Targets(circuit);
  omissions.length = 0;
  return linesOf(circuit, 'vary').flatMap(
    (annotation, index) =>
      problems.attempt(() => planLine(annotation, index, targets, draws, omissions)) ?? [],
  );
}

function linesOf({ annotations }: Circuit, keyword: string): Annotation[] {
  return annotations
    .filter(({ statement }) => statement.keyword === keyword)
    .map(({ statement, scope }) => new Annotation(statement, scope));
}

function planLine(
  annotation: Annotation,
  index: number,
  targets: Targets,
  draws: Map<string, Declared>,
  omissions: Omission[],
): Step[] {
  const line = readVary(annotation);
  const { patterns, distribution, width, shared } = line;
  const seen = new Set<string>();
  const matched = patterns.flatMap((pattern) => {
    const { targets: found, passedOver } = targets.find(annotation, pattern);
    omissions.push({ annotation, pattern, passedOver });
    const fresh = found.filter(({ name }) => !seen.has(name));
    fresh.forEach(({ name }) => seen.add(name));
    return fresh;
  });
  const sharedName = patterns.map(({ text }) => annotation.qualify(text)).join('+');

  return matched.map((found) => {
    const { target, through } = scaledIfUnknown(found, annotation, line);
    const size = widthFor(annotation, width, distribution, target);
    const name = shared ? sharedName : target.name;
    const id = `${index} ${name}`;
    let declared = draws.get(id);
    const draw: Draw = declared?.draw ?? {
      kind: 'draw',
      distribution: distribution === 'uniform' ? 'uniform' : 'normal',
      clip: clipFor(annotation, line, target),
      site: { name, place: annotation.place },
    };
    const change = changeBy(draw, distribution, size);
    if (!declared) {
      draw.site.value = change(Number.isNaN(target.nominal) ? 0 : target.nominal);
      const spread = spreadFor(annotation, line, target);
      draws.set(
        id,
        (declared = { draw, distribution, nominal: target.nominal, width: size, spread, isShared: shared }),
      );
    }
    return { id, target, declared, change: through(change) };
  });
}

/** A fraction of a value that only the simulator knows, as a behavioural part's, is a factor on it whose nominal is 1. */
function scaledIfUnknown(
  target: Target,
  annotation: Annotation,
  line: VaryLine,
): { target: Target; through: (change: Change) => Change } {
  const isFraction = isRelative(annotation, line, target);
  if (target.isFactor && !isFraction) {
    const message = `Only ngspice knows the value of ${target.name}, so it can vary only by a fraction. Give ${line.width.key} in percent.`;
    throw annotation.problem('bad-value', message, line.width);
  }
  if (!isFraction || !Number.isNaN(target.nominal)) return { target, through: (change) => change };
  return {
    target: { ...target, nominal: 1 },
    through: (change) => (value) => operate('*', value, change(1)),
  };
}

export function changeBy(draw: Draw, distribution: Distribution, width: number): Change {
  const deviation = operate('*', width, draw);
  return (value) =>
    distribution === 'lognormal'
      ? operate('*', value, operate('exp', deviation))
      : operate('+', value, deviation);
}
