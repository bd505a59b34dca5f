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
const NUMBER = /(\d+\.?\d*|\.\d+)(?:e([+-]?\d+))?(meg|mil|[tgkmunpf])?[a-z\u03a9\u2126]*/y;

/** Reads the unsigned number at `start` of lower-case text, with its suffix and unit: `4.7kohm`. */
export function scanNumber(text: string, start: number): { value: number; end: number } | undefined {
  NUMBER.lastIndex = start;
  const match = NUMBER.exec(text);
  if (!match) return undefined;
  const [, digits, exponent = '0', suffix = ''] = match;
  // Shifting the decimal exponent keeps 0.1u exactly 1e-7, which multiplying would not.
  const value = Number(`${digits}e${Number(exponent) + (EXPONENTS[suffix] ?? 0)}`);
  return { value: suffix === 'mil' ? value * MIL : value, end: NUMBER.lastIndex };
}

/** The value of lower-case text that is one SPICE number and nothing else. */
export function parseNumber(text: string): number | undefined {
  const signed = text[0] === '-' || text[0] === '+';
  const number = scanNumber(text, signed ? 1 : 0);
  if (number?.end !== text.length) return undefined;
  return text[0] === '-' ? -number.value : number.value;
}
