// What auto's own arithmetic costs, on problems that cost next to nothing to evaluate.
import { formatCount } from '../../server/protocol/format';
import { normalTail } from '../../server/stats/normal';
import { sum } from '../../server/stats/summary';
import { CIRCUIT_LIKE, padded } from '../problems/circuit-like';
import { solve } from '../support/trials';
import { run, Table } from './table';

const allAct = (dimension: number) => ({
  dimension,
  margins: (x) => 4.75 - sum(x) / Math.sqrt(dimension),
  probability: normalTail(4.75),
});

run(async () => {
  const table = new Table('overhead', [
    'Problem',
    'Variables',
    'Simulations',
    'CPU ms a sample',
    'Peak memory so far, MB',
  ]);
  for (const [name, problem] of [
    ['All act', allAct(400)],
    ['Worst of 400 cells', CIRCUIT_LIKE['Worst of 400 cells']],
    ['Worst of 64 cells', padded(CIRCUIT_LIKE['Worst of 64 cells'], 4000)],
    ['All act', allAct(4000)],
    ['Sphere of 100 (subset)', padded(CIRCUIT_LIKE['Sphere of 100'], 4000)],
  ]) {
    const started = process.cpuUsage();
    const { evaluations } = await solve('auto', problem, 1);
    const { user, system } = process.cpuUsage(started);
    table.row(
      name,
      problem.dimension,
      formatCount(evaluations),
      ((user + system) / 1000 / evaluations).toFixed(2),
      Math.round(process.resourceUsage().maxRSS / 1024),
    );
  }
  table.finish();
});
