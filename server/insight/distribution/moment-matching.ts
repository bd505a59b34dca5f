// The density as the impulse response of a linear system with the samples' moments (Gong 2012, section 4.4).
//
// With time constants τ = -1 / pole, eq. 4.6 reads E[t^k] / k! = Σ w τ^k, and eq. 4.7 h(t) = Σ (w / τ) e^(-t / τ).
import { EigenvalueDecomposition, LuDecomposition, Matrix } from 'ml-matrix';
import { rawMoments, shapeOf } from '../../stats/moments';
import { sum } from '../../stats/summary';
import { bestFit, fitOf, grid, normalisedCurve, runningIntegral, type Fit } from './curve';

/** The thesis goes up to 20 moments. */
const MOST_POLES = 10;
/** The area below zero, or missing from the curve, at which a response counts as ringing. */
const MOST_STRAY_AREA = 0.002;
/** How far before the first sample the response may start, in sigmas. */
const LEADS = [0, 0.25, 0.5, 1];

/** The best order that is stable and does not ring, if there is one. */
export function matchMoments(sorted: number[]): Fit | undefined {
  const { sigma, skewness } = shapeOf(sorted);
  const count = sorted.length;
  // A response starts abruptly and dies away slowly, so time runs towards the longer tail.
  const direction = skewness < 0 ? -1 : 1;
  const [first, last] = direction < 0 ? [sorted[count - 1], sorted[0]] : [sorted[0], sorted[count - 1]];
  const fits: Fit[] = [];
  for (const lead of LEADS) {
    const origin = first - direction * sigma * (lead + 0.5 / count);
    const timeOf = (value: number): number => (direction * (value - origin)) / sigma;
    const moments = timeMoments(sorted.map(timeOf), 2 * MOST_POLES - 1);
    const times = grid(0, timeOf(last) + 2);
    const values = times.map((time) => origin + direction * sigma * time);
    for (let poles = 1; poles <= MOST_POLES; poles++) {
      const response = impulseResponse(moments, poles);
      const heights = response && times.map(response);
      if (!heights || rings(times, heights)) continue;
      const curve = normalisedCurve(
        values,
        heights.map((height) => Math.max(0, height)),
      );
      fits.push(fitOf(curve, sorted, 2 * poles - 1, 2 * poles));
    }
  }
  return bestFit(fits, count);
}

/** E[t^k] / k!: eq. 4.4 without its sign. */
function timeMoments(times: number[], order: number): number[] {
  let factorial = 1;
  return rawMoments(times, order).map((moment, k) => moment / (factorial *= Math.max(k, 1)));
}

/** Solves eq. 4.10 by Prony's method. There is no response if the system is singular or unstable. */
export function impulseResponse(moments: number[], poles: number): ((time: number) => number) | undefined {
  const square = (entry: (row: number, column: number) => number): Matrix =>
    new Matrix(Array.from({ length: poles }, (_, i) => Array.from({ length: poles }, (_, j) => entry(i, j))));

  const recurrence = solve(
    square((i, j) => moments[i + j]),
    moments.slice(poles, 2 * poles),
  );
  if (!recurrence) return undefined;
  const companion = square((i, j) => (i === poles - 1 ? recurrence[j] : Number(j === i + 1)));
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(companion);
  if (!realEigenvalues.every((real) => real > 0)) return undefined;

  // Of a conjugate pair, one stands for the real part and one for the imaginary, which keeps the weights real.
  const modes = realEigenvalues.map((real, i) => ({
    size: Math.hypot(real, imaginaryEigenvalues[i]),
    angle: Math.atan2(imaginaryEigenvalues[i], real),
    part: imaginaryEigenvalues[i] < 0 ? Math.sin : Math.cos,
  }));
  const powers = square((k, j) => modes[j].size ** k * modes[j].part(k * modes[j].angle));
  const weights = solve(powers, moments.slice(0, poles));
  if (!weights) return undefined;
  return (time) =>
    sum(
      modes.map(({ size, angle, part }, j) => {
        const [decay, phase] = [(time * Math.cos(angle)) / size, (time * Math.sin(angle)) / size];
        return (weights[j] / size) * Math.exp(-decay) * part(phase - angle);
      }),
    );
}

function solve(matrix: Matrix, right: number[]): number[] | undefined {
  const factors = new LuDecomposition(matrix);
  if (factors.isSingular()) return undefined;
  const solution = factors.solve(Matrix.columnVector(right)).to1DArray();
  return solution.every(Number.isFinite) ? solution : undefined;
}

function rings(times: number[], heights: number[]): boolean {
  const area = (part: number[]): number => runningIntegral(times, part)[times.length - 1];
  const negative = area(heights.map((height) => Math.max(0, -height)));
  return !(Math.max(negative, Math.abs(area(heights) - 1)) <= MOST_STRAY_AREA);
}
