// What of a testbench the wanted quantities can depend on. Whatever is in doubt counts as needed.
import type { Statement } from '../../netlist/text/statements';
import { parseNumber } from '../../protocol/numbers';
import { ANALYSES, OPENERS } from './commands';
import { endOf } from './nesting';
import { measuresOf, nameDefinedBy, type Measure } from '../measurements/observables';
import { analysisOf } from '../measurements/printed';
import type { Quantity } from '../sample';
import type { Design } from '../study';

export interface Needs {
  commands: Statement[];
  measures: Measure[];
  /** Expressions that ngspice evaluates once all commands have run. */
  printed: string[];
  /** Whether an analysis that a dot line asks for is needed, by its name without the dot. */
  isWanted(analysis: string): boolean;
}

/** They go on with an analysis, or run those of the dot lines. */
const UNNAMED_ANALYSES = /^(run|resume|step)$/;

export function needsOf({ circuit, testbench }: Design, quantities: Quantity[]): Needs {
  const all = measuresOf(circuit);
  const names = quantities.flatMap((quantity) => (quantity.kind === 'deferred' ? [quantity.name] : []));
  const printed = printedAmong(quantities, all, testbench.commands);
  const readsLastPlot = printed.some((text) => analysisOf(text) === undefined);

  const mentioned = new Set<string>();
  const mention = (text: string): void => {
    for (const word of text.match(/\w+/g) ?? []) {
      if (mentioned.has(word)) continue;
      mentioned.add(word);
      for (const { name, directive } of all) if (name === word) mention(directive.statement.text);
    }
  };
  names.forEach(mention);
  const isMentioned = (name: string): boolean => name.match(/\w+/g)!.some((word) => mentioned.has(word));
  const measures = (): Measure[] => all.filter(({ name }) => names.includes(name) || mentioned.has(name));
  const isNamed = (analysis: string): boolean =>
    (analysis === 'op' && quantities.some(({ kind }) => kind === 'probe')) ||
    measures().some((measure) => measure.analysis === analysis) ||
    printed.some((text) => analysisOf(text) === analysis) ||
    [...mentioned].some((word) => word !== analysis && word.replace(/\d+$/, '') === analysis);
  const isIdle = (command: Statement): boolean => {
    const name = nameDefinedBy(command);
    if (name) return !isMentioned(name);
    if (command.keyword === 'fourier') return ![...mentioned].some((word) => /^(fourier|thd)/.test(word));
    return OPENERS.has(command.keyword) || /^(else|end)$/.test(command.keyword);
  };

  const kept: Statement[][] = [];
  let isRead = readsLastPlot;
  for (const block of blocksOf(testbench.commands).reverse()) {
    const [{ keyword }] = block;
    if (ANALYSES.has(keyword)) {
      const isNeeded = isRead || UNNAMED_ANALYSES.test(keyword) || isNamed(keyword);
      isRead = isNeeded && (/^(resume|step)$/.test(keyword) || block[0].text.includes('$'));
      if (!isNeeded) continue;
    } else if (block.every(isIdle)) continue;
    else isRead ||= block.some(mayReadPlot);
    kept.unshift(block);
    for (const { text } of block) mention(text);
  }
  return {
    commands: kept.flat(),
    measures: measures(),
    printed,
    isWanted: (analysis) => readsLastPlot || printed.some(isTransform) || isNamed(analysis),
  };
}

/** The quantities that no measure or command defines, which are expressions for ngspice to evaluate. */
export function printedAmong(quantities: Quantity[], measures: Measure[], commands: Statement[]): string[] {
  const defined = new Set([...measures.map(({ name }) => name), ...commands.map(nameDefinedBy)]);
  return quantities.flatMap((quantity) =>
    quantity.kind === 'deferred' && !defined.has(quantity.name) ? [quantity.name] : [],
  );
}

/** Each loop or condition whole, and each other command alone. */
function blocksOf(commands: Statement[]): Statement[][] {
  const blocks: Statement[][] = [];
  for (let start = 0; start < commands.length; start += blocks.at(-1)!.length)
    blocks.push(
      commands.slice(start, 1 + (OPENERS.has(commands[start].keyword) ? endOf(commands, start) : start)),
    );
  return blocks;
}

export function mayReadPlot({ keyword, text }: Statement): boolean {
  if (text.includes('$')) return true;
  if (keyword.startsWith('alter')) return parseNumber(text.split(/[ =]+/).at(-1)!) === undefined;
  return !/^(reset|opt\w+|save|set|setcs|unset|unlet|destroy|define)$/.test(keyword);
}

function isTransform(text: string): boolean {
  return analysisOf(text) === 'fourier';
}
