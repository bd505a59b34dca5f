// Remedies in words, the same on the command line and in the panel.
import { formatCount, formatPercent, formatQuantity } from './format';
import type { Remedy } from './guidance';

const MOST_NAMED = 4;

export function describeAssumptions(remedies: Remedy[]): string {
  return remedies.length > 0 && remedies.every(({ lever }) => lever !== 'area')
    ? 'This assumes that any clip= changes in proportion, and that no other way to fail takes over.'
    : 'This assumes that sigma falls with the root of area, that nominal behaviour stays as it is, and that no other way to fail takes over. Sizing simulates the real change.';
}

export function describeGroup({ devices, isCombination }: Remedy): string {
  const named = devices.length > MOST_NAMED ? devices.slice(0, MOST_NAMED - 1) : devices.slice(0, -1);
  const last =
    devices.length > MOST_NAMED ? `${formatCount(devices.length - named.length)} more` : devices.at(-1)!;
  const names = named.length > 0 ? `${named.join(', ')} and ${last}` : last;
  return isCombination ? `${names} together` : names;
}

/** "2.3 times the area", "tol=0.52% in place of 1%", or that there is no such change. */
export function describeNeed({ needed, lever, tolerance }: Remedy): string {
  if ('refused' in needed) return needed.floor === undefined ? 'cannot tell' : 'not enough alone';
  const about = needed.isSimulated ? '' : 'about ';
  if (lever === 'area') return `${about}${formatCount(toTwoDigits(needed.area, Math.ceil))} times the area`;
  if (!tolerance)
    return `${about}${toTwoDigits(needed.sigma, Math.floor)} times the ${lever === 'global' ? 'sigma, which no size sets' : 'tolerance'}`;
  const shown = (value: number): string =>
    tolerance.isRelative ? formatPercent(value) : formatQuantity(value, 2);
  return `${about}${tolerance.key}=${shown(toTwoDigits(tolerance.value * needed.sigma, Math.floor))} in place of ${shown(tolerance.value)}`;
}

/** Rounded to the side that still meets the target. */
function toTwoDigits(value: number, round: (value: number) => number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number((unit * round(Number((value / unit).toPrecision(9)))).toPrecision(2));
}
