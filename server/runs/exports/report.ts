import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../protocol/failure';
import type { ReportData } from '../../protocol/messages';
import { bundleFolder } from '../../system/bundle';
import { openRun } from '../folder/store';

/** Writes a run as one HTML file that holds the panel's own rendering, and loads nothing. */
export function writeReport(folder: string, file: string): void {
  const { record, result, name } = openRun(folder);
  if (!result) throw new InputError(`The run in ${folder} has not finished, so there is nothing to report.`);
  const page = reportPage({ record, result, name });
  try {
    writeFileSync(file, page);
  } catch (error) {
    throw new InputError(`Cannot write the report: ${(error as Error).message}`);
  }
}

function reportPage(data: ReportData): string {
  const [script, style] = ['report.js', 'webview.css'].map((name) =>
    readFileSync(join(bundleFolder(), name), 'utf8'),
  );
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${allow(style)}; script-src ${allow(script)}`;
  // A netlist's words are only ever in this JSON, where no "<" is left to close the element.
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>SigmaLens report</title>
    <style>${style}</style>
  </head>
  <body class="report">
    <noscript>This report draws itself with the script that it holds. Allow scripts to read it.</noscript>
    <script type="application/json" id="run">${json}</script>
    <script>${script}</script>
  </body>
</html>
`;
}

function allow(inline: string): string {
  return `'sha256-${createHash('sha256').update(inline).digest('base64')}'`;
}
