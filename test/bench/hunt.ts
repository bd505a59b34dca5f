// Hunts for false Passes among generated netlists with a planted failure. See docs/contributing.md.
// --from N and --seeds N choose the netlists, --ngspice PATH the program, and --keep DIR where the findings go.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { FEATURES, NETLIST } from '../hunt/generator';
import { hunt, isFinding, RUN, type Trial } from '../hunt/hunt';

const { values } = parseArgs({
  options: {
    from: { type: 'string', default: '1' },
    seeds: { type: 'string', default: '2000' },
    ngspice: { type: 'string', default: 'ngspice' },
    keep: { type: 'string', default: 'test-results/hunt' },
  },
});
const [from, seeds] = [Number(values.from), Number(values.seeds)];
if (![from, seeds].every((count) => Number.isInteger(count) && count > 0))
  throw new Error('--from and --seeds take a whole number above 0.');
const ngspice = values.ngspice.includes('/') ? resolve(values.ngspice) : values.ngspice;
const PROGRESS_EVERY = 100;
const scratch = mkdtempSync(join(tmpdir(), 'sigmalens-hunt-'));

function tally(names: string[]) {
  const counts = new Map<string, number>();
  for (const name of names.toSorted()) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].map(([name, count]) => `${count} ${name}`).join(', ');
}

function keep(seed: number, folder: string, { outcome, detail, features, kind, options }: Trial) {
  const kept = join(values.keep, `${outcome.replaceAll(' ', '-')}-${seed}`);
  rmSync(kept, { recursive: true, force: true });
  cpSync(folder, kept, { recursive: true });
  const { set = {}, ...named } = options;
  const flags = [
    ...Object.entries({ ...named, until: RUN.until, 'max-sims': RUN.maxSims, ngspice }).map(
      ([name, value]) => `--${name} ${value}`,
    ),
    ...Object.entries(set).map(([name, value]) => `--set ${name}=${value}`),
  ];
  const lines = [`${outcome}: ${detail}`, `sigmalens ${kind} ${NETLIST} ${flags.join(' ')}`, ...features, ''];
  writeFileSync(join(kept, 'finding.txt'), lines.join('\n'));
  console.log(`${kept}: ${detail.slice(0, 300)}`);
}

async function main() {
  const trials: Trial[] = [];
  for (let seed = from; seed < from + seeds; seed++) {
    const folder = join(scratch, String(seed));
    const trial = await hunt(seed, folder, ngspice);
    trials.push(trial);
    if (isFinding(trial)) keep(seed, folder, trial);
    rmSync(folder, { recursive: true });
    if (trials.length % PROGRESS_EVERY === 0 || trials.length === seeds)
      console.log(
        `${trials.length} of ${seeds} in ${Math.round(process.uptime())} s: ${tally(trials.map(({ outcome }) => outcome))}`,
      );
  }
  console.log(`Shortcuts taken: ${tally(trials.flatMap(({ shortcuts }) => shortcuts)) || 'none'}`);
  const used = new Set(trials.flatMap(({ features }) => features));
  const unused = FEATURES.filter((feature) => !used.has(feature));
  console.log(`${used.size} of ${FEATURES.length} rows of the tables were used.`);
  // In a long hunt, these are forms that this ngspice lacks, or rows with a mistake.
  if (seeds >= 1000) for (const feature of unused) console.log(`Never planted: ${feature}`);
  if (trials.some(isFinding)) process.exitCode = 1;
}

void main().finally(() => rmSync(scratch, { recursive: true, force: true }));
