import { formatCount } from '../../server/protocol/format';
import { mean } from '../../server/stats/summary';
import { PADDED, PROBLEMS } from '../problems/all';
import { trial } from '../support/trials';
import { isWanted, percent, run, seedsOr, Table, TRIAL_COLUMNS, trialCells } from './table';

run(async () => {
  const table = new Table('auto', [
    'Problem',
    'Variables',
    ...TRIAL_COLUMNS,
    'In 400: simulations',
    'Coverage',
  ]);
  const coverages = { own: [], padded: [] };
  for (const [name, problem] of Object.entries(PROBLEMS).filter(([name]) => isWanted(name))) {
    const result = await trial('auto', problem, seedsOr(200));
    const padded =
      PADDED[`${name}, in 400`] && (await trial('auto', PADDED[`${name}, in 400`], seedsOr(200)));
    coverages.own.push(result.coverage);
    if (padded) coverages.padded.push(padded.coverage);
    table.row(
      name,
      problem.dimension,
      ...trialCells(problem.probability, result),
      padded ? formatCount(padded.simulations) : '',
      percent(padded?.coverage),
    );
  }
  table.row(
    '**Overall**',
    '',
    '',
    '',
    '',
    '',
    percent(mean(coverages.own)),
    '',
    '',
    percent(mean(coverages.padded)),
  );
  table.finish();
});
