// Kinds that are hard to estimate, families of them drawn at random, and verdicts. See docs/benchmarks.md.
import { formatCount } from '../../server/protocol/format';
import { median } from '../../server/stats/summary';
import { FAMILIES, HARD } from '../problems/hard';
import { solve, summarize, trial } from '../support/trials';
import { isWanted, percent, run, seedsOr, Table } from './table';

const WORKERS = 16;
const COLUMNS = [
  'Simulations',
  'Bias',
  'True error',
  'Converged',
  'Converged and missed',
  `Speed-up with ${WORKERS}`,
];

function cells({ outcomes, simulations, bias, error, converged, silentlyWrong }) {
  const rounds = ({ batches }) => batches.reduce((total, size) => total + Math.ceil(size / WORKERS), 0);
  const speedUp = median(outcomes.map((outcome) => outcome.evaluations / rounds(outcome)));
  return [
    formatCount(simulations),
    ...[bias, error, converged, silentlyWrong].map(percent),
    speedUp.toFixed(1),
  ];
}

/** Each seed gets a problem of its own, and each result is given as a multiple of its truth. */
async function overFamily(member, seeds: number, maxOverRate?: number) {
  const outcomes = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const problem = member(seed);
    const max = maxOverRate && maxOverRate * problem.probability;
    const outcome = await solve('auto', problem, seed, undefined, undefined, max);
    const interval = outcome.interval.map((end) => end / problem.probability);
    outcomes.push({
      ...outcome,
      samples: [],
      probability: outcome.probability / problem.probability,
      interval,
    });
  }
  return summarize(outcomes, 1);
}

run(async () => {
  const seeds = seedsOr(200);
  const kinds = new Table('hard', ['Problem', 'Variables', ...COLUMNS]);
  for (const [name, problem] of Object.entries(HARD).filter(([name]) => isWanted(`kind ${name}`))) {
    kinds.row(name, problem.dimension, ...cells(await trial('auto', problem, seeds)));
    if (name === 'Smooth, 40')
      kinds.row(`${name}, to 2%`, 40, ...cells(await trial('auto', problem, seeds, undefined, 0.02)));
  }
  kinds.finish();

  const families = new Table('families', ['Family', ...COLUMNS]);
  for (const [name, member] of Object.entries(FAMILIES).filter(([name]) => isWanted(`family ${name}`)))
    families.row(name, ...cells(await overFamily(member, seeds)));
  families.finish();

  const verdicts = new Table('verdicts', [
    'Family',
    'Pass: simulations',
    'Fail: simulations',
    'No verdict, or a wrong one',
    'Pass at twice `max=`',
  ]);
  const judged = [
    'Flat',
    'Curved',
    'Noisy',
    'Stepped',
    'Corners',
    'Cells',
    'Hidden among far ones',
    'Leakages',
    'Tolerances',
    'Trims',
    'Cliffs of one condition',
    'Cliffs of two conditions',
    'Cliffs of three conditions',
    'Peaks',
  ];
  for (const name of judged.filter((name) => isWanted(`verdict ${name}`))) {
    const [below, above, twice] = [
      await overFamily(FAMILIES[name], seeds / 4, 100),
      await overFamily(FAMILIES[name], seeds / 4, 0.01),
      await overFamily(FAMILIES[name], seeds / 2, 0.5),
    ];
    const wrong =
      below.outcomes.filter(({ interval }) => interval[1] >= 100).length +
      above.outcomes.filter(({ interval }) => interval[0] <= 0.01).length;
    const passed = twice.outcomes.filter(({ interval }) => interval[1] < 0.5).length;
    verdicts.row(
      name,
      formatCount(below.simulations),
      formatCount(above.simulations),
      `${wrong} of ${seeds / 2}`,
      `${passed} of ${seeds / 2}`,
    );
  }
  verdicts.finish();
});
