import { join, resolve } from 'node:path';
import { writeCsv } from '../runs/csv';
import { writeReport } from '../runs/report';
import { EXIT } from './exit-status';
import { printJson, printLines, shortPath } from './output';

export function report(run: string, options: { html?: string; csv?: string; json?: boolean }): number {
  const wanted = options.html ?? (options.csv === undefined ? join(run, 'report.html') : undefined);
  const [html, csv] = [wanted, options.csv].map((file) => (file === undefined ? undefined : resolve(file)));
  if (html) writeReport(run, html);
  if (csv) writeCsv(run, csv);
  if (options.json) printJson({ html, csv });
  else printLines([html, csv].flatMap((file) => (file ? [`Wrote ${shortPath(file)}`] : [])));
  return EXIT.done;
}
