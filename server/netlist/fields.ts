import { parseNumber } from '../protocol/numbers';
import type { Field } from './circuit';
import { parseExpression, type Expression } from './values/expression';
import { parseLeniently } from './values/lenient';
import { NetlistProblem } from './problems';
import type { Use } from './values/folding';
import type { Scope } from './values/scope';
import { placeOf, type Statement } from './text/statements';
import { isBracketed, isPunctuation, type Token } from './text/tokens';
import { evaluate, isDeferred } from './values/value';
import { RANDOM_FUNCTIONS } from './values/functions';

const SOURCE_KEYWORDS = new Set(['dc', 'ac', 'off', 'on', 'uic', 'pulse', 'sin', 'pwl', 'exp', 'sffm', 'am']);

/**
 * Reads a token that may be a value. Numbers keep their spelling and words that we need not
 * understand pass through, so ngspice reads both as it would in the user's file.
 */
export function readField(statement: Statement, token: Token, scope: Scope, use: () => Use): Field {
  const { key, text, glued } = token;
  const literal = token.number ?? literalOf(token, scope);
  if (!Number.isNaN(literal)) return { key, text, glued, token, value: literal };
  // It would be kept at nominal without a word.
  if (key === undefined && /^a?(gauss|unif)$/.test(text) && /^ *\(/.test(statement.text.slice(token.end))) {
    const message = `Put the expression with "${text}" in braces, so that its draw can be found.`;
    throw new NetlistProblem(placeOf(statement, token), 'bad-expression', message);
  }
  if (!isExpression(statement, token, scope)) return verbatim(statement, token);

  const value = scope.resolve({ statement, token }, use());
  if (!isDeferred(value) && !Number.isFinite(evaluate(value))) {
    const message = `"${text.slice(0, 60)}" comes to ${evaluate(value)}${scope.path && ` in ${scope.path}`}. Check for a division by zero or the root of a negative number.`;
    scope.context.object(new NetlistProblem(placeOf(statement, token), 'bad-value', message));
  }
  return { key, glued, token, value };
}

/** A number that depends on the version of ngspice is not kept on its token. */
function literalOf(token: Token, scope: Scope): number {
  let isSettled = true;
  const hasAtto = (): boolean => {
    isSettled = false;
    return scope.context.reads('hasAtto');
  };
  const literal = parseNumber(token.text, hasAtto) ?? NaN;
  if (isSettled) token.number = literal;
  return literal;
}

export function verbatim(statement: Statement, { key, text, glued, end }: Token): Field {
  // A file name keeps its case.
  return { key, glued, text: text.includes('"') ? statement.written.slice(end - text.length, end) : text };
}

function isExpression(statement: Statement, token: Token, scope: Scope): boolean {
  const { key, text } = token;
  if (isBracketed(text)) return true;
  if (isPunctuation(token) || text[0] === '"') return false;
  if (key === undefined) return scope.defines(text) && !SOURCE_KEYWORDS.has(text);
  if (statement.keyword[0] === 'b') return true;
  const expression = parseExpression(text);
  if (expression.kind === 'problem') return usesDefinitions(parseLeniently(text), scope);
  // On a device, `w=wn` can only mean a parameter. Elsewhere `method=gear` and `cross=last` are words.
  return statement.keyword[0] !== '.' || usesDefinitions(expression, scope);
}

function usesDefinitions(expression: Expression, scope: Scope): boolean {
  if (expression.kind === 'name') return scope.defines(expression.name);
  if (expression.kind !== 'call') return false;
  if (RANDOM_FUNCTIONS.has(expression.name) || scope.findFunction(expression.name)) return true;
  return expression.args.some((argument) => usesDefinitions(argument, scope));
}
