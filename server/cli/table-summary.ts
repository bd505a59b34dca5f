import { formatCount } from '../protocol/format';
import type { CornerTable } from '../protocol/result';
import { describeWarning, gatherWarnings, type Warned } from '../protocol/row-warnings';
import { signOffCells } from '../protocol/sign-off';
import { shortPath, table } from './output';

export function summarizeTable(corners: CornerTable): string[] {
  const { netlist, rows, status, simulations, sharedSimulations = 0 } = corners;
  const subject =
    status === 'cancelled' ? 'CANCELLED, with no verdict,' : 'each spec at each corner, worst first,';
  const warnings = warningLines(corners);
  return [
    `${shortPath(netlist)}: ${subject} in ${formatCount(simulations + sharedSimulations)} simulations`,
    ...(rows.length > 0 ? ['', ...table(signOffCells(rows))] : []),
    ...(warnings.length > 0 ? ['', ...warnings] : []),
  ];
}

export function warningLines(run: Warned): string[] {
  return gatherWarnings(run).map((warning) => `warning: ${describeWarning(warning)}`);
}
