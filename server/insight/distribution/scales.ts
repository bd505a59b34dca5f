// Moments describe a long-tailed metric badly, since a few samples decide them. On another scale they do well.
import { median, quantile } from '../../stats/summary';

export interface Scale {
  name: 'linear' | 'logarithmic' | 'shifted logarithmic' | 'inverse hyperbolic sine';
  /** How many numbers it took from the samples. */
  parameters: number;
  position(value: number): number;
  value(position: number): number;
  /** |d position / d value|. */
  slope(value: number): number;
}

const LINEAR: Scale = { name: 'linear', parameters: 0, position: (x) => x, value: (x) => x, slope: () => 1 };

/** The scales worth trying for these samples. */
export function scalesFor(sorted: number[]): Scale[] {
  const isOutside = (origin: number): boolean =>
    Number.isFinite(origin) && (origin < sorted[0] || origin > sorted[sorted.length - 1]);
  const [low, middle, high] = [
    quantile(sorted, 0.05),
    median(sorted),
    -quantile(
      sorted.map((x) => -x),
      0.05,
    ),
  ];
  const scales = [LINEAR];
  if (isOutside(0)) scales.push(logarithmic(0, middle));

  // From this origin, the logarithms of the three quantiles are evenly spaced.
  const [below, above] = [middle - low, high - middle];
  const origin = middle - (below * above) / (above - below);
  const isSkewed = Math.abs(above - below) > 0.01 * (high - low);
  if (isSkewed && isOutside(origin))
    scales.push({ ...logarithmic(origin, middle), name: 'shifted logarithmic', parameters: 1 });

  const width = (quantile(sorted, 0.75) - quantile(sorted, 0.25)) / 2;
  if (width > 0) scales.push(hyperbolic(middle, width));
  return scales;
}

function logarithmic(origin: number, middle: number): Scale {
  return {
    name: 'logarithmic',
    parameters: 0,
    position: (value) => Math.log((value - origin) / (middle - origin)),
    value: (position) => origin + (middle - origin) * Math.exp(position),
    slope: (value) => 1 / Math.abs(value - origin),
  };
}

function hyperbolic(middle: number, width: number): Scale {
  return {
    name: 'inverse hyperbolic sine',
    parameters: 1,
    position: (value) => Math.asinh((value - middle) / width),
    value: (position) => middle + width * Math.sinh(position),
    slope: (value) => 1 / Math.hypot(value - middle, width),
  };
}
