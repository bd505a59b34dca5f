// How soon diagnostics follow a keystroke, and how reading grows with a netlist's length.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import type { PublishDiagnosticsParams } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { Sources } from '../../server/netlist/text/sources';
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
  const device = text.split('\n').findLastIndex((written) => /^[xm]/i.test(written));
  const typing: number[] = [];
  for (let version = 1; version <= keystrokes; version++) {
    // A letter breaks the spec's keyword, or a sign a device's line, and the next keystroke deletes it.
    const breaks = version % 2;
    const [at, character, typed] = (version + 1) % 4 >= 2 ? [line, 2, 'x'] : [device, 0, '@'];
    const range = { start: { line: at, character }, end: { line: at, character: character + 1 - breaks } };
    const contentChanges = [{ range, text: typed.repeat(breaks) }];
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
    'Keystroke over opening',
    'Memory held',
  ]);
  const measure = async (name: string, file: string, text: string, keystrokes: number) => {
    const { opening, typing } = await delays(file, text, keystrokes);
    const figures = [opening, quantile(typing, 0.5), quantile(typing, 0.95), heldBy(file, text)];
    table.row(
      name,
      ...figures.slice(0, 3).map(ms),
      (figures[1] / opening).toFixed(2),
      `${figures[3].toFixed(0)} MB`,
    );
  };
  if (existsSync(SKY130)) await measure('sky130 current mirror', SKY130, readFileSync(SKY130, 'utf8'), 60);
  else console.warn(`Skipped: sky130 needs ${SKY130}`);

  const folder = mkdtempSync(join(tmpdir(), 'sigmalens-bench-'));
  for (const [name, length] of [
    ['10,000', 10_000],
    ['100,000', 100_000],
  ] as const)
    await measure(`${name} lines`, join(folder, `${length}.cir`), longNetlist(length), 20);
  rmSync(folder, { recursive: true });
  table.finish();
});
