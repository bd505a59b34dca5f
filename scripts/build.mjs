import { build } from 'esbuild';
import { chmodSync } from 'node:fs';
import { writeNotices } from './notices.mjs';

const common = { bundle: true, outdir: 'dist', logLevel: 'warning', metafile: true };

const forNode = await build({
  ...common,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  // Reading and parsing a bundle is most of a command's start. Names stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 200,
  // The notices have them.
  legalComments: 'none',
  // The embedded ngspice resolves its WebAssembly against import.meta.url, which CommonJS lacks.
  define: { 'import.meta.url': 'bundleUrl' },
  banner: { js: `'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
  entryPoints: {
    library: 'server/library/index.ts',
    cli: 'server/cli/main.ts',
    'run-process': 'server/runs/process/main.ts',
    'embedded-ngspice': 'server/simulator/engines/embedded-main.ts',
    'extraction-worker': 'server/extraction/worker-main.ts',
    'language-server': 'server/lsp/main.ts',
    'reading-worker': 'server/lsp/long-netlists/worker-main.ts',
    extension: 'extension/main.ts',
  },
});
chmodSync('dist/cli.js', 0o755);

const forBrowser = await build({
  ...common,
  platform: 'browser',
  target: 'es2022',
  minify: true,
  entryPoints: [
    { in: 'webview/main.ts', out: 'webview' },
    { in: 'webview/report-main.ts', out: 'report' },
    { in: 'webview/style.css', out: 'webview' },
  ],
});

writeNotices(
  [forNode, forBrowser].flatMap(({ metafile }) => Object.keys(metafile.inputs)),
  'dist/THIRD-PARTY-NOTICES.txt',
);
