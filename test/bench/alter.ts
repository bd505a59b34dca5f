// Both ways to simulate a sample, beside the one that the cost model chooses.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { prepare } from '../../server/runs/prepare';
import { openSimulator } from '../../server/simulator/simulator';
import { Random } from '../../server/stats/random';
import { deviationsFor } from '../../server/study/sample';
import { isWanted, run, Table } from './table';

const FILES = [
  ...['divider', 'sram_read', 'sky130_mirror', 'sram_column'].map((name) => `../shared/cases/${name}.cir`),
  ...['sram-read', 'opamp', 'delay-chain'].map((name) => `examples/${name}.cir`),
];

run(async () => {
  const table = new Table('alter', ['Circuit', 'Variables', 'Altering', 'Loading', 'Chosen']);
  for (const file of FILES.filter((name) => existsSync(name) && isWanted(name))) {
    const { design, specs, options, study } = prepare({ file: resolve(file), options: { jobs: 1 } });
    const open = (earlier?) => openSimulator(design, specs, options, { notify() {} }, earlier);
    const chosen = await open();
    await chosen.close();
    const ways = await Promise.all([true, false].map((alters) => open({ ...chosen.checked, alters })));
    const samples = new Random(1)
      .points(Math.max(8, Math.ceil(1500 / study.variables.length)), study.variables.length)
      .map(deviationsFor(study));
    const fastest = [Infinity, Infinity];
    for (let round = 0; round < 6; round++) {
      const started = performance.now();
      await ways[round % 2].simulate(samples, () => {});
      fastest[round % 2] = Math.min(fastest[round % 2], (performance.now() - started) / samples.length);
    }
    await Promise.all(ways.map((way) => way.close()));
    table.row(
      basename(file),
      study.variables.length,
      ...fastest.map((ms) => Number(ms.toPrecision(3))),
      chosen.checked.alters ? 'altering' : 'loading',
    );
  }
  table.finish();
});
