// The sign-off table in words, the same on the command line, in the panel, and in the files for a design's CI.
import type { Warning } from './estimate';
import { formatMeasured, formatProbability, formatQuantity } from './format';
import { standingOf, type CornerTable } from './result';

export type SignOffRow = CornerTable['rows'][number];

export const BULK_HEADINGS = ['Nominal', 'Mean', 'Sigma', 'Cpk'];

/** Empty where it is not known. */
export function bulkCells({ bulk, unit }: SignOffRow): string[] {
  const shown = (value: number | null | undefined, digits: number): string =>
    typeof value === 'number' ? formatMeasured(value, unit, digits) : '';
  const cpk = bulk?.cpk ?? undefined;
  const capability = cpk === undefined ? '' : Math.abs(cpk) < 100 ? cpk.toFixed(2) : formatQuantity(cpk, 2);
  return [shown(bulk?.nominal, 4), shown(bulk?.mean, 4), shown(bulk?.sigma, 2), capability];
}

export function rateCell({ probability, relativeError }: SignOffRow): string {
  return `${relativeError === null ? 'below ' : ''}${formatProbability(probability)}`;
}

/** The verdict with what qualifies it. The codes of a withheld one are those of the warnings that say why. */
export function verdictCell(row: SignOffRow): string {
  const standing = standingOf(row);
  const codes = new Set(row.warnings.flatMap(({ code, withholdsVerdict }) => (withholdsVerdict ? code : [])));
  if (standing === 'withheld') return `WITHHELD (${[...codes].join(', ') || 'see its warnings'})`;
  return [standing?.toUpperCase() ?? 'no max=', ...caveatsOf(row)].join(', ');
}

export function caveatsOf({ status, spec, requirement }: SignOffRow): string[] {
  const unmoved = requirement?.unmoved?.map((name) => (name === spec ? 'it' : name)) ?? [];
  return [
    ...(status === 'budget' ? ['not converged'] : []),
    ...(unmoved.length > 0 ? [`no variable moves ${unmoved.join(' or ')}`] : []),
  ];
}

/** Why a row is not green, in a sentence or a few. */
export function describeObjection(row: SignOffRow): string {
  const { requirement, warnings } = row;
  const standing = standingOf(row);
  if (standing === 'cancelled') return 'The run was cancelled before this had its verdict.';
  if (!requirement) return `The rate is ${rateCell(row)}, and there is no max= to judge it by.`;
  if (standing === 'withheld') {
    const reasons = warnings.flatMap(({ message, withholdsVerdict }) => (withholdsVerdict ? message : []));
    return `The verdict is withheld. ${reasons.join(' ') || 'The simulations are in doubt: see the warnings.'}`;
  }
  const against = `The rate is ${rateCell(row)} against max=${formatProbability(requirement.max)}`;
  return standing === 'undecided' ? `${against}, which is undecided.` : `${against}.`;
}

/** A row's cells, a line each, and all the warnings that bear on it. */
export function describeRow(row: SignOffRow, ofRun: Warning[] = []): string[] {
  const [heading, cells] = signOffCells([row]);
  const warnings = new Set([...row.warnings, ...ofRun].map(({ message }) => `Warning: ${message}`));
  return [...heading.map((name, i) => `${name}: ${cells[i]}`), ...warnings];
}

/** A heading and a line for each row, without the columns that are empty. */
export function signOffCells(rows: SignOffRow[]): string[][] {
  const heading = [
    'Spec',
    'Corner',
    'Conditions',
    ...BULK_HEADINGS,
    'Rate',
    '95% interval',
    'Max',
    'Verdict',
  ];
  const lines = rows.map((row) => [
    row.spec,
    row.corner ?? '',
    row.conditions ?? '',
    ...bulkCells(row),
    rateCell(row),
    row.interval.map(formatProbability).join(' to '),
    row.requirement ? formatProbability(row.requirement.max) : '',
    verdictCell(row),
  ]);
  return [heading, ...lines].map((line) =>
    line.filter((_, column) => lines.some((own) => own[column] !== '')),
  );
}
