import { join, resolve } from 'node:path';
import { writeCsv } from '../runs/exports/csv';
import { writeReport } from '../runs/exports/report';
import { openRun } from '../runs/folder/store';
import { writeSignOff } from '../runs/sign-off/files';
import { EXIT } from './exit-status';
import { printJson, printLines, shortPath } from './output';
import { warningLines } from './table-summary';

const WRITERS = {
  html: writeReport,
  csv: writeCsv,
  junit: (run: string, file: string) => writeSignOff(run, 'junit', file),
  markdown: (run: string, file: string) => writeSignOff(run, 'markdown', file),
};

type Format = keyof typeof WRITERS;

export function report(
  run: string,
  { json, ...asked }: Partial<Record<Format, string>> & { json?: boolean },
): number {
  const wanted = Object.keys(asked).length > 0 ? asked : { html: join(run, 'report.html') };
  const files = Object.entries(wanted).map(([format, file]) => [format as Format, resolve(file)] as const);
  for (const [format, file] of files) WRITERS[format](run, file);
  // A list of samples has no place for them.
  const { result } = openRun(run);
  if (asked.csv && result && !('rows' in result))
    printLines(warningLines({ rows: [], warnings: result.warnings }), process.stderr);
  if (json) printJson(Object.fromEntries(files));
  else printLines(files.map(([, file]) => `Wrote ${shortPath(file)}`));
  return EXIT.done;
}
