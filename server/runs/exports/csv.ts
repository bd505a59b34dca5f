import { closeSync, openSync, writeFileSync } from 'node:fs';
import { stringify } from 'csv-stringify/sync';
import { InputError } from '../../protocol/failure';
import { standingOf, type CornerTable } from '../../protocol/result';
import { describeWarning, gatherWarnings } from '../../protocol/row-warnings';
import { verdictCell, type SignOffRow } from '../../protocol/sign-off';
import type { Sizing } from '../../protocol/sizing';
import { physicalValue } from '../../study/variation/variables';
import { openRun } from '../folder/store';
import { openSamples } from '../folder/stored-samples';

/** Writes a run's samples in physical units, the rows of a table of corners, or what a sizing changes. */
export function writeCsv(folder: string, file: string): void {
  const { result } = openRun(folder);
  const lines =
    result?.kind === 'corners'
      ? cornerLines(result)
      : result?.kind === 'sizing'
        ? sizingLines(result)
        : sampleLines(openSamples(folder));
  let output: number | undefined;
  try {
    output = openSync(file, 'w');
    for (const line of lines) writeFileSync(output, line);
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${(error as Error).message}. Choose another place.`);
  } finally {
    if (output !== undefined) closeSync(output);
  }
}

/** Names come from the netlist, and a spreadsheet must not take one for a formula. */
function textCells(cells: string[]): string {
  return stringify([cells], { escape_formulas: true, eof: false });
}

function* sampleLines({
  snapshot: { subjects, variables },
  samples,
}: ReturnType<typeof openSamples>): Generator<string> {
  yield `${textCells(['sample', 'fails', ...[...subjects, ...variables].map(({ name }) => name)])}\n`;
  for (const { sample, fails, values, normals } of samples) {
    const numbers = [...values, ...variables.map((variable, i) => physicalValue(variable, normals[i]))];
    yield `${sample},${Number(fails)},${numbers.map((number) => (Number.isNaN(number) ? '' : number)).join()}\n`;
  }
}

function cornerLines({ rows, warnings = [] }: CornerTable): string[] {
  const lineOf = (row: SignOffRow): string => {
    const {
      corner = '',
      spec,
      status,
      probability,
      interval,
      sigma,
      simulations,
      bulk,
      conditions = '',
    } = row;
    const standing = standingOf(row);
    const isWithout = standing === 'withheld' || standing === 'cancelled';
    const verdict = row.requirement && (isWithout ? 'undecided' : standing);
    const numbers = [
      probability,
      ...interval,
      sigma,
      simulations,
      bulk?.nominal,
      bulk?.mean,
      bulk?.sigma,
      bulk?.cpk,
    ];
    const messages = [...row.warnings, ...warnings].map(({ message }) => message);
    const remarks = [conditions, verdictCell(row), messages.join(' | ')];
    return `${textCells([corner, spec, status, verdict ?? ''])},${numbers.join()},${textCells(remarks)}\n`;
  };
  return [
    'corner,spec,status,verdict,probability,low,high,sigma,simulations,nominal,mean,deviation,cpk,conditions,outcome,warnings\n',
    ...rows.map(lineOf),
  ];
}

function sizingLines(sizing: Sizing): string[] {
  const { status, parameters, objective, rows, measurements } = sizing;
  const line = (
    kind: string,
    name: string,
    corner: string | undefined,
    ...numbers: (number | null)[]
  ): string => `${textCells([kind, name, corner ?? ''])},${numbers.join()}\n`;
  return [
    'kind,name,corner,from,to\n',
    ...parameters.map(({ name, from, to }) => line('parameter', name, undefined, from, to)),
    line('objective', objective.expression ?? 'failure rate', undefined, objective.from, objective.to),
    ...rows.map(({ spec, corner, probability, relativeError }) =>
      line(relativeError === null ? 'bound' : 'rate', spec, corner, null, probability),
    ),
    ...measurements.map(({ name, corner, from, to }) => line('measurement', name, corner, from, to)),
    line('status', status, undefined, null, null),
    ...rows.map((row) => line('outcome', `${row.spec}: ${verdictCell(row)}`, row.corner, null, null)),
    ...gatherWarnings(sizing).map((warning) =>
      line('warning', describeWarning(warning), undefined, null, null),
    ),
  ];
}
