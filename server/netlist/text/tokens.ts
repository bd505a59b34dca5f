import type { Statement } from './statements';

/** A word, a bracketed expression, a punctuation mark, or `key=value`. */
export interface Token {
  key?: string;
  text: string;
  /** Where the token, with its key, stands in the statement's text. */
  start: number;
  end: number;
  /** No space separates it from the token before. */
  glued: boolean;
  /** Its value once that has been read, or NaN if it is not a number. A PDK's cards are read at each keystroke. */
  number?: number;
}

/** An E or G source that ngspice turns into a B source, whose expression may hold spaces. */
const HAS_EXPRESSION = /^[eg]\S* +\S+ +\S+ +(value|vol|cur) *=/;

/** IsSpice puts a subcircuit's parameters in one pair of braces. */
const BRACED_LIST = /(?<=[^=\s] +)\{( *\w+ *=(?!=)[^{}]*)\}$/;

const cache = new WeakMap<Statement, Token[]>();

/** A statement's tokens, its keyword included. They are made on demand: most of a PDK is never used. */
export function tokensOf(statement: Statement): Token[] {
  let tokens = cache.get(statement);
  if (!tokens) {
    const { kind, keyword } = statement;
    const hasList = keyword === '.subckt' || keyword[0] === 'x';
    const text = hasList ? statement.text.replace(BRACED_LIST, ' $1 ') : statement.text;
    tokens = tokenize(
      text,
      kind === 'card' && (keyword.startsWith('.para') || keyword[0] === 'b' || HAS_EXPRESSION.test(text)),
    );
    cache.set(statement, tokens);
  }
  return tokens;
}

export function isPunctuation({ key, text }: Token): boolean {
  return key === undefined && text.length === 1 && '(),='.includes(text);
}

/** Whether braces or single quotes mark the text as an expression. */
export function isBracketed(text: string): boolean {
  return text[0] === '{' || text[0] === "'";
}

/** With `looseValues`, a value may hold spaces and runs up to the next `key=`. */
export function tokenize(text: string, looseValues = false): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  for (let start = skipSpaces(text, at); start < text.length; start = skipSpaces(text, at)) {
    const glued = start === at && start > 0;
    const previous = tokens.at(-1);
    if (previous && isPunctuation(previous) && previous.text === '=' && text[start] !== '(') {
      at = Math.max(endOfValue(text, start, false), start + 1);
    } else if ('(),='.includes(text[start])) {
      at = start + 1;
    } else {
      at = endOfWord(text, start);
      const equals = skipSpaces(text, at);
      if (text[equals] === '=' && !isBracketed(text[start])) {
        const key = text.slice(start, at);
        const valueStart = skipSpaces(text, equals + 1);
        at = endOfValue(text, valueStart, looseValues);
        tokens.push({ key, text: text.slice(valueStart, at), start, end: at, glued });
        continue;
      }
    }
    tokens.push({ text: text.slice(start, at), start, end: at, glued });
  }
  return tokens;
}

const NEXT_KEY = /[\s,]+[a-z_][\w.]*(\([\w\s,]*\))?\s*=(?!=)/y;

function skipSpaces(text: string, at: number): number {
  while (text[at] === ' ') at++;
  return at;
}

function endOfWord(text: string, at: number): number {
  if (isBracketed(text[at])) return endOfGroup(text, at);
  while (at < text.length && !' (),={'.includes(text[at]))
    at = text[at] === '"' ? endOfGroup(text, at) : at + 1;
  return at;
}

function endOfValue(text: string, at: number, loose: boolean): number {
  while (at < text.length) {
    const character = text[at];
    if ('({\'"'.includes(character)) {
      at = endOfGroup(text, at);
    } else if (loose && (character === ' ' || character === ',')) {
      NEXT_KEY.lastIndex = at;
      if (NEXT_KEY.test(text)) break;
      while (text[at] === ' ' || text[at] === ',') at++;
    } else if (!loose && ' ,)'.includes(character)) {
      break;
    } else {
      at++;
    }
  }
  return at;
}

/** Past the bracket or quote that closes the one at `at`, or the end if none does. */
function endOfGroup(text: string, at: number): number {
  const opener = text[at];
  const closer = opener === '(' ? ')' : opener === '{' ? '}' : opener;
  for (let depth = 1, next = at + 1; next < text.length; next++) {
    if (text[next] === closer && --depth === 0) return next + 1;
    if (text[next] === opener && opener !== closer) depth++;
  }
  return text.length;
}
