import { build } from 'esbuild';
import { existsSync } from 'node:fs';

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
    'language-server': 'server/lsp/main.ts',
    extension: 'extension/main.ts',
  }),
});
