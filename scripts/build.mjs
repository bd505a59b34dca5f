import { build } from 'esbuild';
import { chmodSync, existsSync } from 'node:fs';

const common = { bundle: true, outdir: 'dist', logLevel: 'warning' };
const present = (entries) => Object.fromEntries(Object.entries(entries).filter(([, f]) => existsSync(f)));

await build({
  ...common,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  entryPoints: present({
    cli: 'server/cli/main.ts',
    'run-process': 'server/runs/process-main.ts',
    'embedded-ngspice': 'server/simulator/embedded-main.ts',
    ...(existsSync('server/runs/spawn.ts') && { 'language-server': 'server/lsp/main.ts' }),
    extension: 'extension/main.ts',
  }),
});
if (existsSync('dist/cli.js')) chmodSync('dist/cli.js', 0o755);

await build({
  ...common,
  platform: 'browser',
  target: 'es2022',
  minify: true,
  entryPoints: [
    { in: 'webview/main.ts', out: 'webview' },
    { in: 'webview/style.css', out: 'webview' },
  ],
});
