import type { Problems } from '../../netlist/problems';
import type { Scope } from '../../netlist/values/scope';
import { splitStatements } from '../../netlist/text/statements';
import { evaluate, operate, type Value } from '../../netlist/values/value';
import type { Place } from '../../protocol/diagnostic';
import { formatQuantity } from '../../protocol/format';
import { inSigmas, type TypedNumber } from '../../protocol/typed-numbers';
import { normalTail } from '../../stats/normal';
import { Annotation, type Span } from '../../annotations/annotation';
import { sum } from '../../stats/summary';
import { readsSimulator, type Observables } from './observables';

/** Something that is measured in each sample. */
export interface Subject {
  name: string;
  place: Place;
  /** As written. */
  expression: string;
  value: Value;
  limits: Limit[];
}

/** A `*@fail` line. */
export interface Spec extends Subject {
  /** The whole condition, as written. */
  text: string;
  /** The rate to stay below. */
  max?: number;
  /** For each limit, the numbers that it is written with. */
  typed?: TypedNumber[][];
}

export interface Limit {
  /** The side of the bound on which the circuit fails. */
  side: 'below' | 'above';
  bound: Value;
  /** A value exactly on the bound fails too. */
  inclusive: boolean;
}

const FORMS = 'Write "EXPR < X", "EXPR > X" or "EXPR outside LOW HIGH".';

export function readSpecs(lines: Annotation[], observables: Observables, problems: Problems): Spec[] {
  const specs: Spec[] = [];
  lines.forEach((annotation, index) => {
    const spec = problems.attempt(() => readSpec(annotation, observables, `spec${index + 1}`));
    if (spec && specs.some(({ name }) => name === spec.name)) {
      problems.error(
        spec.place,
        'duplicate-name',
        `Another spec is named "${spec.name}". Give each its own name.`,
      );
    } else if (spec) {
      specs.push(spec);
    }
  });
  return specs;
}

/** With several specs, their joint rate must be below the strictest `max=` to pass, and above all of them together to fail. */
export function thresholdsOf(specs: Spec[]): { passBelow: number; failAbove: number } | undefined {
  const maxima = specs.map(({ max }) => max ?? Infinity);
  const passBelow = Math.min(...maxima);
  return passBelow < Infinity ? { passBelow, failAbove: sum(maxima) } : undefined;
}

/** An expression that is given from outside the netlist. Its problems stand at the netlist's first line. */
export function readMetric(expression: string, top: Scope, observables: Observables): Subject {
  const [statement] = splitStatements(top.place.file, `*@metric ${expression.replace(/\s/g, ' ')}`, false);
  const annotation = new Annotation(statement, top);
  const start = 'metric '.length;
  const value = observables.read(annotation, {
    text: statement.text.slice(start),
    start,
    end: statement.text.length,
  });
  if (!readsSimulator(value)) throw measuresNothing(annotation, expression);
  return { name: expression, place: annotation.place, expression, value, limits: [] };
}

function measuresNothing(annotation: Annotation, expression: string, span?: Span): Error {
  return annotation.problem(
    'bad-spec',
    `"${expression}" measures nothing. Use a .meas, a "let", v(node) or i(source).`,
    span,
  );
}

function readSpec(annotation: Annotation, observables: Observables, defaultName: string): Spec {
  const { text, written } = annotation.statement;
  if (annotation.scope.parent) {
    throw annotation.problem(
      'bad-annotation',
      'A spec belongs at the top level. Move it out of the subcircuit, and name nodes by their path.',
    );
  }
  const head = /^fail *(?:([^\s:?(){}<>]+) *:)? */.exec(text)!;
  const tail = / max *= */.exec(text);
  const span = (start: number, end: number): Span => {
    const content = text.slice(start, end);
    const first = start + content.length - content.trimStart().length;
    return { text: content.trim(), start: first, end: first + content.trim().length };
  };
  const condition = span(head[0].length, tail?.index ?? text.length);
  const comparison = findComparison(annotation, condition);
  const measured = span(condition.start, comparison.start);
  const rest = span(comparison.end, condition.end);
  if (!measured.text || !rest.text)
    throw annotation.problem('bad-spec', `The condition is incomplete. ${FORMS}`);

  let value = observables.read(annotation, measured);
  let expression = written.slice(measured.start, measured.end);
  let limits: Limit[];
  let bounds: Span[] = [rest];
  if (comparison.text === 'outside') {
    limits = readWindow(annotation, rest);
    bounds = annotation.tokens(rest.start, rest.end);
  } else {
    let bound = observables.read(annotation, rest);
    if (readsSimulator(bound)) {
      // Two measurements compare by their difference.
      bounds = [];
      [value, bound] = [operate('-', value, bound), 0];
      expression = `${expression} - (${written.slice(rest.start, rest.end)})`;
    }
    limits = [
      {
        side: comparison.text[0] === '<' ? 'below' : 'above',
        bound,
        inclusive: comparison.text.endsWith('='),
      },
    ];
  }
  if (!readsSimulator(value)) {
    throw measuresNothing(annotation, expression, measured);
  }
  if (limits.some(({ bound }) => !Number.isFinite(evaluate(bound)))) {
    throw annotation.problem('bad-value', `"${rest.text}" does not come to a number.`, rest);
  }
  const max = tail ? readMax(annotation, span(tail.index + tail[0].length, text.length)) : undefined;
  const name = head[1] ?? defaultName;
  const typed = bounds.map((bound) => readLimit(annotation, bound));
  return {
    name,
    text: written.slice(condition.start, condition.end),
    place: annotation.place,
    expression,
    value,
    limits,
    max,
    typed,
  };
}

/** Warns of a suffix that is likely to be misread. A run then compares it with the nominal value. */
function readLimit(annotation: Annotation, bound: Span): TypedNumber[] {
  const { typed } = annotation.numbersIn(bound);
  const likely = typed.find(({ other }) => other?.likelihood === 'likely');
  // A line in capitals has no other way to write milli.
  if (
    likely &&
    (likely.unit !== undefined || /[a-z]/.test(annotation.statement.written.slice('fail'.length)))
  )
    annotation.scope.context.problems.warn(
      annotation.problem('', '', bound).place,
      'ambiguous-suffix',
      likely.other!.advice,
    );
  return typed;
}

function findComparison(annotation: Annotation, condition: Span): Span {
  const found: Span[] = [];
  let depth = 0;
  for (const match of condition.text.matchAll(/[({[]|[)}\]]|[<>]=?|&&|\|\||\boutside\b/g)) {
    const [text] = match;
    const start = condition.start + match.index;
    if ('({['.includes(text)) depth++;
    else if (')}]'.includes(text)) depth--;
    else if (depth === 0) found.push({ text, start, end: start + text.length });
  }
  if (found.length > 1) {
    throw annotation.problem(
      'bad-spec',
      `A spec holds one comparison; give each its own *@fail line. ${FORMS}`,
      found[1],
    );
  }
  if (found.length === 0 || /[&|]/.test(found[0].text)) {
    throw annotation.problem('bad-spec', `This does not say when the circuit fails. ${FORMS}`, condition);
  }
  return found[0];
}

function readWindow(annotation: Annotation, rest: Span): Limit[] {
  const tokens = annotation.tokens(rest.start, rest.end);
  if (tokens.length !== 2 || tokens.some(({ key }) => key !== undefined)) {
    throw annotation.problem(
      'bad-spec',
      '"outside" takes two limits, low and high. Put an expression in braces.',
      rest,
    );
  }
  const [low, high] = tokens.map((token) => annotation.number(token));
  if (low >= high) {
    throw annotation.problem(
      'bad-value',
      `The low limit must be below the high one, got ${formatQuantity(low)} and ${formatQuantity(high)}.`,
      rest,
    );
  }
  return tokens.map((token, i) => ({
    side: i === 0 ? 'below' : 'above',
    bound: annotation.value(token),
    inclusive: false,
  }));
}

function readMax(annotation: Annotation, span: Span): number {
  const sigmas = inSigmas(span.text);
  const digits = sigmas === undefined ? span : { ...span, text: sigmas, end: span.start + sigmas.length };
  const number = annotation.number(digits);
  const hasUnit = annotation.numbersIn(digits).typed.some(({ unit }) => unit !== undefined);
  const max = hasUnit ? NaN : sigmas === undefined ? number : normalTail(number);
  if (!(max > 0 && max < 1)) {
    throw annotation.problem(
      'bad-value',
      `max= is a probability between 0 and 1, or a sigma as in "4.5sigma", got "${span.text}".`,
      span,
    );
  }
  return max;
}
