// The numbers in an annotation's expression. ngspice's grammar would read 25ppm as 25p, and % as a remainder.
import type { Scope } from '../netlist/values/scope';
import { PER_DEGREE, readTyped, UnclearNumber, type TypedNumber } from '../protocol/typed-numbers';

export interface Numbers {
  /** The expression in lower case, with each number as plain digits. */
  plain: string;
  /** With those of the parameters that it names. */
  typed: TypedNumber[];
  /** The `%`, `ppm` or `ppb` that all of it is counted in, as in `5%` and `{2*k}%`. */
  whole?: TypedNumber;
}

const DIGITS = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
/** Before a number, a name or a bracket, `%` is a remainder. */
const SHARE = String.raw`(?:%(?! *[\w.({])|(?:ppm|ppb|pct|percent)s?\b)(?:/(?:k|°?c|degc|deg|℃)(?![\w(]))?`;
/** A probe, a name, or a number with all that clings to it. */
const TERM = new RegExp(
  String.raw`\b[vi] *\([^()]*\)|@[^\s[\]]+\[\w+\]|([a-z_][\w.#$]*)|(${DIGITS}(?: *${SHARE}|[\p{L}\d_°℃]*))`,
  'giu',
);
const LAST_SHARE = new RegExp(String.raw`^(.*?(?:[\d\s)}']|.(?=%))) *(${SHARE})$`, 'iu');
const ONE_NUMBER = new RegExp(`^[-+]?${DIGITS} *$`, 'i');

/** Throws `UnclearNumber`. */
export function readNumbers(text: string, scope: Scope): Numbers {
  if (/±|\+\/-/.test(text) || /\+- *[\d.]/.test(outsideBrackets(text)))
    throw new UnclearNumber(
      `"${text}" goes both ways, and one number is wanted here. Write each end, as in "outside -5m 5m" or "temp=-40,125".`,
    );
  const bare = text.replace(/^\{([^{}]*)\}$/, '$1').trim();
  const [, counted, unit] = LAST_SHARE.exec(bare) ?? [];
  // In `1+5%` the sign belongs to the last term, and in `1/5%` to the divisor.
  const isOfAll =
    counted &&
    !ONE_NUMBER.test(counted) &&
    !/.[-+?^]|\*\*|\/ *[\d.]+ *$/.test(outsideBrackets(counted).replace(/\de[-+]/gi, ''));
  if (isOfAll && (bare === text || !/[\d.] *$/.test(counted))) {
    const { plain, typed } = readNumbers(counted.trim(), scope);
    const whole = { ...share(`1${unit}`, scope), text };
    return { plain: `(${plain})/${whole.parts}`, typed: [...typed, whole], whole };
  }
  if (/[a-z)}] *% *[-+]/i.test(text))
    throw new UnclearNumber(`In "${text}", % could be percent or a remainder. Divide by 100 instead.`);

  const typed: TypedNumber[] = [];
  const seen = new Set<string>();
  const plain = text.replace(TERM, (term, name?: string, digits?: string) => {
    if (name) typed.push(...numbersBehind(name.toLowerCase(), scope, seen));
    if (!digits) return term;
    const number = share(digits, scope);
    typed.push(number);
    return Number.isFinite(number.value) ? String(number.value) : term;
  });
  const whole = counted && ONE_NUMBER.test(counted) ? typed[0] : undefined;
  return { plain: plain.replace(/[A-Z]/g, (letter) => letter.toLowerCase()), typed, whole };
}

function share(text: string, scope: Scope): TypedNumber {
  const divisor = PER_DEGREE.exec(text.toLowerCase())?.[1];
  if (divisor && scope.defines(divisor))
    throw new UnclearNumber(
      `In "${text}", ${divisor} could be degrees or the .param of that name. Leave the degrees out, or put the number in brackets.`,
    );
  return readTyped(text)!;
}

/** A `.param` is ngspice's to read, so a unit that it would drop there is refused. */
function numbersBehind(name: string, scope: Scope, seen: Set<string>): TypedNumber[] {
  const definition = seen.has(name) ? undefined : scope.definitionOf(name);
  if (!definition) return [];
  seen.add(name);
  const { statement, token } = definition;
  const written = statement.written.slice(token.end - token.text.length, token.end);
  return [...written.matchAll(TERM)].flatMap(([, inner, digits]) => {
    if (inner) return numbersBehind(inner.toLowerCase(), scope, seen);
    if (/\d(ppm|ppb|pct|percent)/i.test(digits ?? ''))
      throw new UnclearNumber(
        `"${name}" is defined with "${digits}", which ngspice reads as pico. Write a plain number there, as in 25e-6 for 25ppm.`,
      );
    return /^[\d.]+m(hz|ohms?)?$/i.test(digits ?? '') ? [readTyped(digits)!] : [];
  });
}

function outsideBrackets(text: string): string {
  const outer = text.replace(/\([^()]*\)|\{[^{}]*\}|'[^']*'/g, '_');
  return outer === text ? text : outsideBrackets(outer);
}
