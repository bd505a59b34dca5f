// Numbers as ngspice reads them, which passes over any letters that it does not know.
const EXPONENTS: Record<string, number> = {
  t: 12,
  g: 9,
  meg: 6,
  k: 3,
  m: -3,
  u: -6,
  n: -9,
  p: -12,
  f: -15,
};
const MIL = 25.4e-6;
const NUMBER = /(\d+\.?\d*|\.\d+)(?:e([+-]?\d+))?(meg|mil|[tgkmunpfa])?[a-z\u03a9\u2126]*/y;

export const ATTO = 1e-18;

export interface Scanned {
  /** Without any suffix `a`, which only some versions of ngspice know. */
  value: number;
  isAtto: boolean;
  end: number;
}

/** Reads the unsigned number at `start` of lower-case text, with its suffix and unit: `4.7kohm`. */
export function scanNumber(text: string, start: number): Scanned | undefined {
  NUMBER.lastIndex = start;
  const match = NUMBER.exec(text);
  if (!match) return undefined;
  const [, digits, exponent = '0', suffix = ''] = match;
  // Shifting the decimal exponent keeps 0.1u exactly 1e-7, which multiplying would not.
  const value = Number(`${digits}e${Number(exponent) + (EXPONENTS[suffix] ?? 0)}`);
  return { value: suffix === 'mil' ? value * MIL : value, isAtto: suffix === 'a', end: NUMBER.lastIndex };
}

/** A number as whole digits and an exponent, from which ngspice works out the very bits that it does from `text`. */
export function inWholeDigits(text: string): string | undefined {
  const [, whole, fraction = '', exponent = '0', suffix = ''] =
    /^([-+]?\d*)(?:\.(\d*))?(?:e([+-]?\d+))?(?!mil|[al])(meg|[tgkmunpf])?[a-z]*$/.exec(text) ?? [];
  if (whole === undefined || !/^[-+]?\d{1,15}$/.test(whole + fraction)) return undefined;
  const digits = `${whole}${fraction}e${Number(exponent) + (EXPONENTS[suffix] ?? 0) - fraction.length}`;
  return Number(digits) === parseNumber(text) ? digits : undefined;
}

/** The value of lower-case text that is one SPICE number and nothing else. */
export function parseNumber(text: string, hasAtto = (): boolean => true): number | undefined {
  const signed = text[0] === '-' || text[0] === '+';
  const number = scanNumber(text, signed ? 1 : 0);
  if (number?.end !== text.length) return undefined;
  const value = number.isAtto && hasAtto() ? number.value * ATTO : number.value;
  return text[0] === '-' ? -value : value;
}
