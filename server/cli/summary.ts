import type { Estimate, Requirement } from '../protocol/estimate';
import { formatCount, formatOdds, formatPercent, formatProbability, formatSigma } from '../protocol/format';
import { shortPath, table } from './output';

const PARAMETERS_LISTED = 6;

const VERDICTS: Record<Requirement['verdict'], string> = {
  pass: 'PASS: the whole interval is below',
  fail: 'FAIL: the whole interval is above',
  undecided: 'UNDECIDED: the interval is not wholly below',
};

/** An estimate as a designer reads it. */
export function summarizeEstimate(estimate: Estimate): string[] {
  const { probability, interval, relativeError, sigma, requirement, simulator } = estimate;
  const rate = [
    formatProbability(probability),
    formatOdds(probability),
    ...(sigma === null ? [] : [formatSigma(sigma)]),
  ].join('   ');
  const rows =
    relativeError === null
      ? [['Failure rate', probability < 1 ? `no failure seen; below ${rate}` : 'unknown']]
      : [
          ['Failure rate', rate],
          [
            '95% interval',
            `${interval.map(formatProbability).join(' to ')}   (relative error ${formatPercent(relativeError)})`,
          ],
        ];
  if (requirement)
    rows.push(['Verdict', `${VERDICTS[requirement.verdict]} max=${formatProbability(requirement.max)}`]);
  rows.push(
    ['Status', estimate.status],
    [
      'Simulations',
      `${formatCount(estimate.simulations)} on ${simulator.kind} ngspice ${simulator.version}, ${formatCount(estimate.unmeasured)} unmeasured`,
    ],
    ['Method', `${estimate.method}, seed ${estimate.seed}. ${estimate.summary}`],
  );
  const blamed = estimate.guidance.parameters
    .filter(({ share }) => share >= 0.005)
    .slice(0, PARAMETERS_LISTED);
  const blame = blamed.map(({ name, share, shift }) => [
    name,
    formatPercent(share),
    `mean ${shift < 0 ? '' : '+'}${formatSigma(shift)} among failures`,
  ]);
  return [
    `${shortPath(estimate.netlist)}: ${estimate.spec === 'any' ? 'any spec' : estimate.spec}, ${formatCount(estimate.variables)} variables`,
    '',
    ...table(rows),
    ...(blame.length > 0 ? ['', '  Most to blame', ...table(blame, '    ')] : []),
    ...(estimate.warnings.length > 0
      ? ['', ...estimate.warnings.map(({ message }) => `warning: ${message}`)]
      : []),
  ];
}
