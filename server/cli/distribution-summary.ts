import type { Distribution } from '../protocol/distribution';
import { formatCount, formatPercent, formatQuantity, formatSet } from '../protocol/format';
import { shortPath, table } from './output';

const BAR_WIDTH = 40;

/** A distribution as a designer reads it. */
export function summarizeDistribution(distribution: Distribution): string[] {
  const { mean, sigma, skewness, kurtosis, nominal, limits, quantiles, simulator, warnings } = distribution;
  const show = (value: number): string => formatQuantity(value, digitsFor(distribution));
  const rows = [['Nominal', nominal === null ? 'not measured' : show(nominal)]];
  if (Number.isFinite(mean)) rows.push(['Mean', show(mean)], ['Sigma', formatQuantity(sigma)]);
  if (sigma > 0) rows.push(['Skewness', skewness.toFixed(2)], ['Excess kurtosis', kurtosis.toFixed(2)]);
  rows.push(
    ...limits.map(({ spec, side, limit }) => ['Limit', `${spec} fails ${side} ${show(limit)}`]),
    ['Status', distribution.status],
    [
      'Simulations',
      `${formatCount(distribution.simulations)} on ${simulator.kind} ngspice ${simulator.version}, ${formatCount(distribution.unmeasured)} unmeasured`,
    ],
    ['Method', `Latin hypercube, seed ${distribution.seed}. ${distribution.summary}`],
  );
  const quantileRows = quantiles.map(({ probability, value }) => [`${100 * probability}%`, show(value)]);
  const { contributors = [] } = distribution;
  const corner = distribution.corner ? ` at ${distribution.corner}` : '';
  return [
    `${shortPath(distribution.netlist)}: ${distribution.metric}${corner}${formatSet(distribution.set)}, ${formatCount(distribution.variables)} variables`,
    '',
    ...table(rows),
    ...(contributors.length > 0
      ? [
          '',
          '  Share of the variance',
          ...table(
            contributors.map(({ name, share }) => [name, formatPercent(share)]),
            '    ',
          ),
        ]
      : []),
    ...(sigma > 0 ? ['', '  Quantiles', ...table(quantileRows, '    ')] : []),
    ...(sigma > 0 ? ['', '  Histogram', ...table(bars(distribution, show), '    ')] : []),
    '',
    'For a failure rate, use "sigmalens estimate".',
    ...(warnings.length > 0 ? ['', ...warnings.map(({ message }) => `warning: ${message}`)] : []),
  ];
}

/** Enough to tell apart values that differ by a tenth of a sigma. */
function digitsFor({ mean, sigma }: Distribution): number {
  return sigma > 0 ? Math.min(12, Math.max(4, Math.ceil(Math.log10(Math.abs(mean) / sigma)) + 2)) : 4;
}

function bars(
  { histogram: { edges, densities } }: Distribution,
  show: (value: number) => string,
): string[][] {
  const peak = Math.max(...densities);
  return densities.map((density, i) => [
    show((edges[i] + edges[i + 1]) / 2),
    '█'.repeat(Math.ceil((BAR_WIDTH * density) / peak)),
  ]);
}
