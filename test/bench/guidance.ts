import { GUIDED_RUNS, guidanceCoverage } from '../problems/guidance';
import { REMEDIABLE, remedyAccuracy } from '../problems/remedies';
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

  const remedies = new Table('remedies', [
    'Problem',
    'Area given',
    'Median error',
    'Worst error',
    'Half the sigma covered',
    'Simulations',
  ]);
  for (const [name, problem] of Object.entries(REMEDIABLE).filter(([name]) => isWanted(name))) {
    const { given, median, worst, coverage, simulations } = await remedyAccuracy(problem, seedsOr(100));
    remedies.row(name, ...[given, median, worst, coverage].map(percent), simulations);
  }
  remedies.finish();
});
