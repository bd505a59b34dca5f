import { printValue, type Deviations, type Value } from '../../netlist/values/value';
import type { Place } from '../../protocol/diagnostic';

/** Fixed text, or a value that differs between samples. */
export type Part = string | Exclude<Value, number>;

export interface DeckLine {
  parts: Part[];
  place?: Place;
}

/** A circuit as netlist text without its `.end`, with a slot for each value that varies. */
export type Deck = DeckLine[];

/** Comments around lines that ngspice must meet as an included file, because PSpice and LTspice syntax is translated only there. */
export const INCLUDED = {
  start: '* start of an included file',
  startTranslated: '* start of a file included by .incpslt',
  end: '* end of an included file',
};

const asWritten = (text: string): string => text;

export function render(deck: Deck, deviations: Deviations): string {
  let text = '';
  for (const { parts } of deck) {
    for (const part of parts)
      text += typeof part === 'string' ? part : printValue(part, deviations, asWritten);
    text += '\n';
  }
  return text;
}

export function withCommands(circuit: string, commands: string[]): string {
  return `${circuit}.control\n${commands.join('\n')}\n.endc\n.end\n`;
}

/** A netlist's text as files by name, with each stretch between `INCLUDED` in one of its own. */
export function filesOf(name: string, text: string): Map<string, string> {
  const files = new Map([[name, text]]);
  if (!text.includes(INCLUDED.end)) return files;
  const open = [{ name, lines: [] as string[] }];
  for (const line of text.split('\n')) {
    if (line === INCLUDED.start || line === INCLUDED.startTranslated) {
      const inner = `${name}.${files.size}.inc`;
      files.set(inner, '');
      open.at(-1)!.lines.push(`${line === INCLUDED.start ? '.include' : '.incpslt'} ${inner}`);
      open.push({ name: inner, lines: ['* Included'] });
    } else if (line === INCLUDED.end) {
      const closed = open.pop()!;
      files.set(closed.name, `${closed.lines.join('\n')}\n`);
    } else {
      open.at(-1)!.lines.push(line);
    }
  }
  return files.set(name, open[0].lines.join('\n'));
}
