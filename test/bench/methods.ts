import { METHODS } from '../../server/protocol/options';
import { PADDED, PROBLEMS } from '../problems/all';
import { trial } from '../support/trials';
import { isWanted, options, percent, run, seedsOr, Table, TRIAL_COLUMNS, trialCells } from './table';

const SELECTION = ['RP107', 'Two-sided', 'Hidden path', 'Pass/fail', 'Hidden path of 100'];

run(async () => {
  const problems = { ...PROBLEMS, ...PADDED };
  const names = options.all || options.match ? Object.keys(problems).filter(isWanted) : SELECTION;
  const table = new Table('methods', [
    'Problem',
    'Method',
    ...TRIAL_COLUMNS.slice(1),
    'Missed without warning',
  ]);
  for (const name of names) {
    for (const method of options.method?.split(',') ?? METHODS) {
      const result = await trial(method, problems[name], seedsOr(20), 10_000);
      table.row(
        name,
        `\`${method}\``,
        ...trialCells(problems[name].probability, result).slice(1),
        percent(result.silentlyWrong),
      );
    }
  }
  table.finish();
});
