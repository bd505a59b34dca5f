// What can be made of an expression that we cannot parse. ngspice reads far more than we do, and gets such text as it is.
import { parseExpression, type Expression } from './expression';

/** Stands for arithmetic that only ngspice can do. Its arguments are the names and calls in it, which may hold draws. */
export const UNREAD = 'unread';

export type Span = [from: number, to: number];

/** A name, with the bracket after it if it is called. A number is matched too, so that its suffix is not taken for a name. */
export const WORD = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?[a-z]*|([a-z_][\w.#$]*)(\s*\()?/g;

export function parseLeniently(text: string, [from, to]: Span = [0, text.length]): Expression {
  const parts: Expression[] = [];
  const pattern = new RegExp(WORD);
  pattern.lastIndex = from;
  for (let match; (match = pattern.exec(text)) && match.index < to;) {
    const [word, name, isCall] = match;
    if (name && !isCall) parts.push({ kind: 'name', name, at: match.index });
    if (!isCall) continue;
    const { spans, end } = argumentsAt(text, match.index + word.length);
    pattern.lastIndex = end;
    if (!/^[vi]$/.test(name))
      parts.push({ kind: 'call', name, at: match.index, args: spans.map((span) => parsePart(text, span)) });
  }
  return { kind: 'call', name: UNREAD, args: parts };
}

/** Whether no reader could make sense of it: its brackets do not pair up, or it ends in an operator. */
export function isBroken(text: string): boolean {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  return count(/[({]/g) > count(/[)}]/g) || /[-+*/^][\s)]*[}']$/.test(text);
}

/** The arguments of the call whose bracket opens just before `start`. */
export function argumentsAt(text: string, start: number): { spans: Span[]; end: number } {
  const spans: Span[] = [];
  let [from, depth, at] = [start, 0, start];
  for (; at < text.length && (depth > 0 || text[at] !== ')'); at++) {
    if (text[at] === '(') depth++;
    if (text[at] === ')') depth--;
    if (text[at] !== ',' || depth > 0) continue;
    spans.push([from, at]);
    from = at + 1;
  }
  return { spans: [...spans, [from, at]], end: at + 1 };
}

function parsePart(text: string, [from, to]: Span): Expression {
  // The blanks keep each name at its offset.
  const parsed = parseExpression(' '.repeat(from) + text.slice(from, to));
  return parsed.kind === 'problem' ? parseLeniently(text, [from, to]) : parsed;
}
