import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../protocol/failure';
import type { ReportData } from '../../protocol/messages';
import { lockedPage } from '../../protocol/page';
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
  // A netlist's words are only ever in this JSON, where no "<" is left to close the element.
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  const body = `<body class="report">
<noscript>This report draws itself with the script that it holds. Allow scripts to read it.</noscript>
<script type="application/json" id="run">${json}</script>
<script>${script}</script>
</body>`;
  return lockedPage(
    'SigmaLens report',
    { style: allow(style), script: allow(script) },
    { head: `<style>${style}</style>`, body },
  );
}

function allow(inline: string): string {
  return `'sha256-${createHash('sha256').update(inline).digest('base64')}'`;
}
