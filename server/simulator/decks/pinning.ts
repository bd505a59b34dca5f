// Puts given draws in the place of random calls, in the user's own text. All arithmetic is left to ngspice.
import { RANDOM_FUNCTIONS } from '../../netlist/values/functions';
import { argumentsAt, WORD, type Span } from '../../netlist/values/lenient';
import type { Scope } from '../../netlist/values/scope';
import { isDeferred, type Change, type Draw, type Value } from '../../netlist/values/value';
import type { Part } from './lines';

/** What is to change in one value's text. */
export interface Pins {
  scope: Scope;
  /** By trail: see `Origin`. */
  draws: Map<string, Draw>;
  /** The change to a random `.param`, which is made wherever it is written out. */
  changeOf(name: string): Change | undefined;
}

const PINNED = 'sigmalens_';
const RANDOM_CALL = /([?!%&] *|)\b(a?gauss|a?unif|limit) *\(/gi;

/** Definitions that keep each random function at nominal, and give it a twin whose first argument is the draw. */
export function pinningFunctions(name: string): string[] {
  const { arity, relative } = RANDOM_FUNCTIONS.get(name)!;
  const formals = ['sl_n', 'sl_a', 'sl_s'].slice(0, arity).join(',');
  const spread = `${relative ? 'sl_n*' : ''}sl_a${arity === 3 ? '/sl_s' : ''}`;
  return [
    `.func ${name}(${formals}) {sl_n}`,
    `.func ${PINNED}${name}(sl_z,${formals}) {sl_n+sl_z*${spread}}`,
  ];
}

/** A value's text with its draws in place. */
export function pinned(text: string, pins: Pins): Part[] {
  const leads = (trail: string): boolean => [...pins.draws.keys()].some((to) => to.startsWith(`${trail}/`));
  type Arguments = Map<string, (trail: string) => Part[]>;

  const write = (source: string, [from, to]: Span, trail: string, args?: Arguments): Part[] => {
    const parts: Part[] = [];
    const whole = (body: string, at: string, given?: Arguments): Part[] =>
      write(unbraced(body), [0, body.length], at, given);
    const pattern = new RegExp(WORD);
    let done = (pattern.lastIndex = from);
    for (let match; (match = pattern.exec(source)) && match.index < to;) {
      const [word, name, isCall] = match;
      const here = `${trail}/${match.index}`;
      const replace = (end: number, ...replacement: Part[]): void => {
        parts.push(source.slice(done, match.index), ...replacement);
        done = pattern.lastIndex = end;
      };
      const after = match.index + word.length;
      if (!name) continue;
      if (!isCall) {
        const argument = args?.get(name);
        const random = argument || !leads(here) ? undefined : pins.scope.definitionOf(name);
        if (argument) replace(after, '(', ...argument(here), ')');
        if (random) replace(after, '(', ...changed(whole(random.token.text, here), pins.changeOf(name)), ')');
        continue;
      }
      const { spans, end } = argumentsAt(source, after);
      const argument = (i: number, at: string): Part[] => write(source, spans[i], at, args);
      const macro = pins.scope.findFunction(name);
      const draw = pins.draws.get(here);
      if (/^[vi]$/.test(name)) {
        pattern.lastIndex = end;
      } else if (macro && leads(here)) {
        const given: Arguments = new Map(macro.formals.map((formal, i) => [formal, (at) => argument(i, at)]));
        replace(end, '(', ...whole(macro.token.text, here, given), ')');
      } else if (draw) {
        replace(
          end,
          `(${PINNED}${name}((`,
          draw,
          ')',
          ...spans.flatMap((_, i) => [',', ...argument(i, trail)]),
          '))',
        );
      } else if (!macro && RANDOM_FUNCTIONS.has(name) && (name !== 'limit' || spans.length === 2)) {
        // Left as a call, it would make ngspice treat the parameter that now holds it as a random one.
        replace(end, '(', ...argument(0, trail), ')');
      }
    }
    return [...parts, source.slice(done, to)];
  };
  return write(text, [0, text.length], '');
}

/** An expression's text with a change of `*@vary` around it. */
export function changed(expression: Part[], change: Change | undefined): Part[] {
  const print = (value: Value): Part[] => {
    if (typeof value === 'number') return [`(${value})`];
    if (!isDeferred(value)) return ['(', value, ')'];
    if (value.kind !== 'operation') return ['(', ...expression, ')'];
    return ['(', ...print(value.args[0]), value.name, ...print(value.args[1]), ')'];
  };
  return change ? print(change({ kind: 'deferred', name: '' })) : expression;
}

/** As ngspice takes the body of a function: braces and quotes only mark it as an expression. Offsets stay. */
export function unbraced(text: string): string {
  return text.replace(/[{}']/g, ' ');
}

/** ngspice keeps the capitals on a line that starts like a command, as that of a capacitor "Cd" does, and then passes by our `.func`s. */
export function withLowerCaseCalls(text: string): string {
  return text.replace(RANDOM_CALL, (call) => call.toLowerCase());
}

/**
 * Text in which our `.func`s reach every random call. ngspice takes `gauss(a, b)` to be `a`, but would not let a
 * `.func` be called so, and it reads a "?" before a function's name as part of it.
 */
export function withinReachOfPins(text: string): string {
  for (const { 0: opening, 1: before, 2: name, index } of text.matchAll(RANDOM_CALL)) {
    const { spans, end } = argumentsAt(text, index + opening.length);
    const start = index + before.length;
    if (end > text.length) break;
    if (before)
      return withinReachOfPins(`${text.slice(0, start)}(${text.slice(start, end)})${text.slice(end)}`);
    if (spans.length === 2 && /gauss/i.test(name))
      return withinReachOfPins(`${text.slice(0, spans[1][0])}0,1)${text.slice(end)}`);
  }
  return text;
}
