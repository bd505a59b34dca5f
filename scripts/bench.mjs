// npm run bench -- [SUITE] [options]: bundles test/bench/SUITE.ts and runs it. See docs/benchmarks.md.
import { build } from 'esbuild';
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const args = process.argv.slice(2);
const suites =
  args[0] && !args[0].startsWith('-')
    ? [args.shift()]
    : ['auto', 'hard', 'guidance', 'sizing', 'methods', 'papers', 'circuits', 'overhead'];

for (const suite of suites) {
  const outfile = resolve('dist', `bench-${suite}.js`);
  const define = { 'import.meta.url': JSON.stringify(pathToFileURL(outfile).href) };
  await build({
    entryPoints: [`test/bench/${suite}.ts`],
    outfile,
    define,
    bundle: true,
    platform: 'node',
    logLevel: 'warning',
  });
  const { status } = spawnSync(process.execPath, ['--expose-gc', outfile, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
