// Stand-ins for the papers' experiments, with their dimensions and rates and an exact answer.
import type { Method } from '../../server/protocol/options';
import { normalTail, sigmaOf } from '../../server/stats/normal';
import type { ClosedForm } from '../support/trials';

export interface PaperCase {
  method: Method;
  name: string;
  problem: ClosedForm;
  budget: number;
  /** The cost and error that the paper reports. */
  paper: string;
}

/**
 * A delay that grows exponentially with u + bend v², where u and v are orthogonal blends of the variables.
 * Each variable acts `decay` times as much as the one before. The dimension must be at least 2.
 */
export function curvedDelay(dimension: number, rate: number, decay: number, bend = 0.03): ClosedForm {
  const along = unit(Array.from({ length: dimension }, (_, i) => (-decay) ** i));
  // Turning each pair of weights by a right angle gives an orthogonal direction.
  const across = unit(along.map((_, i) => (i % 2 === 0 ? (along[i + 1] ?? 0) : -along[i - 1])));
  let limit = sigmaOf(rate);
  for (let step = 0; step < 8; step++) limit += sigmaOf(rate) - sigmaOf(curvedRate(limit, bend));
  return {
    dimension,
    probability: curvedRate(limit, bend),
    margins(x) {
      let [u, v] = [0, 0];
      for (let i = 0; i < dimension; i++) {
        u += along[i] * x[i];
        v += across[i] * x[i];
      }
      return Math.exp(0.1 * limit) - Math.exp(0.1 * (u + bend * v * v));
    },
  };
}

/** P(u + bend v² > limit) by the trapezoid rule, which is exact to rounding for so smooth an integrand. */
function curvedRate(limit: number, bend: number): number {
  const step = 0.05;
  let total = 0;
  for (let v = -12; v <= 12; v += step) total += Math.exp((-v * v) / 2) * normalTail(limit - bend * v * v);
  return (total * step) / Math.sqrt(2 * Math.PI);
}

function unit(values: number[]): number[] {
  const length = Math.hypot(...values);
  return values.map((value) => value / length);
}

const noiseMargin = { name: '6T noise margin, 6 variables, 4.7e-4', problem: curvedDelay(6, 4.7e-4, 0.7) };
const cellRead = { name: '6T read, 54 variables, 2.35e-5', problem: curvedDelay(54, 2.35e-5, 0.8) };
const delayChain = { name: 'delay chain, 108 variables, 4e-5', problem: curvedDelay(108, 4e-5, 0.99) };
const cellDelay = { name: '6T delay, 27 variables, 2.3e-4', problem: curvedDelay(27, 2.3e-4, 0.8) };
const chargePump = { name: 'charge pump, 81 variables, 2.3e-4', problem: curvedDelay(81, 2.3e-4, 0.95) };
const column = { name: 'SRAM column, 384 variables, 1e-6', problem: curvedDelay(384, 1e-6, 0.995) };

export const PAPER_CASES: PaperCase[] = [
  { method: 'ce', ...noiseMargin, budget: 10_000, paper: '2,230 to 10%' },
  { method: 'mnis', ...noiseMargin, budget: 10_000, paper: '10,000 for 10%' },
  { method: 'mixis', ...noiseMargin, budget: 10_000, paper: '10,000 for 11%' },
  { method: 'hdis', ...delayChain, budget: 10_000, paper: '3,300 to 10%' },
  { method: 'ssais', ...cellRead, budget: 12_000, paper: '6,660 to 8.65%' },
  { method: 'ais', ...cellRead, budget: 12_000, paper: '11,720, 2.6% off' },
  { method: 'elitescope', ...cellDelay, budget: 16_000, paper: '15,730, 24% off' },
  { method: 'elitescope', ...chargePump, budget: 16_000, paper: '6,263, 11% off' },
  { method: 'blockade', ...chargePump, budget: 16_000, paper: '10,432, 2.4% off' },
  { method: 'sss', ...column, budget: 6000, paper: '6,000; an interval wider than that of subset' },
];
