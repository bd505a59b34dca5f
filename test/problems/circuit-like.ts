// Closed forms for what circuits really do.
import { normalTail, sigmaOf } from '../../server/stats/normal';
import type { ClosedForm } from '../support/trials';

const { abs, exp, max, min, sqrt, tanh, SQRT2 } = Math;

/** A standard normal made of `count` variables from `first` on, with uneven weights. */
export function blend(x: Float64Array, first: number, count: number) {
  let [total, squares] = [0, 0];
  for (let i = 0; i < count; i++) {
    const weight = (i % 3 === 1 ? -1 : 1) * (1 + (i % 5) / 2);
    total += weight * x[first + i];
    squares += weight * weight;
  }
  return total / sqrt(squares);
}

export function squares(x: Float64Array, first: number, count: number) {
  let total = 0;
  for (let i = first; i < first + count; i++) total += x[i] * x[i];
  return total;
}

export function integral(f: (x: number) => number, low: number, high: number, steps = 20_000) {
  const step = (high - low) / steps;
  let total = 0;
  for (let x = low + step / 2; x < high; x += step) total += f(x) * step;
  return total;
}

export const overNormal = (f) => integral((z) => (f(z) * exp((-z * z) / 2)) / sqrt(2 * Math.PI), -12, 12);
const overChiSquared = (degrees, f) => {
  const density = (s) => exp((degrees / 2 - 1) * Math.log(s / degrees) - (s - degrees) / 2);
  return integral((s) => density(s) * f(s), 0, 4 * degrees + 100) / integral(density, 0, 4 * degrees + 100);
};
/** P(chi-squared > limit) for even degrees. */
export const chiSquaredTail = (degrees, limit) => {
  let [term, total] = [exp(-limit / 2), 0];
  for (let k = 1; k <= degrees / 2; term *= limit / 2 / k++) total += term;
  return total;
};
export const anyOf = (...probabilities: number[]) =>
  -Math.expm1(probabilities.reduce((total, p) => total + Math.log1p(-p), 0));

function worstCell(cells: number, each: number, sigma: number): ClosedForm {
  const margins = (x) => {
    let worst = -Infinity;
    for (let cell = 0; cell < cells; cell++) worst = max(worst, blend(x, cell * each, each));
    return sigma - worst;
  };
  return { dimension: cells * each, margins, probability: anyOf(...Array(cells).fill(normalTail(sigma))) };
}

const uniform = (z) => normalTail(z);

export const CIRCUIT_LIKE: Record<string, ClosedForm> = {
  'One in a billion': {
    dimension: 6,
    margins: (x) => exp(0.2 * sigmaOf(1e-9)) - exp(0.2 * blend(x, 0, 6)),
    probability: 1e-9,
  },
  'Two-sided': {
    dimension: 4,
    margins: (x) => [4.6 + blend(x, 0, 4), 4.8 - blend(x, 0, 4)],
    probability: normalTail(4.6) + normalTail(4.8),
  },
  'Absolute offset': {
    dimension: 4,
    margins: (x) => 4.7 - abs(blend(x, 0, 4)),
    probability: 2 * normalTail(4.7),
  },
  'Three specs': {
    dimension: 9,
    margins: (x) => [1e-12 * (4.5 - blend(x, 0, 3)), 1e6 * (4.6 - blend(x, 3, 3)), 9 - blend(x, 6, 3)],
    probability: anyOf(normalTail(4.5), normalTail(4.6)),
  },
  'Worst of 8 cells': worstCell(8, 2, 5),
  'Worst of 64 cells': worstCell(64, 2, 5.3),
  'Worst of 400 cells': worstCell(400, 1, 5.5),
  'Hidden path': {
    dimension: 6,
    margins: (x) => min(1 - blend(x, 0, 3) / 5.5, 6 * (1 - blend(x, 3, 3) / 4.5)),
    probability: anyOf(normalTail(5.5), normalTail(4.5)),
  },
  'Hidden path of 100': {
    dimension: 200,
    margins: (x) => min(1 - blend(x, 0, 100) / 4.8, 6 * (1 - blend(x, 100, 100) / 4.7)),
    probability: anyOf(normalTail(4.8), normalTail(4.7)),
  },
  'No slope': {
    dimension: 3,
    margins: (x) => 1 - max(0, blend(x, 0, 3) - 3.5) ** 2,
    probability: normalTail(4.5),
  },
  'Ring of 2': { dimension: 2, margins: (x) => 26 - squares(x, 0, 2), probability: exp(-13) },
  'Sphere of 6': { dimension: 6, margins: (x) => 36 - squares(x, 0, 6), probability: chiSquaredTail(6, 36) },
  'Sphere of 100': {
    dimension: 100,
    margins: (x) => 175 - squares(x, 0, 100),
    probability: chiSquaredTail(100, 175),
  },
  'Pass/fail': {
    dimension: 5,
    margins: (x) => (blend(x, 0, 5) > 4.5 ? -1 : 1),
    probability: normalTail(4.5),
  },
  'Pass/fail, two regions': {
    dimension: 4,
    margins: (x) => (x[0] + x[1] > 4.5 * SQRT2 || x[2] < -4.6 ? -1 : 1),
    probability: anyOf(normalTail(4.5), normalTail(4.6)),
  },
  'Pass/fail, 100 act': {
    dimension: 100,
    margins: (x) => (blend(x, 0, 100) > 4.5 ? -1 : 1),
    probability: normalTail(4.5),
  },
  'Both must fail': {
    dimension: 4,
    margins: (x) => max(3 - blend(x, 0, 2), 3.2 - blend(x, 2, 2)),
    probability: normalTail(3) * normalTail(3.2),
  },
  Saturated: { dimension: 5, margins: (x) => tanh(8 * (4.7 - blend(x, 0, 5))), probability: normalTail(4.7) },
  'Missing measurement': {
    dimension: 6,
    margins: (x) => (blend(x, 3, 3) > 4.4 ? NaN : 6 - blend(x, 0, 3)),
    probability: anyOf(normalTail(4.4), normalTail(6)),
  },
  'Noisy margin': {
    dimension: 20,
    margins: (x) => 4.7 - blend(x, 0, 20) + 0.02 * Math.sin(1e4 * (x[0] + 2 * x[7] + squares(x, 0, 20))),
    probability: integral((phase) => normalTail(4.7 + 0.02 * Math.sin(2 * Math.PI * phase)), 0, 1),
  },
  '400 act': { dimension: 400, margins: (x) => 4.75 - blend(x, 0, 400), probability: normalTail(4.75) },
  '400 act, curved': {
    dimension: 400,
    margins: (x) => 8 - blend(x, 0, 200) - 0.015 * squares(x, 200, 200),
    probability: overChiSquared(200, (s) => normalTail(8 - 0.015 * s)),
  },
  'Bends towards nominal': {
    dimension: 2,
    margins: (x) => 5 - x[0] - 0.09 * x[1] ** 2,
    probability: overNormal((z) => normalTail(5 - 0.09 * z * z)),
  },
  Bounded: {
    dimension: 4,
    margins: (x) => uniform(x[0]) + uniform(x[1]) + uniform(x[2]) + uniform(x[3]) - 0.1,
    probability: 0.1 ** 4 / 24,
  },
  'Fails half the time': { dimension: 3, margins: (x) => blend(x, 0, 3), probability: 0.5 },
  'Fails at nominal': { dimension: 3, margins: (x) => blend(x, 0, 3) - 1, probability: normalTail(-1) },
  'Cannot fail': { dimension: 3, margins: (x) => 0.1 + uniform(x[0]) + uniform(x[1]), probability: 0 },
};

/** The same problem among idle variables, its own spread out between them. */
export function padded(problem: ClosedForm, dimension = 400): ClosedForm {
  const stride = Math.floor(dimension / problem.dimension);
  const own = new Float64Array(problem.dimension);
  const margins = (x) => {
    for (let i = 0; i < own.length; i++) own[i] = x[i * stride];
    return problem.margins(own);
  };
  return { ...problem, dimension, margins };
}
