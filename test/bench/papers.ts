import { eliteScopeWith } from '../../server/estimators/papers/elitescope';
import { formatCount } from '../../server/protocol/format';
import { PAPER_CASES } from '../problems/papers';
import { trial } from '../support/trials';
import { isWanted, percent, run, seedsOr, Table, TRIAL_COLUMNS, trialCells } from './table';

async function compareWithPapers() {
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
}

async function compareElites() {
  const table = new Table('elite', ['Elite', 'Others', ...TRIAL_COLUMNS]);
  const { problem, budget } = PAPER_CASES.find(({ method }) => method === 'elitescope');
  for (const [elite, others] of [
    [0.2, 0],
    [0.5, 0],
    [0.2, 0.4],
  ]) {
    const result = await trial(eliteScopeWith({ elite, others }), problem, seedsOr(30), budget);
    table.row(percent(elite), percent(others), ...trialCells(problem.probability, result));
  }
  table.finish();
}

run(async () => {
  await compareWithPapers();
  if (isWanted('elitescope')) await compareElites();
});
