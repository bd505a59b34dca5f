// Whether commands would do the same with only the start of each transient.
import type { Statement } from '../../netlist/text/statements';
import { ANALYSES, OPENERS } from '../../study/control/commands';
import { commandsAfterTransient } from '../../study/control/nesting';
import { parseMeasure } from '../../study/measurements/measure-syntax';
import { nameDefinedBy } from '../../study/measurements/observables';
import type { Design } from '../../study/study';
import { isAmong } from '../proved/coverage';
import { STOPPABLE } from '../proved/lists';

/** A name that is not called, with its plot if it has one. */
const NAME = /(?<![\w.#])[a-z_][\w.#]*(?![\w.#]| *\()/g;
const PROBE = /(?<![\w.])[vi] *\([^()]*\)/g;
const PLOT = /^[a-z]+\d+\.|^const\./;
const WORDS_OF_OPERATORS = /^(gt|lt|ge|le|eq|ne|and|or|not)$/;

/** What a measure itself looks at is left to the caller. */
export function areCausal(design: Design, commands: Statement[]): boolean {
  const scalars = scalarsOf(design, commands);
  const after = commandsAfterTransient(commands);
  return after.every(({ keyword, text }, i) => {
    const expanded = [...text.matchAll(/\$(?:&([\w.]+))?/g)];
    if (!expanded.every(([, name]) => name && scalars.has(name.replace(PLOT, '')))) return false;
    const rest = text.slice(keyword.length);
    if (keyword === 'meas') return measuresOwnPlot(after, i, scalars);
    if (keyword === 'let') return isCausalLet(rest, scalars);
    if (OPENERS.has(keyword)) return isScalar(rest, scalars);
    if (keyword.startsWith('alter')) return isScalar(/(?:=|^ *\S+ )([^=]*)$/.exec(rest)?.[1] ?? '@', scalars);
    return true;
  });
}

/** ngspice measures the current plot, whatever analysis the command names. */
function measuresOwnPlot(commands: Statement[], index: number, scalars: Set<string>): boolean {
  const { text } = commands[index];
  const { analysis } = parseMeasure(text) ?? {};
  if (readsOtherPlot(text, scalars)) return false;
  if (analysis === 'tran') return true;
  const last = commands
    .slice(0, index)
    .findLast(
      ({ keyword }) => ANALYSES.has(keyword) || OPENERS.has(keyword) || /^(else|end|destroy)$/.test(keyword),
    );
  return last?.keyword === analysis;
}

function isCausalLet(assignment: string, scalars: Set<string>): boolean {
  const [, name, expression] = /^ *([\w.#]+) *=(.*)$/.exec(assignment) ?? [];
  if (!name || name.replace(PLOT, '') === 'time') return false;
  if (isScalar(expression, scalars)) return true;
  const bare = expression.replace(PROBE, 'time');
  const divisors = [...bare.matchAll(/\/ *(\([^()]*\)|[\w.#]+(?![\w.#]| *\())?/g)];
  return (
    !/[[@^%"]|\*\*/.test(bare) &&
    !readsOtherPlot(expression, scalars) &&
    [...bare.matchAll(/([\w.]+) *\(/g)].every(([, called]) => isAmong(called, STOPPABLE.functions)) &&
    divisors.every(([, divisor]) => divisor && isScalar(divisor, scalars))
  );
}

/** The shorter of two waveforms is padded with its last point, which the stop moves. */
function readsOtherPlot(text: string, scalars: Set<string>): boolean {
  return [...text.matchAll(/(?<![\w.])[a-z]+\d+\.([\w.#]+)/g)].some(
    ([whole, name]) => /^(tran|all)/.test(whole) && !scalars.has(name),
  );
}

function isScalar(expression: string, scalars: Set<string>): boolean {
  return (
    !/[@"]|\b(v(db|[mpri])?|i) *\(/.test(expression) &&
    (expression.match(NAME) ?? []).every(
      (name) => WORDS_OF_OPERATORS.test(name) || scalars.has(name.replace(PLOT, '')),
    )
  );
}

/** The names that owe nothing to a waveform, other than through a measure. */
function scalarsOf({ circuit }: Design, commands: Statement[]): Set<string> {
  const constants = circuit.directives.flatMap(({ keyword, fields }) =>
    keyword === '.csparam' ? fields.flatMap(({ key }) => key ?? []) : [],
  );
  const scalars = new Set(['pi', ...constants, ...commands.flatMap((own) => nameDefinedBy(own) ?? [])]);
  for (const node of ['time', ...circuit.devices.flatMap(({ nodes }) => nodes)]) scalars.delete(node);
  const lets = commands.filter(({ keyword }) => keyword === 'let');
  for (let before = Infinity; scalars.size < before;) {
    before = scalars.size;
    for (const command of lets)
      if (!isScalar(command.text.slice(command.text.indexOf('=') + 1), scalars))
        scalars.delete(nameDefinedBy(command) ?? '');
  }
  return scalars;
}
