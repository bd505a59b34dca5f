import {
  formatCount,
  formatMeasured,
  formatProbability,
  formatQuantity,
  formatSize,
} from '../protocol/format';
import { signOffCells } from '../protocol/sign-off';
import { describeCell, describeRatio, type Sizing } from '../protocol/sizing';
import { shortPath, table } from './output';
import { warningLines } from './table-summary';

export function summarizeSizing(sizing: Sizing): string[] {
  const { netlist, status, summary, parameters, objective, rows, measurements, simulations } = sizing;
  const format =
    objective.expression === undefined ? formatProbability : (value: number) => formatQuantity(value, 4);
  const changed = (
    name: string,
    from: number | null,
    to: number | null,
    shown: (value: number) => string,
  ): string[] => [
    name,
    ...[from, to].map((value) => (value === null ? 'unknown' : shown(value))),
    describeRatio(from, to),
  ];
  const sections = [
    [`${shortPath(netlist)}: ${status.toUpperCase()} after ${formatCount(simulations)} simulations`, summary],
    table([
      ['', 'From', 'To', 'Change'],
      ...parameters.map(({ name, from, to }) => changed(name, from, to, formatSize)),
      changed(objective.expression ?? 'Failure rate', objective.from, objective.to, format),
    ]),
    rows.length > 0 ? ['Closing estimates, worst first', ...table(signOffCells(rows))] : [],
    measurements.length > 0
      ? [
          'At nominal',
          ...table(
            measurements.map(({ name, unit, corner, from, to }) =>
              changed(describeCell({ spec: name, corner }), from, to, (value) =>
                formatMeasured(value, unit, 4),
              ),
            ),
          ),
        ]
      : [],
    changesOf(sizing),
    warningLines(sizing),
  ];
  return sections.filter(({ length }) => length > 0).flatMap((lines, i) => (i > 0 ? ['', ...lines] : lines));
}

function changesOf({ changes, generator }: Sizing): string[] {
  if (changes.length === 0) return [];
  if (generator) return [`${generator} wrote this netlist, so type the sizes into the schematic.`];
  return [
    'The lines with these sizes',
    ...table(
      changes.flatMap(({ file, line, after }) =>
        after.split('\n').map((text, i) => [i === 0 ? `${shortPath(file)}:${line}` : '', text.trim()]),
      ),
    ),
  ];
}
