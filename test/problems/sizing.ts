// Designs to size whose best is known, as plain functions.
import { normalTail, sigmaOf } from '../../server/stats/normal';
import { Random } from '../../server/stats/random';
import { sum } from '../../server/stats/summary';

const MAX = 1e-6;
const total = (values) => sum(Object.values<number>(values));
const namesOf = (count: number) => Array.from({ length: count }, (_, i) => `a${i}`);
const ranges = (count: number, range) => Object.fromEntries(namesOf(count).map((name) => [name, range]));
const AREAS = { start: 4, low: 0.05, high: 4000 };

/** Offsets in series, each falling with the root of its area. `efficiency` is what a bin makes of an area. */
function budget(weights: number[], range = AREAS, efficiency = (area: number) => area) {
  const names = namesOf(weights.length);
  const offset = (values, x) =>
    sum(weights.map((w, i) => (w * x[i]) / Math.sqrt(efficiency(values[names[i]]))));
  const sigma = (values) => Math.hypot(...weights.map((w, i) => w / Math.sqrt(efficiency(values[names[i]]))));
  return {
    offset,
    model: {
      dimension: weights.length,
      parameters: ranges(weights.length, range),
      objective: total,
      specs: { offset: { max: MAX, margin: (v, x) => [5 - offset(v, x), 5 + offset(v, x)] } },
    },
    rateAt: (values) => 2 * normalTail(5 / sigma(values)),
    best: ((sum(weights) * sigmaOf(MAX / 2)) / 5) ** 2,
  };
}

const withMargin = (problem, margin) => ({
  ...problem,
  model: { ...problem.model, specs: { offset: { max: MAX, margin } } },
});

/** The least objective that meets the spec, over all values with steps. */
function byEnumeration(problem, step = 1) {
  const { low, high } = problem.model.parameters.a0;
  let best = Infinity;
  for (let a0 = low; a0 <= high; a0 += step)
    for (let a1 = low; a1 <= high; a1 += step)
      if (problem.rateAt({ a0, a1 }) < MAX) best = Math.min(best, a0 + a1);
  return { ...problem, best };
}

const SIX = [4, 2.5, 1.5, 1, 0.6, 0.4];

/** By name, a problem for a seed. `rateAt` is the true rate of its worst spec, and `best` the least objective. */
export const SIZING = {
  'Six offsets': () => budget(SIX),
  'Thirty offsets': (seed: number) => {
    const random = new Random(seed);
    return budget(Array.from({ length: 30 }, () => 0.2 * Math.exp(2 * random.uniform())));
  },
  'An absolute value': () => {
    const problem = budget(SIX);
    return withMargin(problem, (v, x) => 5 - Math.abs(problem.offset(v, x)));
  },
  'Only pass or fail': () => {
    const problem = budget([3, 1.5, 1], { ...AREAS, start: 12 });
    return withMargin(problem, (v, x) => (Math.abs(problem.offset(v, x)) < 5 ? 1 : -1));
  },
  'No measurement past the limit': () => {
    const problem = budget(SIX);
    return withMargin(problem, (v, x) =>
      Math.abs(problem.offset(v, x)) < 5 ? 9 - problem.offset(v, x) : NaN,
    );
  },
  'A rough measurement': () => {
    const problem = budget(SIX);
    const noise = (v, x) => 0.01 * Math.sin(1e5 * (total(v) + sum(x)));
    return withMargin(problem, (v, x) =>
      [-1, 1].map((side) => 5 + side * (problem.offset(v, x) + noise(v, x))),
    );
  },
  'Whole steps': () => byEnumeration(budget([2, 1.2], { start: 1, low: 1, high: 40, step: 1 })),
  'Jumps between bins': () => {
    const efficiency = (area: number) => area * (area < 4 ? 1.1 : area < 8 ? 0.9 : area < 16 ? 1.05 : 0.85);
    return byEnumeration(budget([3, 1.5], { start: 4, low: 1, high: 60 }, efficiency), 0.05);
  },
  'Sizes that do not simulate': () => {
    const problem = budget(SIX);
    const { margin } = problem.model.specs.offset;
    return withMargin(problem, (v, x) => (v.a0 < 6 || v.a1 > 30 ? [NaN, NaN] : margin(v, x)));
  },
  'A start that fails at nominal': () => {
    const problem = budget([4, 2]);
    const shifted = (v, x) => problem.offset(v, x) + v.trim - 2;
    const sigma = (v) => Math.hypot(4 / Math.sqrt(v.a0), 2 / Math.sqrt(v.a1));
    const { model } = withMargin(problem, (v, x) => [5 - shifted(v, x), 5 + shifted(v, x)]);
    const parameters = { ...model.parameters, trim: { start: -15, low: -20, high: 20 } };
    return {
      best: problem.best,
      model: { ...model, parameters, objective: (v) => v.a0 + v.a1 },
      rateAt: (v) => normalTail((7 - v.trim) / sigma(v)) + normalTail((3 + v.trim) / sigma(v)),
    };
  },
  'The worst of eight cells': () => {
    const names = namesOf(8);
    const margin = (v, x) => Math.min(...names.map((name, i) => 1 - x[i] / Math.sqrt(v[name])));
    return {
      model: {
        dimension: 8,
        parameters: ranges(8, AREAS),
        objective: total,
        specs: { cell: { max: MAX, margin } },
      },
      rateAt: (v) => sum(names.map((name) => normalTail(Math.sqrt(v[name])))),
      best: 8 * sigmaOf(MAX / 8) ** 2,
    };
  },
  'A sum of squares': () => {
    const margin = (v, x) => 1 - sum(x.map((z) => z * z)) / v.a0;
    const rateAt = ({ a0 }) => Math.exp(-a0 / 2) * (1 + a0 / 2 + a0 ** 2 / 8);
    let best = 10;
    while (rateAt({ a0: best }) > MAX) best += 0.01;
    return {
      model: {
        dimension: 6,
        parameters: ranges(1, AREAS),
        objective: total,
        specs: { power: { max: MAX, margin } },
      },
      rateAt,
      best,
    };
  },
  'Two specs that pull apart': () => {
    // The offset wants area, and the speed a short device.
    const [ofOffset, ofSpeed] = [
      ({ w, l }) => Math.sqrt(w * l),
      ({ w, l }) => (w / l - 10) / (0.05 * (w / l)),
    ];
    const z = sigmaOf(MAX);
    const ratio = 10 / (1 - 0.05 * z);
    return {
      model: {
        dimension: 2,
        parameters: { w: { start: 2, low: 0.5, high: 100 }, l: { start: 1, low: 0.1, high: 10 } },
        objective: ({ w, l }) => w + l,
        specs: {
          offset: { max: MAX, margin: (v, x) => 1 - x[0] / ofOffset(v) },
          speed: { max: MAX, margin: ({ w, l }, x) => (w / l) * (1 + 0.05 * x[1]) - 10 },
        },
      },
      rateAt: (v) => normalTail(Math.min(ofOffset(v), ofSpeed(v))),
      best: z * (Math.sqrt(ratio) + 1 / Math.sqrt(ratio)),
    };
  },
};
