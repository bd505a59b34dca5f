// The warnings of a table's rows, each once.
import type { Estimate, Warning } from './estimate';
import { describeCell } from './sizing';

/** A sign-off, a sizing, or an estimate as a table of one row. */
export interface Warned {
  rows: Estimate[];
  warnings?: Warning[];
}

export interface GatheredWarning extends Warning {
  /** The rows that have it, in words. Absent for a warning about the whole run. */
  rows?: string;
}

export const EVERY_ROW = 'Every row';

/** Those that withhold a verdict come first, and then the run's own. */
export function gatherWarnings({ rows, warnings = [] }: Warned): GatheredWarning[] {
  const groups = new Map<string, { warning: Warning; having: Set<Estimate> }>();
  for (const row of rows) {
    for (const warning of row.warnings) {
      const key = `${warning.withholdsVerdict} ${warning.message}`;
      if (!groups.has(key)) groups.set(key, { warning, having: new Set() });
      groups.get(key)!.having.add(row);
    }
  }
  const ofRows = [...groups.values()].map(({ warning, having }) => ({
    ...warning,
    rows: describeRows([...having], rows),
  }));
  const ofRun = warnings.filter(({ message }) => !ofRows.some((own) => own.message === message));
  return [...ofRun, ...ofRows].sort((a, b) => Number(!a.withholdsVerdict) - Number(!b.withholdsVerdict));
}

export function describeWarning({ rows, message, withholdsVerdict }: GatheredWarning): string {
  return rows ? `${rows}${withholdsVerdict ? ' (verdict withheld)' : ''}: ${message}` : message;
}

/** Those of `warnings` that are of a kind which none of the rows has. */
export function missingFrom(rows: Warned['rows'], warnings: Warning[]): Warning[] {
  const codes = new Set(rows.flatMap((row) => row.warnings.map(({ code }) => code)));
  return warnings.filter(({ code }) => !codes.has(code));
}

function describeRows(some: Estimate[], all: Estimate[]): string {
  if (some.length > 1 && some.length === all.length) return EVERY_ROW;
  const isWhole = (row: Estimate, key: 'spec' | 'corner'): boolean => {
    const alike = all.filter((other) => other[key] === row[key]);
    return alike.length > 1 && alike.every((other) => some.includes(other));
  };
  const names = some.map((row) => {
    if (isWhole(row, 'spec')) return `${row.spec} at every corner`;
    return isWhole(row, 'corner') ? `every spec at ${row.corner}` : describeCell(row);
  });
  return [...new Set(names)].join(', ');
}
