// How numbers read, the same on the command line, in the editor and in the panel.

/** How far a run is. `expected` is what it is likely to take in all. */
export interface Count {
  simulations: number;
  maxSimulations: number;
  expected?: number;
  secondsLeft?: number;
}

const PREFIXES = ['f', 'p', 'n', 'µ', 'm', '', 'k', 'M', 'G', 'T'];
const LARGE_NUMBERS: [size: number, word: string][] = [
  [1e12, 'trillion'],
  [1e9, 'billion'],
  [1e6, 'million'],
];

/** 0.25, 0.0123, 1.96e-7. */
export function formatProbability(probability: number): string {
  if (probability === 0) return '0';
  return probability >= 0.01 ? String(round(probability, 3)) : probability.toExponential(2);
}

/** "1 in 5.1 million". */
export function formatOdds(probability: number): string {
  const count = round(1 / probability, 2);
  if (count >= 1e15) return `1 in ${count.toExponential(1).replace('+', '')}`;
  const large = LARGE_NUMBERS.find(([size]) => count >= size);
  return `1 in ${large ? `${round(count / large[0], 2)} ${large[1]}` : formatCount(count)}`;
}

export function formatSigma(sigma: number): string {
  return `${sigma.toFixed(2)}σ`;
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

/** 0.097 as "9.7%". */
export function formatPercent(fraction: number): string {
  return `${round(100 * fraction, fraction >= 1 ? 3 : 2)}%`;
}

/** A physical value with its SI prefix: 25.3m, 10k. */
export function formatQuantity(value: number, digits = 3): string {
  const rounded = round(value, digits);
  if (rounded === 0 || !Number.isFinite(rounded)) return String(rounded);
  const step = Math.floor(Math.log10(Math.abs(rounded)) / 3 + 1e-9);
  const prefix = PREFIXES[step + PREFIXES.indexOf('')] as string | undefined;
  if (prefix === undefined) return rounded.toExponential();
  return `${round(rounded / 1000 ** step, digits)}${prefix}`;
}

/** "25.3 mV"; without a unit, "25.3m". Decibels and degrees take no prefix. */
export function formatMeasured(value: number, unit: string | undefined, digits = 3): string {
  if (!unit) return formatQuantity(value, digits);
  if (/^(dB|°C?)$/.test(unit)) return `${round(value, digits)}${unit === '°' ? '' : ' '}${unit}`;
  return formatQuantity(value, digits).replace(/\D?$/, (prefix) => ` ${prefix}${unit}`);
}

/** Rough, as befits a forecast. */
function formatDuration(seconds: number): string {
  if (seconds < 55) return `${5 * Math.max(1, Math.round(seconds / 5))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${round(seconds / 3600, 2)} h`;
}

/** "412 of about 900 simulations, 10 s left". */
export function formatProgress({
  simulations,
  maxSimulations,
  expected = maxSimulations,
  secondsLeft,
}: Count): string {
  const whole =
    expected < maxSimulations
      ? `about ${formatCount(round(expected, 2))}`
      : `at most ${formatCount(maxSimulations)}`;
  const left = secondsLeft === undefined ? '' : `, ${formatDuration(secondsLeft)} left`;
  return `${formatCount(simulations)} of ${whole} simulations${left}`;
}

const CAPACITANCE_UNITS: [farads: number, name: string][] = [
  [1e-6, 'µF'],
  [1e-9, 'nF'],
  [1e-12, 'pF'],
  [1e-15, 'fF'],
  [1e-18, 'aF'],
];

/** The largest unit that is no more than a capacitance. */
export function capacitanceUnit(farads: number): [farads: number, name: string] {
  return CAPACITANCE_UNITS.find(([size]) => farads >= size) ?? CAPACITANCE_UNITS.at(-1)!;
}

function round(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}

/** To SPICE, M is milli. */
export function spiceNumber(value: number, digits = 3): string {
  return formatQuantity(value, digits).replace('µ', 'u').replace('M', 'meg');
}

/** " with w=2µ, l=1µ" for a run with `--set`, and otherwise nothing. */
export function formatSet(set: Record<string, number> = {}): string {
  const values = Object.entries(set).map(([name, value]) => `${name}=${formatQuantity(value, 6)}`);
  return values.length > 0 ? ` with ${values.join(', ')}` : '';
}

/** In full, as it is to be typed: a length in microns is 0.54, and not 540m. */
export function formatSize(value: number): string {
  return Math.abs(value) >= 0.01 && Math.abs(value) < 1 ? String(round(value, 10)) : spiceNumber(value, 10);
}
