import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { interpolate } from '../../server/insight/distribution/curve';
import { formatQuantity } from '../../server/protocol/format';
import { runDistribution } from '../../server/runs/distribution';
import { prepare } from '../../server/runs/prepare';
import { openSimulator } from '../../server/simulator/simulator';
import { Random } from '../../server/stats/random';
import { mean, quantile, variance } from '../../server/stats/summary';
import { deviationsFor } from '../../server/study/sample';
import { isWanted, run, seedsOr, Table } from './table';

const REFERENCE_SAMPLES = 10_000;
const DECILES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
const EXAMPLES = ['examples/sram-read.cir', 'examples/opamp.cir'];
/** Sigmas from 3,000 runs of ngspice's own Monte Carlo, good to 1.3%. */
const MIRRORS = {
  '../shared/cases/sky130_mirror.cir': 0.824e-6,
  '../shared/cases/gf180_mirror.cir': 0.829e-6,
};

const planFor = (file: string, options = {}) =>
  prepare({ kind: 'distribution', file: resolve(file), options: { jobs: 1, ...options } });

const percent = (fraction: number) => `${(100 * fraction).toFixed(1)}%`;
const meanAndWorst = (errors: number[]) => `${percent(mean(errors))} (${percent(Math.max(...errors))})`;

async function monteCarlo(file: string) {
  const { design, subjects, options, study } = planFor(file);
  const simulator = await openSimulator(design, subjects, options, { notify() {} });
  const values: number[] = [];
  try {
    const points = new Random(0).points(REFERENCE_SAMPLES, study.variables.length);
    await simulator.simulate(points.map(deviationsFor(study)), (finished) =>
      finished.forEach(([index, [value]]) => (values[index] = value)),
    );
  } finally {
    await simulator.close();
  }
  if (!values.every(Number.isFinite)) throw new Error(`The reference for ${file} has unmeasured samples.`);
  return values;
}

async function overSeeds(file: string, samples: number, seeds: number) {
  const results = [];
  for (let seed = 1; seed <= seedsOr(seeds); seed++) {
    const out = mkdtempSync(join(tmpdir(), 'sigmalens-bench-'));
    results.push((await runDistribution(planFor(file, { samples, seed, out }), {})).result);
    rmSync(out, { recursive: true });
  }
  return results;
}

async function compareCdfs() {
  const header = [
    'Circuit',
    'Simulations',
    'CDF error',
    'Relative CDF error',
    'Sigma error',
    'Random samples: CDF error',
  ];
  const table = new Table('cdf', header);
  for (const file of EXAMPLES.filter(isWanted)) {
    const reference = await monteCarlo(file);
    const [deciles, sigma] = [DECILES.map((p) => quantile(reference, p)), Math.sqrt(variance(reference))];
    const samples = planFor(file).study.variables.length;
    const results = await overSeeds(file, samples, 10);
    const misses = results.map(({ cdf }) => {
      const [values, probabilities] = [
        cdf.map(({ value }) => value),
        cdf.map(({ probability }) => probability),
      ];
      return deciles.map((value, i) => Math.abs(interpolate(values, probabilities, value) - DECILES[i]));
    });
    const randomMisses = results.map((_, batch) => {
      const values = reference.slice(batch * samples, (batch + 1) * samples);
      return deciles.map((decile, i) =>
        Math.abs(mean(values.map((value) => Number(value <= decile))) - DECILES[i]),
      );
    });
    table.row(
      basename(file),
      results[0].simulations,
      meanAndWorst(misses.map(mean)),
      meanAndWorst(misses.map((row) => mean(row.map((miss, i) => miss / DECILES[i])))),
      meanAndWorst(results.map((result) => Math.abs(result.sigma / sigma - 1))),
      meanAndWorst(randomMisses.map(mean)),
    );
  }
  table.finish();
}

async function compareSigmas() {
  const table = new Table('sigma', ['Circuit', 'Simulations', 'Reference sigma', 'Sigma', 'Sigma error']);
  for (const [file, reference] of Object.entries(MIRRORS)) {
    if (!isWanted(file) || !existsSync(file)) continue;
    const results = await overSeeds(file, 200, 5);
    const sigmas = results.map(({ sigma }) => sigma);
    table.row(
      basename(file),
      results[0].simulations,
      formatQuantity(reference),
      formatQuantity(mean(sigmas)),
      meanAndWorst(sigmas.map((sigma) => Math.abs(sigma / reference - 1))),
    );
  }
  table.finish();
}

run(async () => {
  await compareCdfs();
  await compareSigmas();
});
