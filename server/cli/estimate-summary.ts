import { describeAudit } from '../protocol/audit';
import type { Estimate, Requirement } from '../protocol/estimate';
import {
  formatCount,
  formatOdds,
  formatPercent,
  formatProbability,
  formatQuantity,
  formatSet,
  formatSigma,
} from '../protocol/format';
import type { Nominal } from '../protocol/result';
import { summarizeGuidance } from './guidance-summary';
import { shortPath, table } from './output';

const VERDICTS: Record<Requirement['verdict'], string> = {
  pass: 'PASS: the whole interval is below',
  fail: 'FAIL: the whole interval is above',
  undecided: 'UNDECIDED: the rate is not known to be below',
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
  if (requirement) rows.push(['Verdict', describeVerdict(requirement, estimate)]);
  rows.push(
    ['Status', estimate.status],
    [
      'Simulations',
      `${formatCount(estimate.simulations)} on ${simulator.kind} ngspice ${simulator.version}, ${formatCount(estimate.unmeasured)} unmeasured`,
    ],
    ['Method', `${estimate.method}, seed ${estimate.seed}. ${estimate.summary}`],
  );
  if (estimate.audit) rows.push(['Audit', describeAudit(estimate.audit)]);
  return [
    `${shortPath(estimate.netlist)}: ${estimate.spec === 'any' ? 'any spec' : estimate.spec}${estimate.corner ? ` at ${estimate.corner}` : ''}${formatSet(estimate.set)}, ${formatCount(estimate.variables)} variables`,
    '',
    ...table(rows),
    ...summarizeGuidance(estimate),
    ...(estimate.warnings.length > 0
      ? ['', ...estimate.warnings.map(({ message }) => `warning: ${message}`)]
      : []),
  ];
}

function describeVerdict({ max, verdict, isWithheld, unmoved }: Requirement, { status }: Estimate): string {
  const limit = `max=${formatProbability(max)}`;
  if (status === 'cancelled') return `UNDECIDED: a cancelled run is not judged against ${limit}`;
  if (isWithheld) return 'UNDECIDED: withheld, because what was simulated is in doubt. See the warnings.';
  return `${VERDICTS[verdict]} ${limit}${unmoved ? `. Nothing moves ${unmoved.join(', ')}.` : ''}`;
}

export function summarizeNominal({ netlist, specs, measures, log, warnings }: Nominal): string[] {
  const shown = (value: number | null): string =>
    value === null ? 'not measured' : formatQuantity(value, 6);
  const complaints = log.flatMap(({ text, place }) =>
    place ? [`${shortPath(place.file)}:${place.line}: ngspice: ${text.trim()}`] : [],
  );
  return [
    `${shortPath(netlist)}: with no variation`,
    ...table([
      ...measures.map(({ name, value }) => [name, shown(value), '']),
      ...specs.map(({ name, expression, value, fails }) => [
        `${name}: ${expression}`,
        shown(value),
        fails ? 'FAILS' : 'passes',
      ]),
    ]),
    ...complaints,
    ...warnings.map(({ message }) => `warning: ${message}`),
  ];
}
