import { GUIDED_RUNS, guidanceCoverage } from '../problems/guidance';
import { isWanted, percent, run, seedsOr, Table } from './table';

run(async () => {
  const table = new Table('guidance', [
    'Run',
    'Method',
    'Limit given',
    'Its coverage',
    'Tail bands',
    'Half the sigma',
  ]);
  for (const [name, guided] of Object.entries(GUIDED_RUNS).filter(([name]) => isWanted(name))) {
    const seeds = seedsOr(200);
    const { limits, bands, whatIfs } = await guidanceCoverage(guided, seeds);
    const shares = [limits.answers / seeds, limits.coverage, bands.coverage, whatIfs.coverage];
    table.row(name, `\`${guided.method}\``, ...shares.map(percent));
  }
  table.finish();
});
