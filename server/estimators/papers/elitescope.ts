// EliteScope (Zhao et al., 2016): recursive blockade with a Gaussian-kernel SVM, which simulates only
// some of the candidates. The elite are those nearest to the median sample and those farthest from it,
// in the variables that act on the margin (eq. 10 to 13).
import { median, sum } from '../../stats/summary';
import { radialKernel } from '../../stats/svm';
import type { Estimator, Point, Sample, Task } from '../problem';
import type { Score } from '../score';
import { recursiveBlockade, type Selection } from './blockade';
import type { Candidate } from './classifier';
import { largest, slopeOf } from './sample-statistics';

const KERNEL_WIDTH = 3;
/** Keeps eq. 11 finite where a candidate meets the reference. It is a fraction of the variable's range. */
const LEAST_DISTANCE = 0.01;

export interface Shares {
  /** The paper's selection ratio. */
  elite: number;
  /** The chance that any other candidate is simulated. At 0, as in the paper, the elite stand for all. */
  others: number;
}

export const eliteScope = eliteScopeWith({ elite: 0.2, others: 0.4 });

export function eliteScopeWith(shares: Shares): Estimator {
  return recursiveBlockade({
    name: 'EliteScope',
    kernel: radialKernel(KERNEL_WIDTH),
    selection: (task, plain, score) => eliteSelection(task, plain, score, shares),
  });
}

function eliteSelection(task: Task, plain: Sample[], score: Score, shares: Shares): Selection {
  const measured = plain.filter((sample) => Number.isFinite(score(sample)));
  const scores = measured.map(score);
  // For independent standard normals, the slopes are in proportion to the correlations of eq. 10.
  const sensitivities = slopeOf(measured, scores).map(Math.abs);
  const reference = measured[scores.indexOf(median(scores))].point;
  return (candidates) => {
    const elite = eliteOf(candidates, reference, sensitivities, shares.elite);
    const eliteWeight = shares.others > 0 ? 1 : candidates.length / elite.size;
    return candidates.flatMap((candidate, i) => {
      if (elite.has(i)) return [{ ...candidate, weight: eliteWeight }];
      return task.random.uniform() < shares.others ? [{ ...candidate, weight: 1 / shares.others }] : [];
    });
  };
}

function eliteOf(
  candidates: Candidate[],
  reference: Point,
  sensitivities: Point,
  ratio: number,
): Set<number> {
  const ranges = reference.map((_, j) => {
    const values = candidates.map(({ point }) => point[j]);
    return Math.max(...values) - Math.min(...values) || 1;
  });
  const distances = candidates.map(({ point }) =>
    point.map((value, j) => Math.max(LEAST_DISTANCE, Math.abs(value - reference[j]) / ranges[j])),
  );
  const central = distances.map((row) => sum(row.map((distance, j) => sensitivities[j] / distance)));
  const boundary = distances.map((row) => sum(row.map((distance, j) => sensitivities[j] * distance)));
  const half = Math.ceil((ratio * candidates.length) / 2);
  return new Set([...largest(central, half), ...largest(boundary, half)]);
}
