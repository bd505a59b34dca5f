// Numbers as people type them in annotations and options. Every letter is understood, or the number is refused.
import { formatQuantity } from './format';
import { ATTO, parseNumber } from './numbers';

export interface TypedNumber {
  text: string;
  value: number;
  unit?: string;
  /** For `%`, `ppm` and `ppb`: how many make a whole. */
  parts?: number;
  /** As in `25ppm/K`. */
  isPerDegree?: boolean;
  /** What else its suffix may be meant as. */
  other?: {
    factor: number;
    /** By the spelling alone. */
    likelihood: 'possible' | 'likely' | 'plain';
    advice: string;
  };
}

/** Its message says what is unclear, and what to write. */
export class UnclearNumber extends Error {}

const PARTS: [pattern: RegExp, parts: number][] = [
  [/^(%|pct|percent)$/, 100],
  [/^ppms?$/, 1e6],
  [/^ppbs?$/, 1e9],
];
const UNITS: [pattern: RegExp, unit: string][] = [
  [/^(v(rms|pp|pk|p|dc|ac)?|volts?)$/, 'V'],
  [/^(a(rms|pp|pk|dc)?|amps?|amperes?)$/, 'A'],
  [/^(ohms?|ω|r)$/, 'Ω'],
  [/^(f|farads?)$/, 'F'],
  [/^(h|henry)$/, 'H'],
  [/^(hz|hertz)$/, 'Hz'],
  [/^(s|secs?|seconds?)$/, 's'],
  [/^(w|watts?)$/, 'W'],
  [/^m$/, 'm'],
  [/^j$/, 'J'],
  [/^c$/, 'C'],
  [/^(°c|degc|℃)$/, '°C'],
  [/^(°|deg|degrees?)$/, '°'],
  [/^rad$/, 'rad'],
  [/^db(m|v|c|fs)?$/, 'dB'],
  [/^(lsb|bits?)$/, 'bit'],
];
const TAKES_NO_MULTIPLIER = ['dB', '°C', 'bit'];

const DIGITS = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *(.*)$/;
/** The multiplier, or R or V, in the place of the point: 4k7, 1R5, 3V3. */
const LETTER_FOR_POINT = /^([-+]?\d+)(meg|[tgkmunpfrv])(\d+)(\D*)$/;
export const PER_DEGREE = /\/(k|°?c|degc|deg|℃)$/;

/** Undefined if the text does not start with a number. Throws `UnclearNumber`. */
export function readTyped(written: string): TypedNumber | undefined {
  const cased = written.replace(/[µμ]/g, 'u');
  const text = cased.toLowerCase();
  const [, digits, ending] = DIGITS.exec(text.replace(LETTER_FOR_POINT, '$1.$3$2$4')) ?? [];
  if (!digits) return undefined;
  const share = ending.replace(PER_DEGREE, '');
  const parts = PARTS.find(([pattern]) => pattern.test(share))?.[1];
  if (parts) return { text: written, value: Number(digits) / parts, parts, isPerDegree: share !== ending };

  const letters = cased.replace(/^[-+]?[\d.]*(e[-+]?\d+)?|\d/gi, '').trim();
  // Alone, F and a are multipliers as in SPICE, and A is amperes.
  const whole = /^[mf]$/.test(ending) || letters === 'a' ? undefined : unitNamed(ending);
  const multiplier = whole ? '' : (/^(meg|mil|[tgkmunpfa])/.exec(ending)?.[0] ?? '');
  const rest = ending.slice(multiplier.length);
  const unit = unitNamed(rest);
  if ((rest && !unit) || (multiplier && unit && (multiplier === 'mil' || TAKES_NO_MULTIPLIER.includes(unit))))
    throw new UnclearNumber(`"${written}" ${whyUnknown(ending, digits)}`);
  const value = parseNumber(digits + multiplier)!;
  return { text: written, value, unit, other: otherReading(written, digits, letters, multiplier, unit) };
}

/** What stands before `sigma` in lower-case text that ends so. */
export function inSigmas(text: string): string | undefined {
  return /^(.+?) *(sigmas?|σ)$/.exec(text)?.[1];
}

/** How near to a nominal value the other reading must come to be the one that was meant, as a factor. */
const NEAR = { possible: 30, likely: 1e3, plain: 1e3 };
/** No one means a deviation that is a smaller share of its nominal value, or a larger multiple. */
const DEVIATION = { least: 1e-9, most: 1e6 };

/**
 * What to say if a number's other reading is plainly the one that was meant, going by a nominal value.
 * `value` is that of the expression in which it stands.
 */
export function doubtOf(
  { other }: TypedNumber,
  value: number,
  nominal: number,
  role: 'limit' | 'setting' | 'deviation',
): string | undefined {
  if (!other) return undefined;
  const [asRead, otherwise] = [value, value * other.factor].map((number) => Math.abs(number / nominal));
  if (role === 'deviation') {
    // Nothing tells an attoampere from an ampere on a source of 0 A.
    if (nominal === 0) return other.factor === 1 / ATTO ? other.advice : undefined;
    const least = other.likelihood === 'possible' ? DEVIATION.least : 1e3 * DEVIATION.least;
    return (asRead < least || asRead > DEVIATION.most) && otherwise < 2 && otherwise > 1e-6
      ? other.advice
      : undefined;
  }
  // A corner may well short a megohm with 1m.
  if (role === 'setting' && other.likelihood === 'possible' && other.factor === 1e9) return undefined;
  const near = NEAR[other.likelihood];
  return otherwise < near && otherwise > 1 / near ? other.advice : undefined;
}

function unitNamed(letters: string): string | undefined {
  return UNITS.find(([pattern]) => pattern.test(letters))?.[1];
}

function whyUnknown(ending: string, digits: string): string {
  if (inSigmas(`1${ending}`)) return 'counts sigmas, which only max= and clip= do. Write the value itself.';
  if (ending === 'x')
    return `is a million to HSPICE, and ${digits} to ngspice. Write ${digits}Meg or ${digits}.`;
  return `ends in "${ending}", which is no multiplier or unit known here. Write a plain number, or one with T, G, Meg, k, m, u, n, p, f, % or ppm.`;
}

function otherReading(
  written: string,
  digits: string,
  letters: string,
  multiplier: string,
  unit: string | undefined,
): TypedNumber['other'] {
  const read = (as: string, meant: string): string => `"${written}" is read as ${as}. ${meant}`;
  if (multiplier === 'm') {
    const isCapital = letters[0] === 'M';
    const isOftenMega = unit === undefined || unit === 'Hz' || unit === 'Ω';
    const isSpeltAsMega = isCapital && isOftenMega && /[a-z\u03a9\u2126]/.test(letters);
    const isLikely = isCapital ? isOftenMega : letters === 'mhz';
    const advice = read(
      `${formatQuantity(Number(digits) / 1e3)}, because to SPICE both M and m are milli`,
      `Write ${digits}Meg for mega, or ${digits}e-3 for milli.`,
    );
    return { factor: 1e9, likelihood: isSpeltAsMega ? 'plain' : isLikely ? 'likely' : 'possible', advice };
  }
  const possibly = (factor: number, advice: string): TypedNumber['other'] => ({
    factor,
    likelihood: 'possible',
    advice,
  });
  if (multiplier === 'f' && !unit)
    return possibly(1e15, read('femto', `Write ${digits} for farads, or ${digits}fF for femtofarads.`));
  if (multiplier === 'a' && !unit)
    return possibly(1 / ATTO, read('atto', `Write ${digits} for amperes, or ${digits}e-18 for atto.`));
  if (letters === 'A')
    return possibly(
      ATTO,
      read('amperes', `Write ${digits}e-18 for atto. In a netlist, ngspice from 40 on takes A for atto.`),
    );
  return undefined;
}
