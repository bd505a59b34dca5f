import { PAPER_CASES } from '../problems/papers';
import { trial } from '../support/trials';
import { isWanted, run, seedsOr, Table, TRIAL_COLUMNS, trialCells } from './table';
import { formatCount } from '../../server/protocol/format';

run(async () => {
  const table = new Table('papers', [
    'Method',
    'Stand-in for',
    'Variables',
    ...TRIAL_COLUMNS,
    'The paper',
    '`auto`',
  ]);
  for (const { method, name, problem, budget, paper } of PAPER_CASES.filter(({ method }) =>
    isWanted(method),
  )) {
    const result = await trial(method, problem, seedsOr(30), budget);
    const auto = await trial('auto', problem, seedsOr(30));
    table.row(
      `\`${method}\``,
      name,
      problem.dimension,
      ...trialCells(problem.probability, result),
      paper,
      formatCount(auto.simulations),
    );
  }
  table.finish();
});
