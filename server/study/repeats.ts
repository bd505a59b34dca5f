import type { Diagnostic } from '../protocol/diagnostic';
import { formatCount } from '../protocol/format';

/** Warnings of these codes differ in their cause from line to line, so only those in the same words are one kind. */
const BY_MESSAGE = /^(foreign-dialect|shell-not-run|unknown-|unbalanced)/;

/** Each kind of warning once, at its first line, with a count and the places of the others. */
export function oncePerKind(diagnostics: Diagnostic[]): Diagnostic[] {
  const kinds = new Map<string | Diagnostic, Diagnostic[]>();
  for (const diagnostic of diagnostics) {
    const { severity, code, message, withholdsVerdict } = diagnostic;
    const cause = `${withholdsVerdict} ${code} ${BY_MESSAGE.test(code) ? message : ''}`;
    const kind = severity === 'error' ? diagnostic : cause;
    if (!kinds.get(kind)?.push(diagnostic)) kinds.set(kind, [diagnostic]);
  }
  return [...kinds.values()].map(([first, ...others]) => {
    if (others.length === 0) return first;
    const count = `${formatCount(others.length + 1)} places, of which this is the first: `;
    return { ...first, message: `In ${count}${first.message}`, others };
  });
}
