import type { Circuit } from '../netlist/circuit';
import type { Problems } from '../netlist/problems';
import { didYouMean } from '../netlist/suggest';
import type { Token } from '../netlist/tokens';
import { operate, type Draw, type Value } from '../netlist/value';
import { formatQuantity } from '../protocol/format';
import { Annotation } from './annotation';
import type { Change } from './knobs';
import { Targets, type Target } from './targets';

export const DISTRIBUTIONS = { normal: 'sigma', uniform: 'tol', lognormal: 'sigma' } as const;

/** A draw that a `*@vary` line adds. */
export interface Declared {
  draw: Draw;
  distribution: keyof typeof DISTRIBUTIONS;
  nominal: number;
  /** Its `sigma=` or `tol=`, in the target's units. */
  width: number;
}

export interface Variation {
  circuit: Circuit;
  declared: Declared[];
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
  const first = plan(nominal, problems);
  const ofParameters = first.filter(({ target }) => !target.turn);
  const changes = new Map<string, Change[]>();
  for (const { target, change } of ofParameters)
    changes.set(target.name, [...(changes.get(target.name) ?? []), change]);
  const adjust = (name: string, value: Value): Value =>
    (changes.get(name) ?? []).reduce((v, change) => change(v), value);

  const circuit = changes.size > 0 ? reflatten(adjust) : nominal;
  const draws = new Map(first.map(({ id, declared }) => [id, declared]));
  const final = circuit === nominal ? first : plan(circuit, problems, draws);
  // Models first: a device that then takes its own copy of one must take the common draw with it.
  const isCommon = ({ target }: Step): boolean => target.name.startsWith('model:');
  for (const { target, change } of [...final.filter(isCommon), ...final.filter((step) => !isCommon(step))]) {
    target.turn?.(change);
  }
  return { circuit, declared: [...new Set(final.map(({ declared }) => declared))] };
}

interface Step {
  /** The same for steps that share a draw. */
  id: string;
  target: Target;
  declared: Declared;
  change: Change;
}

function plan(circuit: Circuit, problems: Problems, draws = new Map<string, Declared>()): Step[] {
  const targets = new Targets(circuit);
  return circuit.annotations
    .filter(({ statement }) => statement.keyword === 'vary')
    .flatMap(
      ({ statement, scope }, index) =>
        problems.attempt(() => planLine(new Annotation(statement, scope), index, targets, draws)) ?? [],
    );
}

function planLine(
  annotation: Annotation,
  index: number,
  targets: Targets,
  draws: Map<string, Declared>,
): Step[] {
  const { patterns, distribution, width, shared } = readVary(annotation);
  const seen = new Set<string>();
  const matched = patterns.flatMap((pattern) => {
    const fresh = targets.find(annotation, pattern).filter(({ name }) => !seen.has(name));
    fresh.forEach(({ name }) => seen.add(name));
    return fresh;
  });
  const sharedName = patterns.map(({ text }) => annotation.qualify(text)).join('+');

  return matched.map((target) => {
    const size = widthFor(annotation, width, distribution, target);
    const name = shared ? sharedName : target.name;
    const id = `${index} ${name}`;
    let declared = draws.get(id);
    const draw: Draw = declared?.draw ?? {
      kind: 'draw',
      distribution: distribution === 'uniform' ? 'uniform' : 'normal',
      site: { name, place: annotation.place },
    };
    const deviation = operate('*', size, draw);
    const change: Change = (value) =>
      distribution === 'lognormal'
        ? operate('*', value, operate('exp', deviation))
        : operate('+', value, deviation);
    if (!declared) {
      draw.site.value = change(Number.isNaN(target.nominal) ? 0 : target.nominal);
      draws.set(id, (declared = { draw, distribution, nominal: target.nominal, width: size }));
    }
    return { id, target, declared, change };
  });
}

interface VaryLine {
  patterns: Token[];
  distribution: Declared['distribution'];
  width: Token;
  shared: boolean;
}

function readVary(annotation: Annotation): VaryLine {
  const tokens = annotation.tokens();
  const at = tokens.findIndex(({ key, text }) => key === undefined && Object.hasOwn(DISTRIBUTIONS, text));
  if (at < 0) {
    const firstKey = tokens.findIndex(({ key }) => key !== undefined);
    const word = firstKey > 1 ? tokens[firstKey - 1] : undefined;
    const hint = didYouMean(word?.text ?? '', Object.keys(DISTRIBUTIONS));
    throw annotation.problem(
      'bad-distribution',
      `Name a distribution: "normal sigma=", "uniform tol=" or "lognormal sigma=".${hint}`,
      word,
    );
  }
  if (at === 0)
    throw annotation.problem('unknown-target', 'Name what varies, as in "*@vary r1 normal sigma=1%".');
  const distribution = tokens[at].text as Declared['distribution'];
  const wanted = DISTRIBUTIONS[distribution];
  const options = tokens.slice(at + 1);
  const width = options.find(({ key }) => key === wanted);
  const stray = options.find(
    (token) => token !== width && (token.key !== undefined || token.text !== 'shared'),
  );
  if (stray || !width) {
    const hint = didYouMean(stray?.key ?? stray?.text ?? '', [wanted, 'shared']);
    const found = stray ? `, not "${stray.key ? `${stray.key}=` : stray.text}"` : '';
    throw annotation.problem(
      'bad-option',
      `"${distribution}" takes one "${wanted}=" and may take "shared"${found}.${hint}`,
      stray ?? tokens[at],
    );
  }
  return { patterns: tokens.slice(0, at), distribution, width, shared: options.length > 1 };
}

function widthFor(
  annotation: Annotation,
  width: Token,
  distribution: Declared['distribution'],
  target: Target,
): number {
  const isPercent = width.text.endsWith('%');
  const number = annotation.number(isPercent ? { ...width, text: width.text.slice(0, -1) } : width, (name) =>
    target.size(name),
  );
  if (number <= 0)
    throw annotation.problem(
      'bad-value',
      `${width.key} must be positive, got ${formatQuantity(number)}.`,
      width,
    );
  const isRelative = isPercent || distribution === 'lognormal';
  if (
    isRelative &&
    (target.nominal === 0 || (distribution !== 'lognormal' && Number.isNaN(target.nominal)))
  ) {
    const nominal = target.nominal === 0 ? 'is 0' : 'depends on the simulation';
    const message = `The nominal value of ${target.name} ${nominal}, so it cannot vary by a fraction of it. Give an absolute ${width.key} with "normal" or "uniform".`;
    throw annotation.problem('bad-value', message, width);
  }
  if (!isPercent) return number;
  return (number / 100) * (distribution === 'lognormal' ? 1 : Math.abs(target.nominal));
}
