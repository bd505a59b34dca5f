// A measurement that is the largest, least or magnitude of others has kinks, and each of those others is smooth.
// This finds them in the spec, in `.meas param` lines and in `let` commands.
import { parseExpression, printProbe, type Expression } from '../../netlist/values/expression';
import type { Statement } from '../../netlist/text/statements';
import { drawsOf, type Value } from '../../netlist/values/value';
import { depthsOf } from '../control/nesting';
import { measuresOf, nameDefinedBy } from './observables';
import { readingPlaceOf } from './reading-place';
import { quantityName } from '../sample';
import type { Subject } from './specs';
import type { Design } from '../study';

/** A quantity that is read anyway, or an expression to print just before a command, or without one at the end. */
export type Source = { reading: string } | { expression: string; before?: Statement };

/** A source may be a vector, and operations then go element by element. */
export type Formula = number | { source: number } | { name: string; args: Formula[] };

export interface Outline {
  sources: Source[];
  /** By subject; undefined for one with no kink. */
  formulas: (Formula | undefined)[];
}

const KINKS = new Set(['abs', 'max', 'min', 'vecmax', 'vecmin', 'maximum', 'minimum']);
/** These only rise or fall with each argument, so a kink inside stays one. */
const MONOTONE = new Set(['+', '-', '*', '/', 'neg', 'sqrt', 'ln', 'log10', 'exp']);
const MOST_SOURCES = 200;
const MOST_DEFINITIONS = 1000;

export function outlineParts(design: Design, subjects: Subject[]): Outline | undefined {
  const outliner = new Outliner(design);
  const formulas = subjects.map(({ value, limits }) => {
    const varies = [value, ...limits.map(({ bound }) => bound)].some((own) => drawsOf(own).length > 0);
    return varies || limits.length === 0 ? undefined : outliner.ofValue(value);
  });
  const sources: Source[] = [];
  const numbered = (draft: Draft): Formula => {
    if (typeof draft === 'number') return draft;
    if ('args' in draft) return { name: draft.name, args: draft.args.map(numbered) };
    const known = sources.findIndex((source) => isSame(source, draft));
    return { source: known < 0 ? sources.push(draft) - 1 : known };
  };
  const kept = formulas.map((draft) => (draft !== undefined && hasKink(draft) ? numbered(draft) : undefined));
  return sources.length > 0 && sources.length <= MOST_SOURCES ? { sources, formulas: kept } : undefined;
}

type Draft = number | Source | { name: string; args: Draft[] };

class Outliner {
  private readonly commands: Statement[];
  private readonly depths: number[];
  private followed = 0;

  constructor(private readonly design: Design) {
    this.commands = design.testbench.commands;
    this.depths = depthsOf(this.commands);
  }

  ofValue(value: Value): Draft {
    if (typeof value === 'number') return value;
    if (value.kind === 'draw') return NaN;
    if (value.kind === 'operation')
      return { name: value.name, args: value.args.map((arg) => this.ofValue(arg)) };
    const reading = quantityName(value);
    const defined = value.kind === 'deferred' ? this.ofDeferred(reading) : undefined;
    return defined !== undefined && hasKink(defined) ? defined : { reading };
  }

  private ofDeferred(name: string): Draft | undefined {
    const measure = measuresOf(this.design.circuit).find((own) => own.name === name);
    if (!measure) return this.ofText(name, readingPlaceOf(name, this.commands) ?? this.commands.length);
    const value = measure.directive.fields.find(({ key }) => key === 'param')?.value;
    return value === undefined || ++this.followed > MOST_DEFINITIONS ? undefined : this.ofValue(value);
  }

  /** An expression of `.control`, as it stands before the command at `place`. */
  private ofText(text: string, place: number): Draft | undefined {
    const elements: string[] = [];
    const masked = text.replace(
      /(?<![\w.@])[a-z_][\w.]*\[[\w +-]+\]/g,
      (element) => `_${elements.push(element) - 1}`,
    );
    const parsed = parseExpression(masked);
    if (parsed.kind === 'problem') return undefined;
    const draft = (expression: Expression): Draft | undefined => {
      if (expression.kind === 'number') return expression.value;
      const inner =
        expression.kind === 'name'
          ? this.ofVector(expression.name, place)
          : expression.kind === 'call' && (KINKS.has(expression.name) || MONOTONE.has(expression.name))
            ? callOf(expression.name, expression.args.map(draft))
            : undefined;
      if (inner !== undefined && hasKink(inner)) return inner;
      const printed = print(expression)?.replace(/(?<![\w.])_(\d+)\b/g, (_, i: string) =>
        elements[Number(i)].replaceAll(' ', ''),
      );
      return printed === undefined ? undefined : { expression: printed, before: this.commands[place] };
    };
    return draft(parsed);
  }

  private ofVector(name: string, place: number): Draft | undefined {
    const last = this.commands.slice(0, place).findLastIndex((command) => nameDefinedBy(command) === name);
    const text =
      last >= 0 && this.depths[last] === 0 && /^let +[^\s=[]+ *=(.*)$/.exec(this.commands[last].text)?.[1];
    return text && ++this.followed <= MOST_DEFINITIONS ? this.ofText(text, last) : undefined;
  }
}

function callOf(name: string, args: (Draft | undefined)[]): Draft | undefined {
  return args.every((arg) => arg !== undefined) ? { name, args } : undefined;
}

function hasKink(draft: Draft): boolean {
  return typeof draft === 'object' && 'args' in draft && (KINKS.has(draft.name) || draft.args.some(hasKink));
}

function isSame(a: Source, b: Source): boolean {
  return 'reading' in a
    ? 'reading' in b && a.reading === b.reading
    : 'expression' in b && a.expression === b.expression && a.before === b.before;
}

/** As one word of a command. Nothing, if it compares, since ngspice takes ">" there for a redirection. */
function print(expression: Expression): string | undefined {
  if (expression.kind === 'number') return String(expression.value);
  if (expression.kind === 'name') return expression.name.includes('$') ? undefined : expression.name;
  if (expression.kind === 'probe')
    return /^[\w.#,()@[\]]+$/.test(printProbe(expression)) ? printProbe(expression) : undefined;
  const { name } = expression;
  const args = expression.args.map(print);
  if (args.includes(undefined)) return undefined;
  if (name === 'neg') return `(0-${args[0]})`;
  if (/^\w+$/.test(name)) return `${name}(${args.join(',')})`;
  return /^([-+*/]|\*\*)$/.test(name) ? `(${args.join(name === '**' ? '^' : name)})` : undefined;
}
