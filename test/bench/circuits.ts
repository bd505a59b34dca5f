import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { formatCount } from '../../server/protocol/format';
import { runEstimate } from '../../server/runs/estimate/estimate';
import { prepare } from '../../server/runs/prepare';
import { EXAMPLE_CIRCUITS, HARD_CIRCUITS, REFERENCE_CIRCUITS } from '../problems/circuits';
import { summarize } from '../support/trials';
import { isWanted, options, run, seedsOr, Table, TRIAL_COLUMNS, trialCells } from './table';

run(async () => {
  const table = new Table('circuits', [
    'Circuit',
    'Method',
    'Variables',
    ...TRIAL_COLUMNS,
    'Most simulations',
  ]);
  for (const { file, variables, probability, error } of [
    ...REFERENCE_CIRCUITS,
    ...HARD_CIRCUITS,
    ...EXAMPLE_CIRCUITS,
  ]) {
    if (!isWanted(file) || !existsSync(file)) continue;
    for (const method of options.method?.split(',') ?? ['auto']) {
      const outcomes = [];
      for (let seed = 1; seed <= seedsOr(5); seed++) {
        const out = mkdtempSync(join(tmpdir(), 'sigmalens-bench-'));
        const { result: estimate } = await runEstimate(
          prepare({ file: resolve(file), options: { method, seed, out, guidance: false } }),
        );
        rmSync(out, { recursive: true });
        // The reference has an error of its own, which the interval is widened by.
        const [low, high] = estimate.interval.map((end) =>
          Math.hypot(Math.log(end / estimate.probability), 1.96 * error),
        );
        outcomes.push({
          ...estimate,
          evaluations: estimate.simulations,
          interval: [-low, high].map((x) => estimate.probability * Math.exp(x)),
        });
      }
      const most = Math.max(...outcomes.map(({ evaluations }) => evaluations));
      table.row(
        basename(file),
        `\`${method}\``,
        variables,
        ...trialCells(probability, summarize(outcomes, probability)),
        formatCount(most),
      );
    }
  }
  table.finish();
});
