// The sign-off table in words, the same on the command line, in the panel, and in the files for a design's CI.
import { formatMeasured, formatProbability, formatQuantity } from './format';
import type { CornerTable } from './result';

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

export function verdictCell({ requirement, status }: SignOffRow): string {
  return status === 'cancelled' ? 'CANCELLED' : (requirement?.verdict.toUpperCase() ?? 'no max=');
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
    verdictCell(row) + (row.status === 'budget' ? ', not converged' : ''),
  ]);
  return [heading, ...lines].map((line) =>
    line.filter((_, column) => lines.some((own) => own[column] !== '')),
  );
}
