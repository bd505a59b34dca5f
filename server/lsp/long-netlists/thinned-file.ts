// A file with most of its device lines blank. Those that stay are a few of each form, those that are new, and those
// that are asked for, so reading it says of an edit what reading the whole file would, at the same places.
import { pathMatcher } from '../../annotations/glob';
import type { Source } from '../../netlist/text/sources';
import { splitLines, type Statement } from '../../netlist/text/statements';
import { tokensOf } from '../../netlist/text/tokens';
import { isDeviceLine } from '../documents/statements-at';

/** The lines of one statement share it. */
interface Mark {
  isShown: boolean;
}

/** Two, since some warnings are about a second use. */
const SHOWN_OF_FORM = 2;
/** A name may stand in several subcircuits, and an edit may take one of a node's lines away. */
const SHOWN_OF_WORD = 3;
const SHOWN_OF_PATTERN = 20;
const NUMBER = /(?<![\w.])[\d.]+(e[-+]?\d+)?[a-z]*/g;
/** A continuation, or what may stand between two. */
const WITHIN_STATEMENT = /^\s*([+*]|$)/;

export class ThinnedFile {
  private whole: string;
  private lines: string[];
  /** By line; none for one that is always shown. */
  private marks: (Mark | undefined)[];
  /** By the name of a device or a node. */
  private readonly mentions = new Map<string, Mark[]>();
  private readonly sought = new Set<string>();
  private thinned?: string;

  constructor({ text, statements }: Source) {
    this.whole = text;
    this.lines = splitLines(text);
    this.marks = this.lines.map(() => undefined);
    const counts = new Map<string, number>();
    let block = 0;
    for (const statement of statements) {
      if (/^\.(subckt|ends|if|else|endif|lib|endl)/.test(statement.keyword)) block++;
      if (!isDeviceLine(statement)) continue;
      const form = `${block} ${formOf(statement)}`;
      const count = counts.get(form) ?? 0;
      counts.set(form, count + 1);
      if (count >= SHOWN_OF_FORM) this.hide(statement);
    }
  }

  get text(): string {
    return (this.thinned ??= this.lines
      .map((line, i) => (this.marks[i]?.isShown === false ? '' : line))
      .join('\n'));
  }

  /** Takes the file's new text, and gives the lines that differ. */
  update(text: string): string[] {
    if (text === this.whole) return [];
    const [before, after] = [this.lines, splitLines(text)];
    const most = Math.min(before.length, after.length);
    let [head, tail] = [0, 0];
    while (head < most && before[head] === after[head]) head++;
    while (head + tail < most && before.at(-1 - tail) === after.at(-1 - tail)) tail++;

    // A line may have joined the statement above it, or left it.
    let above = head - 1;
    while (above > 0 && WITHIN_STATEMENT.test(before[above])) above--;
    for (let line = above; line <= before.length - tail; line++) this.showLine(line + 1);
    const changed = after.slice(head, after.length - tail);
    this.marks = [
      ...this.marks.slice(0, head),
      ...changed.map(() => undefined),
      ...this.marks.slice(before.length - tail),
    ];
    [this.whole, this.lines, this.thinned] = [text, after, undefined];
    return changed;
  }

  showLine(line: number): void {
    const mark = this.marks[line - 1];
    if (mark) this.show([mark]);
  }

  /** Shows lines with this name, or with some that match it as a glob. */
  showName(name: string): void {
    const [start] = name.split(/[*?]/);
    if (start === name) return this.show(this.mentions.get(name) ?? []);
    if (this.sought.size === this.sought.add(name).size) return;
    const matches = pathMatcher(name);
    let left = SHOWN_OF_PATTERN;
    for (const word of this.mentions.keys()) {
      if (!word.startsWith(start) || !matches(word)) continue;
      this.show(this.mentions.get(word)!.slice(0, 1));
      if (--left === 0) return;
    }
  }

  private show(marks: Mark[]): void {
    for (const mark of marks) if (!mark.isShown) [mark.isShown, this.thinned] = [true, undefined];
  }

  private hide(statement: Statement): void {
    const mark = { isShown: false };
    for (let i = 1; i < statement.pieces.length; i += 3) this.marks[statement.pieces[i] - 1] = mark;
    for (const { key, text } of tokensOf(statement)) {
      if (key !== undefined || /^[{']|\./.test(text[0])) continue;
      const marks = this.mentions.get(text);
      if (!marks) this.mentions.set(text, [mark]);
      else if (marks.length < SHOWN_OF_WORD) marks.push(mark);
    }
  }
}

/** All of a line but its name, its nodes and its numbers. */
function formOf(statement: Statement): string {
  const tokens = tokensOf(statement);
  const words = tokens.filter(({ key }) => key === undefined);
  const letter = statement.keyword[0];
  // A passive part has two nodes, and in most others the model follows them.
  const named = 'rcl'.includes(letter) ? words.slice(3) : words.slice(-1);
  const keyed = tokens.flatMap(({ key, text }) => (key === undefined ? [] : `${key}=${text}`));
  return [letter, ...named.map(({ text }) => text), ...keyed].join(' ').replace(NUMBER, '#');
}
