// The code printed on resistors, capacitors and inductors, in which the multiplier stands for the point: 4k7, 2u2, R47.
import { parseNumber } from '../protocol/numbers';

const CODE = /^([-+]?\d*)(meg|[tgkmunpfrl])(\d*)([a-z\u03a9\u2126]*)$/;
/** ngspice scans what follows a resistor's R as an integer of C, so it gives up on 4R08 and on 4R7ohm. */
const AFTER_R = /^(0[0-7]*|[1-9]\d*)$/;

/**
 * What ngspice makes of the value of an R, C or L, if that is written in the code. Unless it reads as LTspice does,
 * it drops the digits after the letter.
 */
export function rkmValue(text: string, letter: string, asLtspice: boolean): number | undefined {
  const [, whole, multiplier, fraction, unit] = CODE.exec(text) ?? [];
  if (!multiplier || (!fraction && !(asLtspice && multiplier === 'l'))) return undefined;
  if (!asLtspice) return parseNumber(whole + multiplier);
  if (!/\d/.test(whole) && multiplier !== 'r') return undefined;
  if (letter === 'r' && (multiplier === 'f' || (multiplier === 'r' && !AFTER_R.test(fraction + unit))))
    return undefined;
  return parseNumber(`${whole}.${fraction}${multiplier === 'l' ? 'm' : multiplier}`);
}
