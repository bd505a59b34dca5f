// Where among the commands an expression over vectors is read: once they are made, and before they are tidied away.
import type { Statement } from '../../netlist/text/statements';
import { ANALYSES, OPENERS } from '../control/commands';
import { endOf } from '../control/nesting';
import { nameDefinedBy } from './observables';

/** Each makes a plot of its own from the current one. */
const TRANSFORMS = /^(linearize|fft|psd|spec|cutout)$/;
const PROBE = /\b(v(db|[mpri])?|i) *\([^()]*\)|@\S+?\]/g;
const IN_PLOT = /^([a-z]+)\d*\./;

/** The index of the command that it is read before, or their count. Undefined if no command makes what it reads. */
export function readingPlaceOf(expression: string, commands: Statement[]): number | undefined {
  const unprobed = expression.replace(PROBE, '');
  const written = unprobed.match(/(?<![\w.#])[a-z_][\w.#]*(?![\w.#]| *\()/g) ?? [];
  const names = written.map((name) => name.replace(IN_PLOT, ''));
  const made = commands.map((command) => vectorMadeBy(command)?.replace(IN_PLOT, ''));
  const isOfAnalysis = unprobed !== expression || names.some((name) => name !== 'pi' && !made.includes(name));
  const plots = [...expression.matchAll(/\b([a-z]+)\d+\./g)].map(([, kind]) => kind);
  const isQualified = plots.length > 0;

  const makes = ({ keyword }: Statement, i: number): boolean =>
    names.includes(made[i] ?? '') ||
    (keyword === 'fourier' && names.some((name) => /^(fourier|thd)\d/.test(name))) ||
    (isOfAnalysis && ANALYSES.has(keyword) && (!isQualified || keyword === 'run' || plots.includes(keyword)));
  const start = commands.findLastIndex(makes);
  if (start < 0) return undefined;
  const home = commands.slice(0, start + 1).findLast(({ keyword }) => ANALYSES.has(keyword))?.keyword;

  let left: number | undefined;
  for (let i = start + 1; i < commands.length; i++) {
    const { keyword, text } = commands[i];
    const operands = text.split(/ +/).slice(1);
    const isGone =
      (keyword === 'destroy' && (operands.length === 0 || operands.some(mayHold))) ||
      (keyword === 'unlet' && operands.some((name) => names.includes(name))) ||
      (/^(reset|remcirc|removecirc)$/.test(keyword) && expression.includes('@'));
    if (isGone) return outsideBlocks(commands, start, left ?? i);
    if (isQualified || TRANSFORMS.test(keyword)) continue;
    const target = /^(?:setplot +|set +curplot *= *)"?([^\s"]+)/.exec(text)?.[1];
    // Turning to an analysis's plot chooses whose voltages are meant.
    const returns = isOfAnalysis
      ? !/^(new|const)/.test(target ?? 'new')
      : target?.replace(/\d+$/, '') === home;
    if (target && returns && !isScratch(target, commands)) left = undefined;
    else if (target || ANALYSES.has(keyword)) left ??= i;
  }
  if (left !== undefined) return outsideBlocks(commands, start, left);
  return isOfAnalysis ? undefined : commands.length;

  function mayHold(plot: string): boolean {
    return !/^[a-z]+\d+$/.test(plot) || home === 'run' || [home, ...plots].includes(plot.replace(/\d+$/, ''));
  }
}

function vectorMadeBy(command: Statement): string | undefined {
  return nameDefinedBy(command) ?? /^compose +(\w+)/.exec(command.text)?.[1];
}

/** Whether a variable names a plot that the commands opened for results of their own. */
function isScratch(target: string, commands: Statement[]): boolean {
  const naming = commands.findLastIndex(
    ({ text }) => text.replaceAll(' ', '') === `set${target.slice(1)}=$curplot`,
  );
  const opening = commands
    .slice(0, Math.max(naming, 0))
    .findLast(({ keyword, text }) => ANALYSES.has(keyword) || /^setplot |curplot *=/.test(text));
  return target[0] === '$' && /\bnew\b/.test(opening?.text ?? '');
}

/** A loop or condition that opens after `start` may not run, so the reading comes before it. */
function outsideBlocks(commands: Statement[], start: number, place: number): number {
  const opener = commands.findIndex(
    ({ keyword }, i) => i > start && i < place && OPENERS.has(keyword) && endOf(commands, i) > place,
  );
  return opener < 0 ? place : opener;
}
