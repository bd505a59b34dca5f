// How soon diagnostics follow a keystroke, and how reading grows with a netlist's length.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import type { PublishDiagnosticsParams } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { Sources } from '../../server/netlist/sources';
import { loadStudy } from '../../server/study/load';
import { startServer } from '../lsp/server';
import { run, Table } from './table';

const SKY130 = resolve('../shared/cases/sky130_mirror.cir');

const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];
const ms = (time: number) => `${time.toFixed(0)} ms`;

/** From sending a text to receiving its diagnostics: for the opening, and then for each keystroke. */
async function delays(file: string, text: string, keystrokes: number) {
  const { connection, stop } = startServer(process.cwd());
  const uri = URI.file(file).toString();
  await connection.sendRequest('initialize', { processId: process.pid, capabilities: {} });
  const timed = async (method: string, params: object, errors: number) => {
    const start = performance.now();
    const { diagnostics } = await new Promise<PublishDiagnosticsParams>((received) => {
      connection.onNotification(
        'textDocument/publishDiagnostics',
        (sent) => sent.uri === uri && received(sent),
      );
      void connection.sendNotification(`textDocument/${method}`, params);
    });
    if (diagnostics.filter(({ severity }) => severity === 1).length !== errors)
      throw new Error(`Expected ${errors} errors, got ${JSON.stringify(diagnostics)}`);
    return performance.now() - start;
  };

  const opening = await timed('didOpen', { textDocument: { uri, languageId: 'spice', version: 0, text } }, 0);
  const line = text.split('\n').findIndex((written) => written.startsWith('*@fail'));
  const typing: number[] = [];
  for (let version = 1; version <= keystrokes; version++) {
    // A letter breaks the spec's keyword, and the next keystroke deletes it.
    const breaks = version % 2;
    const range = { start: { line, character: 2 }, end: { line, character: 3 - breaks } };
    const contentChanges = [{ range, text: 'x'.repeat(breaks) }];
    await pause(100);
    typing.push(await timed('didChange', { textDocument: { uri, version }, contentChanges }, breaks));
  }
  await stop();
  return { opening, typing };
}

/** Like an extracted netlist: resistors, capacitors, transistors and instances, one line in ten varying. */
function longNetlist(length: number) {
  const head = [
    'Long',
    '.param unit=100',
    '.model n nmos level=54',
    '.subckt load a',
    'c1 a 0 1f',
    '.ends',
    'v1 n0 0 1',
    '.op',
  ];
  const body = Array.from({ length: length - head.length - 2 }, (_, i) => {
    const [here, next] = [`n${Math.floor(i / 10)}`, `n${Math.floor(i / 10) + 1}`];
    if (i % 10 === 0) return `m${i} ${next} ${here} 0 0 n w=1u l=100n`;
    if (i % 10 === 1) return `x${i} ${next} load`;
    return i % 2 ? `c${i} ${next} 0 1.5f` : `r${i} ${here} ${next} {unit*${1 + (i % 7)}}`;
  });
  return [...head, ...body, '*@vary m*.delvto normal sigma=10m', '*@fail low: v(n1) < 0.5'].join('\n');
}

/** The heap that one reading keeps, in MB. */
function heldBy(file: string, text: string) {
  const used = () => (gc!(), process.memoryUsage().heapUsed);
  const before = used();
  const study = loadStudy(file, new Sources((name) => (name === file ? text : undefined)));
  const held = (used() - before) / 2 ** 20;
  if (study.diagnostics.length > 0) throw new Error(study.diagnostics[0].message);
  return held;
}

run(async () => {
  const table = new Table('editor', [
    'Netlist',
    'Opening',
    'Keystroke, median',
    'Keystroke, 95%',
    'Memory held',
  ]);
  const measure = async (name: string, file: string, text: string, keystrokes: number) => {
    const { opening, typing } = await delays(file, text, keystrokes);
    const figures = [opening, quantile(typing, 0.5), quantile(typing, 0.95), heldBy(file, text)];
    table.row(name, ...figures.slice(0, 3).map(ms), `${figures[3].toFixed(0)} MB`);
    return figures;
  };
  if (existsSync(SKY130)) await measure('sky130 current mirror', SKY130, readFileSync(SKY130, 'utf8'), 60);
  else console.warn(`Skipped: sky130 needs ${SKY130}`);

  const folder = mkdtempSync(join(tmpdir(), 'sigmalens-bench-'));
  const short = await measure('10,000 lines', join(folder, 'short.cir'), longNetlist(10_000), 10);
  const long = await measure('100,000 lines', join(folder, 'long.cir'), longNetlist(100_000), 10);
  rmSync(folder, { recursive: true });
  table.row('100,000 over 10,000', ...long.map((figure, i) => `${(figure / short[i]).toFixed(1)}×`));
  table.finish();
});
