import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { extract } from '../extraction/extract';
import { subcircuit } from '../extraction/subcircuit';
import { readGeometry } from '../geometry/read';
import type { CapacitanceMatrix, Extraction } from '../protocol/extraction';
import { capacitanceUnit, formatCount } from '../protocol/format';
import { EXIT } from './exit-status';
import { printInterruption, printJson, printLines, shortPath, table } from './output';

interface Flags {
  json?: boolean;
  spice?: boolean;
  order: '1' | '2';
  jobs?: number;
}

export async function extractAndPrint(file: string, { json, spice, order, jobs }: Flags): Promise<number> {
  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interruption.abort());
  let extraction: Extraction;
  try {
    extraction = await extract(readGeometry(resolve(file)), {
      order: order === '1' ? 1 : 2,
      jobs: jobs ?? availableParallelism(),
      signal: interruption.signal,
      onProgress: showPhase,
    }).finally(() => showPhase(''));
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    printInterruption(json);
    return EXIT.interrupted;
  }

  if (json)
    printJson(spice ? { ...extraction, spice: `${subcircuit(extraction).join('\n')}\n` } : extraction);
  else printLines(spice ? subcircuit(extraction) : summarize(extraction));
  for (const { place, message, code } of extraction.warnings)
    printLines(
      [`${place ? `${shortPath(place.file)}:${place.line}: ` : ''}warning: ${message} [${code}]`],
      process.stderr,
    );
  return EXIT.done;
}

function showPhase(phase: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${phase.replace(/\p{Cc}/gu, '')}`);
}

function summarize({
  file,
  conductors,
  panels,
  capacitance,
  variables,
  order,
  mean,
  sigma,
}: Extraction): string[] {
  const largest = Math.max(...capacitance.map((row, i) => row[i]));
  const [farads, unit] = capacitanceUnit(largest / 10);
  const section = (title: string, matrix: CapacitanceMatrix): string[] => {
    const cells = [conductors, ...matrix.map((row) => row.map((value) => (value / farads).toFixed(3)))];
    const width = cells.flat().reduce((widest, cell) => Math.max(widest, cell.length), 0);
    return [
      '',
      `${title}, in ${unit}`,
      ...table(cells.map((row, i) => [conductors[i - 1] ?? '', ...row.map((cell) => cell.padStart(width))])),
    ];
  };
  return [
    `${shortPath(file)}: ${counted(conductors.length, 'conductor')}, ${counted(panels, 'panel')}`,
    ...section('Maxwell capacitance matrix', capacitance),
    ...(mean ? section(`Mean over ${counted(variables.length, 'variable')} at order ${order}`, mean) : []),
    ...(sigma ? section('Sigma', sigma) : []),
  ];
}

function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}
