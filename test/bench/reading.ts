// SigmaLens against plain ngspice, on generated netlists and on the examples of Debian's newer package.
// --from N and --seeds N choose the generated netlists, --match NAME a part of the examples, and --ngspice PATH the program.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { generate } from '../oracle/generator';
import { consult, plainOutput, withLines, type Verdict } from '../oracle/oracle';

const argument = (name: string) =>
  process.argv.includes(name) ? process.argv[process.argv.indexOf(name) + 1] : undefined;
const ngspice = argument('--ngspice');
const EXAMPLES = join(
  process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
  'sigmalens/newer-ngspice/root/usr/share/doc/ngspice/examples',
);
/** An example that takes plain ngspice longer is left out. */
const SECONDS = Number(argument('--seconds') ?? 2);
const scratch = mkdtempSync(join(tmpdir(), 'sigmalens-reading-'));

function tally(title: string) {
  const counts = {};
  return {
    add(name: string, verdict: Verdict) {
      const key =
        verdict.kind === 'same' ? `same (${[verdict.form, ...verdict.notices].join(', ')})` : verdict.kind;
      counts[key] = (counts[key] ?? 0) + 1;
      if (verdict.kind === 'refused' || verdict.kind === 'differs')
        console.log(`${name}: ${verdict.kind}: ${verdict.detail.slice(0, 300)}`);
    },
    finish: () => console.log(title, counts),
  };
}

async function generated(from: number, count: number) {
  const results = tally('Generated netlists');
  for (let seed = from; seed < from + count; seed++) {
    const folder = join(scratch, String(seed));
    mkdirSync(folder);
    for (const [name, text] of Object.entries(generate(seed))) writeFileSync(join(folder, name), text);
    results.add(`seed ${seed}`, await consult(join(folder, 'test.cir'), { ngspice, tolerance: 1e-5 }));
    rmSync(folder, { recursive: true });
  }
  results.finish();
}

/** Gives an example a spec on its last analysis, and a part to vary. Nothing that opens a window or starts a program is run. */
async function annotate(file: string) {
  const text = readFileSync(file, 'latin1').replace(/^\s*(quit|exit|shell|gnuplot|edit|iplot)\b.*$/gim, '*');
  const listed = await plainOutput(file, text, 'display', { ngspice, seconds: SECONDS });
  const vectors = [
    ...listed
      .slice(listed.lastIndexOf('Title:'))
      .matchAll(/^ +(?:V\()?(\w+)\)? +: voltage, \w+, \d+ long$/gm),
  ];
  if (vectors.length === 0) return false;
  const topLevel = text.replace(/^\s*\.subckt[^]*?^\s*\.ends|^\s*\.control[^]*?^\s*\.endc/gim, '');
  const names = [...topLevel.matchAll(/\n(r\w+) +\S+ +\S+ +\d[\d.]*[a-z]* *\r?(?=\n)/gi)].map(
    ([, name]) => name,
  );
  const part = names.find((name) => text.match(new RegExp(`^\\s*${name}\\s`, 'gim')).length === 1);
  const runs = /^\s*(run|op|tran|ac|dc|noise|tf|sp|pz|sens|pss|disto|source)\b/im.test(text) ? '' : 'run\n';
  const mean = vectors
    .slice(-3)
    .map(([, name]) => `mean(mag(v(${name})))`)
    .join(' + ');
  const lines = `${part ? '' : 'roracle oracle 0 1k\n'}.control\n${runs}let observed = ${mean}\n.endc\n*@vary ${part ?? 'roracle'} normal sigma=1%\n*@fail observed > 1e30\n`;
  writeFileSync(file, withLines(text, lines), 'latin1');
  return true;
}

/** One that the guards stop or cut gets a second try with them off, as their messages advise. */
async function consultExample(file: string): Promise<Verdict> {
  const options = { ngspice, seconds: 3 * SECONDS, tolerance: 1e-4 };
  const guarded = await consult(file, options);
  if (guarded.kind !== 'refused' && guarded.kind !== 'differs') return guarded;
  const allowed = await consult(file, { ...options, allowShell: true });
  return allowed.kind === 'same'
    ? { ...allowed, notices: [...allowed.notices, 'with --allow-shell'] }
    : guarded;
}

async function examples() {
  const results = tally("Debian's examples");
  const copy = join(scratch, 'examples');
  // That folder is a suite for finding memory faults, made of copies of the others.
  cpSync(EXAMPLES, copy, { recursive: true, filter: (path) => !path.includes('paranoia') });
  const files = readdirSync(copy, { recursive: true, encoding: 'utf8' }).filter(
    (name) => /\.(cir|sp|net|deck|ckt)$/.test(name) && new RegExp(argument('--match') ?? '').test(name),
  );
  for (const file of files.sort().map((name) => join(copy, name))) {
    const original = readFileSync(file);
    const verdict: Verdict = (await annotate(file))
      ? await consultExample(file)
      : { kind: 'plain-fails', detail: '' };
    results.add(relative(copy, file), verdict);
    // Another example may include it.
    writeFileSync(file, original);
  }
  results.finish();
}

async function main() {
  if (!argument('--match'))
    await generated(Number(argument('--from') ?? 1), Number(argument('--seeds') ?? 1000));
  if (!argument('--seeds') && existsSync(EXAMPLES)) await examples();
}

void main().finally(() => rmSync(scratch, { recursive: true, force: true }));
