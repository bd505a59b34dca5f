// Charts of how a measurement is spread.
import type { Distribution } from '../../server/protocol/distribution';
import type { Estimate, Spread } from '../../server/protocol/estimate';
import { formatMeasured, formatPercent, formatQuantity, formatSigma } from '../../server/protocol/format';
import { valueRange } from './axes';
import {
  curve,
  faded,
  linearAxis,
  valueAxis,
  type Axis,
  type Dataset,
  type Figure,
  type Palette,
} from './style';

export function spreadFigures({ spreads, tails, units }: Estimate, palette: Palette): Figure[] {
  return spreads.flatMap(({ spec, expression, nominal, histogram, quantiles }) => {
    const limits = tails.filter((tail) => tail.spec === spec);
    const of = spreads.length > 1 ? ` of ${spec}` : '';
    const points = quantiles.map(({ value, sigma }) => ({ x: value, y: sigma }));
    const [title, unit] = [expression, units?.[spec]];
    const { remark, ...ofBars } = valueAxis({ title, unit, values: histogram.edges }, limits, palette);
    const ofQuantiles = valueAxis(
      { title, unit, values: points.map(({ x }) => x), rising: true },
      limits,
      palette,
    );
    const bars: Figure = {
      heading: `Histogram${of}`,
      label: `Histogram of ${expression}`,
      caption: (nominal === null ? '' : `Nominal is ${formatMeasured(nominal, unit, 4)}.`) + remark,
      datasets: [histogramBars(histogram, palette.curve)],
      ...ofBars,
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
      ...ofQuantiles,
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
  const { metric, unit, histogram, limits } = shown;
  if (shown.pdf.length === 0) return [];
  const both = earlier ? [shown, earlier] : [shown];
  const values = [...histogram.edges, ...both.flatMap(({ pdf }) => pdf.map(({ value }) => value))];
  const { remark, ...axis } = valueAxis({ title: metric, unit, values }, limits, palette);
  const rising = valueAxis({ title: metric, unit, values, rising: true }, limits, palette);
  const curves = (pointsOf: (run: Distribution) => Dataset['data']): Dataset[] =>
    both.map((run) => curve(pointsOf(run), run === shown ? palette.curve : palette.text, run !== shown));
  return [
    {
      heading: 'Density',
      label: `Density of ${metric}`,
      caption: earlier
        ? 'The later run is solid and the earlier one dashed.'
        : `The fitted curve, over a histogram of the samples.${remark}`,
      wide: true,
      datasets: [
        ...curves(({ pdf }) => pdf.map(({ value, density }) => ({ x: value, y: density }))),
        ...(earlier ? [] : [histogramBars(histogram, faded(palette.text, 0.5))]),
      ],
      ...axis,
      y: densityAxis(palette),
      describe: ({ x }) => formatQuantity(Number(x), 4),
    },
    {
      heading: 'Cumulative distribution',
      label: `Cumulative distribution of ${metric}`,
      caption: '',
      wide: true,
      datasets: curves(({ cdf }) => cdf.map(({ value, probability }) => ({ x: value, y: probability }))),
      ...rising,
      y: linearAxis('Share below', palette, { min: 0, max: 1 }, formatPercent),
      describe: ({ x, y }) => `${roughShare(Number(y))} below ${formatQuantity(Number(x), 4)}`,
    },
  ];
}

/** Whole percents only, so that no tail rate can be read off the fit. */
function roughShare(share: number): string {
  return share < 0.01 ? 'under 1%' : share > 0.99 ? 'over 99%' : `${Math.round(100 * share)}%`;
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
