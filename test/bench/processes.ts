import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

export const scratch = mkdtempSync(join(tmpdir(), 'sigmalens-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

export function millisecondsOf(command: string, args: string[], env = {}) {
  const started = performance.now();
  const { stderr } = spawnSync(command, args, {
    env: { ...process.env, OMP_NUM_THREADS: '1', ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 1e9,
  });
  return { ms: performance.now() - started, stderr };
}

/** Plain Monte Carlo through the command line. */
export function wholeRun(file: string, samples: number, jobs: number) {
  const args = [
    'estimate',
    file,
    '--method',
    'mc',
    '--rel-error',
    '1e-6',
    '--no-guidance',
    '--max-sims',
    `${samples}`,
    '--jobs',
    `${jobs}`,
    '--out',
    join(scratch, 'run'),
  ];
  writeFileSync(
    join(scratch, 'peak.js'),
    "process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))",
  );
  // With a cache of its own, each run reads its PDK afresh.
  const { ms, stderr } = millisecondsOf(
    process.execPath,
    ['-r', join(scratch, 'peak.js'), 'dist/cli.js', ...args],
    { XDG_CACHE_HOME: mkdtempSync(join(scratch, 'cache-')) },
  );
  return { ms, megabytes: Number(/peak (\d+)/.exec(stderr)[1]) / 1024 };
}

/** With the ngspice on PATH, and then with the one of scripts/install-newer-ngspice.sh if that is there. */
export async function forEachNgspice(measure: (version: string) => Promise<void>) {
  const { PATH, XDG_CACHE_HOME } = process.env;
  const newer = join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'sigmalens/newer-ngspice/bin');
  for (const path of [PATH, ...(existsSync(newer) ? [newer + delimiter + PATH] : [])]) {
    process.env.PATH = path;
    await measure(/ngspice-(\d+)/.exec(spawnSync('ngspice', ['-v'], { encoding: 'utf8' }).stdout)[1]);
  }
  process.env.PATH = PATH;
}
