// From values to the lines that say them.
import type { Source, Sources } from '../../netlist/text/sources';
import { splitLines } from '../../netlist/text/statements';
import { spiceNumber } from '../../protocol/format';
import { parseNumber } from '../../protocol/numbers';
import type { LineChange } from '../../protocol/sizing';
import type { Slot } from './slots';
import type { Tune } from './tunes';

export interface Assignment extends Pick<Tune, 'targets' | 'slots'> {
  value: number;
}

const DIGITS = 12;
/** A number keeps its suffix while its digits stay within these. */
const READABLE = { least: 0.01, most: 1e4 };

/** In the order of the files and their lines. A value that the netlist has already changes nothing. */
export function changesFor(assignments: Assignment[], netlist: string, sources: Sources): LineChange[] {
  const edits = assignments
    .filter(({ targets, value }) => targets.some(({ nominal }) => nominal !== value))
    .flatMap(({ slots, value }) => slots.map((slot) => ({ ...slot, after: filled(slot, value) })));
  // Two values that are handed down through one line ask for the same edit there.
  const distinct = new Map(
    edits.map((edit) => [[edit.file, edit.line, edit.start, edit.after].join(), edit]),
  );
  const lines = new Map<string, string[]>();
  const changes = new Map<string, LineChange>();
  for (const { file, line, start, written, after } of [...distinct.values()]
    .reverse()
    .sort((a, b) => b.start - a.start)) {
    if (!lines.has(file)) lines.set(file, splitLines((sources.read(file, file === netlist) as Source).text));
    const before = lines.get(file)![line - 1];
    const text = changes.get(`${line}:${file}`)?.after ?? before;
    const changed = text.slice(0, start) + after + text.slice(start + written.length);
    changes.set(`${line}:${file}`, { file, line, before, after: changed });
  }
  return [...changes.values()].sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
}

export function withChanges(changes: LineChange[], netlist: string, sources: Sources): Sources {
  const texts = [...new Set(changes.map(({ file }) => file))].map((file): [string, string] => {
    const lines = splitLines((sources.read(file, file === netlist) as Source).text);
    for (const change of changes) if (change.file === file) lines[change.line - 1] = change.after;
    return [file, lines.join('\n')];
  });
  return sources.withTexts(new Map(texts));
}

function filled({ text, written }: Slot, value: number): string {
  return text.length === 1 ? text[0] : text.join(inStyleOf(written, value));
}

/** With the suffix and unit that the user wrote, where that reads well. */
function inStyleOf(written: string, value: number): string {
  const ending = /^[-+]?[\d.]+(?![\d.]|e[-+]?\d)(\p{L}*)$/iu.exec(written)?.[1] ?? '';
  const scale = parseNumber(`1${ending.toLowerCase().replace(/[µμ]/, 'u')}`) ?? NaN;
  const digits = Number((value / scale).toPrecision(DIGITS));
  const isReadable = digits === 0 || (Math.abs(digits) >= READABLE.least && Math.abs(digits) < READABLE.most);
  return isReadable ? `${digits}${ending}` : spiceNumber(value, DIGITS);
}
