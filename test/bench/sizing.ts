// Sizing on closed forms, beside a general optimiser around `estimate`, and on netlists.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { estimateFailureRate, sizeDesign } from '../../server/library';
import { formatCount, formatQuantity } from '../../server/protocol/format';
import { run as runNetlist } from '../../server/runs/run';
import { normalTail, sigmaOf } from '../../server/stats/normal';
import { clamp, median, sum } from '../../server/stats/summary';
import { SIZING } from '../problems/sizing';
import { isWanted, run, seedsOr, Table } from './table';

const MAX = 1e-6;
const GENERAL = { budget: 300_000, seeds: 3, excess: 0.05 };
const WEIGHTS = [4, 2.5, 1.5, 1, 0.6, 0.4];

/** Whether the sizes truly meet the spec and are near the best, where that is known. */
const NETLISTS = {
  'test/cases/sizing/area_budget.cir': (sizes: number[]) =>
    sum(sizes) < 1.05 * 95.71 &&
    2 * normalTail(5 / Math.hypot(...WEIGHTS.map((w, i) => w / Math.sqrt(sizes[i])))) < MAX,
  'test/cases/sizing/centre.cir': ([r2]) => Math.abs(r2 / 1057.7 - 1) < 0.003,
  '../shared/cases/sizing/ota.cir': undefined,
  'examples/sram-sizing.cir': undefined,
};

/** Nelder and Mead's simplex, until `cost` throws. It starts again around its best when it has shrunk. */
async function simplex(cost: (x: number[]) => Promise<number>, start: number[]): Promise<never> {
  const vertex = async (x: number[]) => ({ x, value: await cost(x) });
  for (let best = start; ;) {
    let corners = [];
    for (const i of [-1, ...best.keys()]) corners.push(await vertex(best.map((x, j) => x + Number(i === j))));
    do {
      corners.sort((a, b) => a.value - b.value);
      const worst = corners.pop();
      const centre = best.map((_, j) => sum(corners.map(({ x }) => x[j])) / corners.length);
      const along = (by: number) => vertex(centre.map((x, j) => x + by * (x - worst.x[j])));
      let next = await along(1);
      if (next.value < corners[0].value)
        next = [next, await along(2)].reduce((a, b) => (b.value < a.value ? b : a));
      else if (next.value >= corners.at(-1).value) next = await along(-0.5);
      if (next.value < worst.value) corners.push(next);
      else {
        const [{ x: kept }, ...rest] = [...corners, worst];
        corners = [corners[0]];
        for (const { x } of rest) corners.push(await vertex(x.map((own, j) => (own + kept[j]) / 2)));
      }
      best = corners[0].x;
    } while (corners.some(({ x }) => x.some((own, j) => Math.abs(own - best[j]) > 0.01)));
  }
}

/** The evaluations until it first tries a design that is as good. It is spared knowing when to stop, and any proof. */
async function costOfGeneral({ model, rateAt, best }, seed: number, excess: number): Promise<number> {
  const ranges = Object.entries<{ start: number; low: number; high: number; step?: number }>(
    model.parameters,
  );
  let evaluations = 0;
  const cost = async (x: number[]) => {
    const values = Object.fromEntries(
      ranges.map(([name, { low, high, step }], i) => {
        const value = clamp(low > 0 ? Math.exp(x[i]) : (x[i] * (high - low)) / 3, low, high);
        return [name, step ? low + step * Math.round((value - low) / step) : value];
      }),
    );
    const objective = model.objective(values);
    if (evaluations > GENERAL.budget || (rateAt(values) < MAX && objective <= (1 + excess) * best))
      throw new Error('Done');
    let shortfall = 0;
    for (const { margin } of Object.values<{ margin }>(model.specs)) {
      const rate = await estimateFailureRate(
        { dimension: model.dimension, margin: (point) => margin(values, point) },
        { seed },
      );
      evaluations += rate.evaluations;
      shortfall += Math.max(0, sigmaOf(0.8 * MAX) - sigmaOf(Math.min(0.999, rate.probability)));
    }
    return Math.log(objective) + 2 * shortfall;
  };
  const start = ranges.map(([, { start: value, low, high }]) =>
    low > 0 ? Math.log(value) : (3 * value) / (high - low),
  );
  await simplex(cost, start).catch((error) => {
    if (error.message !== 'Done') throw error;
  });
  return evaluations;
}

run(async () => {
  const seeds = Array.from({ length: seedsOr(20) }, (_, i) => i + 1);
  const header = ['Problem', 'Met', 'Truly met', 'Above the best', 'At most', 'Simulations', 'At most'];
  const closed = new Table('sizing', [...header, 'Nelder-Mead around `estimate`']);
  for (const [name, problemFor] of Object.entries(SIZING).filter(([title]) => isWanted(title))) {
    const results = [];
    for (const seed of seeds) {
      const { model, rateAt, best } = problemFor(seed);
      const { status, values, objective, evaluations } = await sizeDesign(model, { seed });
      results.push({
        met: status === 'met',
        holds: rateAt(values) < MAX,
        excess: objective / best - 1,
        evaluations,
      });
    }
    const [excesses, counts] = ['excess', 'evaluations'].map((key) => results.map((result) => result[key]));
    const general = [];
    for (const seed of seeds.slice(0, GENERAL.seeds))
      general.push(await costOfGeneral(problemFor(seed), seed, Math.max(GENERAL.excess, median(excesses))));
    closed.row(
      name,
      results.filter(({ met }) => met).length,
      results.filter(({ met, holds }) => met && holds).length,
      ...[median(excesses), Math.max(...excesses)].map((excess) => `${(100 * excess).toFixed(1)}%`),
      ...[median(counts), Math.max(...counts)].map(formatCount),
      median(general) > GENERAL.budget ? `over ${formatCount(GENERAL.budget)}` : formatCount(median(general)),
    );
  }
  closed.finish();

  const circuits = new Table('sized-circuits', [
    'Netlist',
    'Seeds',
    'Met',
    'Near the best',
    'Objective',
    'Simulations',
  ]);
  for (const [file, isGood] of Object.entries(NETLISTS).filter(
    ([path]) => isWanted(path) && existsSync(path),
  )) {
    const results = [];
    for (const seed of isGood ? seeds : seeds.slice(0, 3)) {
      const out = mkdtempSync(join(tmpdir(), 'sigmalens-bench-'));
      results.push(
        (await runNetlist({ kind: 'sizing', file: resolve(file), options: { seed, out } })).result,
      );
      rmSync(out, { recursive: true });
    }
    const span = (values: number[], format) =>
      [...new Set([Math.min(...values), Math.max(...values)].map((end) => format(end)))].join(' to ');
    circuits.row(
      basename(file),
      results.length,
      results.filter(({ status }) => status === 'met').length,
      isGood ? results.filter(({ parameters }) => isGood(parameters.map(({ to }) => to))).length : '',
      results[0].objective.expression
        ? span(
            results.map(({ objective }) => objective.to),
            formatQuantity,
          )
        : '',
      span(
        results.map(({ simulations }) => simulations),
        formatCount,
      ),
    );
  }
  circuits.finish();
});
