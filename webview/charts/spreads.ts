// Charts of how a measurement is spread.
import type { Distribution } from '../../server/protocol/distribution';
import type { Spread, Tail } from '../../server/protocol/estimate';
import { formatPercent, formatQuantity, formatSigma } from '../../server/protocol/format';
import { valueRange } from '../axes';
import {
  curve,
  faded,
  limitMarks,
  linearAxis,
  type Axis,
  type Dataset,
  type Figure,
  type Palette,
} from './style';

type Limit = Pick<Tail, 'side' | 'limit'>;

export function spreadFigures(spreads: Spread[], tails: Tail[], palette: Palette): Figure[] {
  return spreads.flatMap(({ spec, expression, nominal, histogram, quantiles }) => {
    const limits = tails.filter((tail) => tail.spec === spec);
    const of = spreads.length > 1 ? ` of ${spec}` : '';
    const points = quantiles.map(({ value, sigma }) => ({ x: value, y: sigma }));
    const bars: Figure = {
      heading: `Histogram${of}`,
      label: `Histogram of ${expression}`,
      caption: nominal === null ? '' : `Nominal is ${formatQuantity(nominal, 4)}.`,
      datasets: [histogramBars(histogram, palette.curve)],
      ...valueAxis(expression, histogram.edges, limits, palette),
      y: densityAxis(palette),
      describe: ({ x }) => formatQuantity(Number(x), 4),
    };
    const plot: Figure = {
      heading: `Normal quantile plot${of}`,
      label: `Normal quantile plot of ${expression}`,
      caption: 'A normal measurement would follow the dashed line.',
      datasets: [
        curve(points, palette.curve),
        { ...curve(normalLine(quantiles), palette.text, true), borderWidth: 1 },
      ],
      ...valueAxis(
        expression,
        quantiles.map(({ value }) => value),
        limits,
        palette,
      ),
      marks: limits.flatMap((limit) => limitMarks(limit, palette, true)),
      y: linearAxis(
        'Normal quantile',
        palette,
        valueRange(quantiles.map(({ sigma }) => sigma)),
        (sigma) => `${sigma}σ`,
      ),
      describe: ({ x, y }) => `${formatQuantity(Number(x), 4)} at ${formatSigma(Number(y))}`,
    };
    return [...(histogram.densities.length > 0 ? [bars] : []), ...(quantiles.length > 1 ? [plot] : [])];
  });
}

export function distributionFigures(shown: Distribution, palette: Palette, earlier?: Distribution): Figure[] {
  const { metric, histogram, limits } = shown;
  if (shown.pdf.length === 0) return [];
  const both = earlier ? [shown, earlier] : [shown];
  const values = [...histogram.edges, ...both.flatMap(({ pdf }) => pdf.map(({ value }) => value))];
  // A density drawn out to a far limit would look like a statement about that tail.
  const near = limits.filter(({ limit }) => limit >= Math.min(...values) && limit <= Math.max(...values));
  const curves = (pointsOf: (run: Distribution) => Dataset['data']): Dataset[] =>
    both.map((run) => curve(pointsOf(run), run === shown ? palette.curve : palette.text, run !== shown));
  return [
    {
      heading: 'Density',
      label: `Density of ${metric}`,
      caption: earlier
        ? 'The later run is solid and the earlier one dashed.'
        : 'The fitted curve, over a histogram of the samples.',
      wide: true,
      datasets: [
        ...curves(({ pdf }) => pdf.map(({ value, density }) => ({ x: value, y: density }))),
        ...(earlier ? [] : [histogramBars(histogram, faded(palette.text, 0.5))]),
      ],
      ...valueAxis(metric, values, near, palette),
      y: densityAxis(palette),
      describe: ({ x }) => formatQuantity(Number(x), 4),
    },
    {
      heading: 'Cumulative distribution',
      label: `Cumulative distribution of ${metric}`,
      caption: '',
      wide: true,
      datasets: curves(({ cdf }) => cdf.map(({ value, probability }) => ({ x: value, y: probability }))),
      ...valueAxis(metric, values, near, palette),
      marks: near.flatMap((limit) => limitMarks(limit, palette, true)),
      y: linearAxis('Share below', palette, { min: 0, max: 1 }, formatPercent),
      describe: ({ x, y }) => `${roughShare(Number(y))} below ${formatQuantity(Number(x), 4)}`,
    },
  ];
}

/** Whole percents only, so that no tail rate can be read off the fit. */
function roughShare(share: number): string {
  return share < 0.01 ? 'under 1%' : share > 0.99 ? 'over 99%' : `${Math.round(100 * share)}%`;
}

function valueAxis(
  title: string,
  values: number[],
  limits: Limit[],
  palette: Palette,
): Pick<Figure, 'x' | 'marks'> {
  return {
    x: linearAxis(title, palette, valueRange([...values, ...limits.map(({ limit }) => limit)])),
    marks: limits.flatMap((limit) => limitMarks(limit, palette)),
  };
}

/** A density's numbers are in the inverse of the measurement's unit, and tell a designer nothing. */
function densityAxis(palette: Palette): Axis {
  return linearAxis('Density', palette, { min: 0 }, () => '');
}

function histogramBars({ edges, densities }: Spread['histogram'], colour: string): Dataset {
  const data = densities.flatMap((y, bin) => [
    { x: edges[bin], y: 0 },
    { x: edges[bin], y },
    { x: edges[bin + 1], y },
    { x: edges[bin + 1], y: 0 },
  ]);
  return { ...curve(data, colour), fill: 'origin', backgroundColor: faded(colour, 0.22) };
}

/** The line through the points nearest to one sigma either side, out to the plot's ends. */
function normalLine(quantiles: Spread['quantiles']): Dataset['data'] {
  if (quantiles.length < 2) return [];
  const [low, high] = [-1, 1].map((sigma) =>
    quantiles.reduce((best, point) =>
      Math.abs(point.sigma - sigma) < Math.abs(best.sigma - sigma) ? point : best,
    ),
  );
  if (low.sigma === high.sigma) return [];
  const slope = (high.value - low.value) / (high.sigma - low.sigma);
  return [quantiles[0], quantiles[quantiles.length - 1]].map(({ sigma }) => ({
    x: low.value + slope * (sigma - low.sigma),
    y: sigma,
  }));
}
