// What a sample costs, beside the ways that people simulate by hand. Every figure is wall time on one core, in one run.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { evaluate } from '../../server/netlist/values/value';
import { prepare } from '../../server/runs/prepare';
import { render, withCommands } from '../../server/simulator/decks/lines';
import { openSimulator } from '../../server/simulator/simulator';
import { Random } from '../../server/stats/random';
import { median } from '../../server/stats/summary';
import { deviationsFor } from '../../server/study/sample';
import { forEachNgspice, millisecondsOf, scratch, wholeRun } from './processes';
import { isWanted, run, Table } from './table';

const CASES = [
  ...['divider', 'sram_read', 'sram_column', 'sky130_mirror', 'gf180_mirror', 'hard/ring'].map(
    (name) => `../shared/cases/${name}.cir`,
  ),
  ...['delay-chain', 'opamp'].map((name) => `examples/${name}.cir`),
];
const RING = resolve('../shared/cases/hard/ring.cir');
const WHOLE_RUN = 3000;

function ngspice(circuit: string, commands: string[]) {
  writeFileSync(join(scratch, 'deck.cir'), withCommands(circuit, ['set num_threads=1', ...commands, 'quit']));
  return millisecondsOf('ngspice', ['-b', join(scratch, 'deck.cir')]).ms;
}

/** The cost of one more turn of a loop. */
function perTurn(circuit: string, body: string[], turns: number) {
  const loop = (count: number) => ngspice(circuit, [`repeat ${count}`, ...body, 'destroy all', 'end']);
  return (loop(turns + 1) - loop(1)) / turns;
}

async function openCase(file: string, jobs: number, shortcuts = true) {
  const { design, specs, options, study } = prepare({ file: resolve(file), options: { jobs, shortcuts } });
  const simulator = await openSimulator(design, specs, options, { notify() {} });
  const perSample = async (count: number) => {
    const started = performance.now();
    await simulator.simulate(
      new Random(1).points(count, study.variables.length).map(deviationsFor(study)),
      () => {},
    );
    return (performance.now() - started) / count;
  };
  await perSample(10);
  return { simulator, design, study, perSample };
}

/** What `*@vary` says, as someone without SigmaLens would write it. */
function withRandomFunctions(lines) {
  const write = (part) =>
    typeof part === 'string'
      ? part
      : `{agauss(${evaluate(part)},${evaluate(part, () => 1) - evaluate(part)},1)}`;
  return lines.map(({ parts }) => `${parts.map(write).join('')}\n`).join('');
}

/** The user's own file without its commands, for ngspice to read with its libraries. */
function asOnDisk({ root }) {
  const cards = root.statements.filter(
    ({ kind, keyword }) => kind === 'card' && !/^\.(control|endc|end)$/.test(keyword),
  );
  const lineOf = (card) => {
    const child = root.children.get(card);
    return !child
      ? card.written
      : child.section
        ? `.lib "${child.source.file}" ${child.section}`
        : `.include "${child.source.file}"`;
  };
  return `Own\n${cards.map(lineOf).join('\n')}\n`;
}

/** What a second core is worth here to two plain ngspice processes. */
function gainOfSecondCore(circuit: string, turns: number) {
  const one = ngspice(circuit, [`repeat ${turns}`, 'run', 'destroy all', 'end']);
  return (
    (2 * one) /
    millisecondsOf('sh', ['-c', 'ngspice -b "$0" & ngspice -b "$0"; wait', join(scratch, 'deck.cir')]).ms
  );
}

async function compare(table: Table, version: string, file: string) {
  const { simulator, design, study, perSample } = await openCase(file, 1);
  const own = study.variables.some(({ isDeclared }) => isDeclared)
    ? withRandomFunctions(simulator.deck)
    : asOnDisk(design.netlist);
  const typical = new Random(2).points(3, study.variables.length).map(deviationsFor(study));
  const { plain } = simulator.script;
  const analyses = plain.filter((command) => /^(run|op|tran|ac|dc)\b/.test(command));
  const turns = Math.ceil(600 / (await perSample(20)));
  // Turn about, so that a busy moment hits all alike.
  const resetLoop = ['reset', ...plain.slice(1)];
  const rounds = [];
  for (let round = 0; round < 3; round++) {
    rounds.push([
      perTurn(render(simulator.deck, typical[round]), analyses, turns),
      await perSample(turns),
      ngspice(own, plain),
      perTurn(own, resetLoop, Math.min(turns, design.netlist.root.size > 500 ? 20 : turns)),
    ]);
  }
  await simulator.close();
  const [bare, ours, fresh, reset] = [0, 1, 2, 3].map((column) =>
    median(rounds.map((round) => round[column])),
  );
  // A slow circuit's whole run is a shorter one, and the rest at the cost of a sample.
  const simulated = ours > 10 ? 300 : WHOLE_RUN;
  const whole = wholeRun(file, simulated, 1).ms + (WHOLE_RUN - simulated) * ours;
  const ratios = [ours / bare, (WHOLE_RUN * fresh) / whole, (fresh + WHOLE_RUN * reset) / whole];
  table.row(
    basename(file),
    version,
    ...[fresh, reset, bare, ours, ...ratios].map((value) => Number(value.toPrecision(3))),
  );
}

/** The ring with four times its stop time, over the ring as it is. */
async function stopTooLate(table: Table, version: string) {
  const long = join(scratch, 'ring.cir');
  writeFileSync(
    long,
    readFileSync(RING, 'utf8')
      .replace('800p', '3200p')
      .replaceAll('.include ', `.include ${dirname(RING)}/`),
  );
  for (const shortcuts of [true, false]) {
    const cases = [await openCase(long, 1, shortcuts), await openCase(RING, 1, shortcuts)];
    const flags = ['--jobs', '1', '--out', join(scratch, 'run'), ...(shortcuts ? [] : ['--no-shortcuts'])];
    const estimate = (file: string) =>
      millisecondsOf(process.execPath, ['dist/cli.js', 'estimate', file, ...flags]).ms;
    const [samples, wholes] = [[], []];
    for (let round = 0; round < 3; round++) {
      samples.push((await cases[0].perSample(100)) / (await cases[1].perSample(100)));
      if (shortcuts || round === 0) wholes.push(estimate(long) / estimate(RING));
    }
    await Promise.all(cases.map(({ simulator }) => simulator.close()));
    table.row(version, shortcuts ? 'yes' : 'no', median(samples).toFixed(2), median(wholes).toFixed(2));
  }
}

async function scale(table: Table, version: string, file: string) {
  const [one, two] = [await openCase(file, 1), await openCase(file, 2)];
  const count = Math.ceil(1500 / (await one.perSample(20)));
  const [gains, possible] = [[], []];
  for (let round = 0; round < 5; round++) {
    gains.push((await one.perSample(count)) / (await two.perSample(2 * count)));
    possible.push(
      gainOfSecondCore(
        render(one.simulator.deck, () => 0),
        count,
      ),
    );
  }
  await Promise.all([one, two].map(({ simulator }) => simulator.close()));
  table.row(basename(file), version, median(gains).toFixed(2), median(possible).toFixed(2));
}

const cores = (list: string) => spawnSync('taskset', ['-a', '-p', '-c', list, `${process.pid}`]);

run(async () => {
  const files = CASES.filter((file) => existsSync(file) && isWanted(file));
  const columns = [
    'New process, ms',
    '`reset` loop, ms',
    'Bare analysis, ms',
    'SigmaLens, ms',
    'Sample over bare',
    'Speed over new process',
    'Speed over `reset`',
  ];
  const speeds = new Table('speed', ['Circuit', 'ngspice', ...columns]);
  cores('0');
  await forEachNgspice(async (version) => {
    for (const file of files) await compare(speeds, version, file);
  });
  speeds.finish();

  const stops = new Table('stop', ['ngspice', 'Shortcuts', 'A sample', 'A whole estimate']);
  if (files.some((file) => resolve(file) === RING))
    await forEachNgspice((version) => stopTooLate(stops, version));
  stops.finish();

  cores('0,1');
  const scaling = new Table('scaling', [
    'Circuit',
    'ngspice',
    'Two workers over one',
    'Two plain ngspice over one',
  ]);
  await forEachNgspice(async (version) => {
    for (const file of files.filter((name) => name.includes('sram'))) await scale(scaling, version, file);
  });
  scaling.finish();
});
