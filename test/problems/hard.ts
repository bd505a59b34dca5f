// Everyday kinds that are hard to estimate, as black boxes: fixed ones with a cost to meet, and families drawn at random.
import { normalTail } from '../../server/stats/normal';
import { axis, dot, scaled, unit } from '../../server/stats/vectors';
import type { ClosedForm } from '../support/trials';
import { anyOf, blend, chiSquaredTail, integral, overNormal, squares } from './circuit-like';
import { DECEPTIVE, DECEPTIVE_MAKERS } from './deceptive';
import { tailOfRange, tailOfSum, unionOf, type HalfSpace } from './exact';
import { Chance, problem, times, type Normal } from './making';

const { abs, exp, floor, log, max, min, sqrt } = Math;

/** A standard normal that is fixed by the point, and unrelated to that of any point beside it. */
function noiseAt(x: Float64Array) {
  let hash = 0x811c9dc5;
  for (const word of new Uint32Array(x.slice().buffer)) {
    hash = Math.imul(hash ^ word, 0x85ebca6b);
    hash ^= hash >>> 15;
  }
  const [a, b] = [hash, Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35)].map((h) => ((h >>> 0) + 0.5) / 2 ** 32);
  return sqrt(-2 * log(a)) * Math.cos(2 * Math.PI * b);
}

const blended =
  (count: number, first = 0): Normal =>
  (x) =>
    blend(x, first, count);

const noisy = (dimension: number, z: Normal, depth: number, noise: number) =>
  problem(
    dimension,
    (x) => depth - z(x) + noise * noiseAt(x),
    () => normalTail(depth / Math.hypot(1, noise)),
  );

const stepped = (dimension: number, z: Normal, depth: number, step: number) =>
  problem(
    dimension,
    (x) => step * (floor((depth - z(x)) / step) + 0.5),
    () => normalTail(depth),
  );

const smooth = (dimension: number, z: Normal, depth: number) =>
  problem(
    dimension,
    (x) => exp(0.1 * depth) - exp(0.1 * z(x)),
    () => normalTail(depth),
  );

/** It fails where both `a` and `b` are high, which have this correlation. */
function corner(dimension: number, a: Normal, other: Normal, depths: number[], correlation = 0) {
  const rest = sqrt(1 - correlation ** 2);
  const density = (t) => exp((-t * t) / 2) / sqrt(2 * Math.PI);
  return problem(
    dimension,
    (x) => max(depths[0] - a(x), depths[1] - correlation * a(x) - rest * other(x)),
    () => integral((t) => density(t) * normalTail((depths[1] - correlation * t) / rest), depths[0], 12),
  );
}

function spread(sigmas: number[], limit: number) {
  const margins = (x) => {
    const values = sigmas.map((sigma, i) => sigma * x[i]);
    return limit - (max(...values) - min(...values));
  };
  return problem(sigmas.length, margins, () => tailOfRange(sigmas, limit));
}

/** `gains` weigh the margins, as different units would. */
function worstOf(spaces: HalfSpace[], gains = spaces.map(() => 1)) {
  const margins = (x) => min(...spaces.map(({ normal, offset }, i) => gains[i] * (offset - dot(x, normal))));
  return problem(spaces[0].normal.length, margins, () => unionOf(spaces));
}

/** The worst tap's error, with the middle tap's limit at `depth` sigma. */
function ladder(resistors: number, depth: number) {
  const spaces = times(resistors - 1, (k) => {
    const weights = Float64Array.from(times(resistors, (i) => Number(i <= k) - (k + 1) / resistors));
    const sigma = sqrt(dot(weights, weights));
    return [1, -1].map((sign) => ({
      normal: scaled(weights, sign / sigma),
      offset: (depth * sqrt(resistors)) / 2 / sigma,
    }));
  }).flat();
  return worstOf(
    spaces,
    spaces.map(({ offset }) => 1 / offset),
  );
}

function leakage(medians: number[], sigma: number, limit: number) {
  return problem(
    medians.length,
    (x) => medians.reduce((margin, median, i) => margin - median * exp(sigma * x[i]), limit),
    () =>
      tailOfSum(
        medians.map((median) => (value) => normalTail(log(value / median) / sigma)),
        limit,
      ),
  );
}

function sumOfSquares(axes: Float64Array[], weights: number[], limit: number, shape = (sum: number) => sum) {
  return problem(
    axes[0].length,
    (x) => shape(limit) - shape(axes.reduce((sum, along, i) => sum + weights[i] * dot(x, along) ** 2, 0)),
    () =>
      tailOfSum(
        weights.map((weight) => (value) => 2 * normalTail(sqrt(value / weight))),
        limit,
      ),
  );
}

function unequalCells(chance: Chance, count: number, each: number, depth: number) {
  const spaces = chance.cells(
    times(count, () => depth + chance.between(0, 0.6)),
    each,
  );
  return problem(count * each, worstOf(spaces).margins, () =>
    anyOf(...spaces.map(({ offset }) => normalTail(offset))),
  );
}

export const HARD: Record<string, ClosedForm> = {
  'Smooth, 12': smooth(12, blended(12), 4.75),
  'Smooth, 40': smooth(40, blended(40), 4.75),
  'Two-sided offset, 200': problem(
    200,
    (x) => [4.8 - blend(x, 0, 200), 4.8 + blend(x, 0, 200)],
    () => 2 * normalTail(4.8),
  ),
  'Absolute offset, 200': problem(
    200,
    (x) => 4.8 - abs(blend(x, 0, 200)),
    () => 2 * normalTail(4.8),
  ),
  'Noise of 2%': noisy(40, blended(40), 4.75, 0.02),
  'Noise of 15%': noisy(40, blended(40), 4.75, 0.15),
  'Steps of half a sigma': stepped(40, blended(40), 4.75, 0.5),
  'Two conditions of 40': corner(80, blended(40), blended(40, 40), [3.1, 3.2]),
  'Two equal conditions of 40': corner(80, blended(40), blended(40, 40), [3.15, 3.15]),
  'Spread of 16': spread(Array(16).fill(1), 7.7),
  'Ladder of 48': ladder(48, 5),
  'Leakage of 48': leakage(Array(48).fill(1), 1, 290),
  '32 unequal cells': unequalCells(new Chance(1), 32, 3, 5.1),
  '12 squares': problem(
    12,
    (x) => 50 - squares(x, 0, 12),
    () => chiSquaredTail(12, 50),
  ),
  'ENOB of 30 harmonics': sumOfSquares(
    new Chance(2).axes(30, 32),
    times(30, (i) => 1 / (1 + i / 8)),
    42,
    (sum) => Math.log2(1 + sum),
  ),
  ...DECEPTIVE,
};

const FAMILY_MAKERS: Record<string, (chance: Chance) => ClosedForm> = {
  Flat(chance) {
    const dimension = chance.whole(2, 100);
    return smooth(dimension, chance.direction(dimension), chance.between(3.5, 6));
  },
  Curved(chance) {
    const [dimension, depth, bend] = [
      chance.whole(3, 60),
      chance.between(4, 5.5),
      chance.between(-0.1, 0.08),
    ];
    const [along, across] = chance.axes(2, dimension);
    const margins = (x) => depth - dot(x, along) - bend * dot(x, across) ** 2;
    return problem(dimension, margins, () => overNormal((z) => normalTail(depth - bend * z * z)));
  },
  Noisy(chance) {
    const dimension = chance.whole(4, 60);
    return noisy(
      dimension,
      chance.direction(dimension),
      chance.between(4, 5.5),
      0.2 * 0.02 ** chance.uniform(),
    );
  },
  Stepped(chance) {
    const dimension = chance.whole(4, 60);
    return stepped(dimension, chance.direction(dimension), chance.between(4, 5.5), 0.02 ** chance.uniform());
  },
  Corners(chance) {
    const dimension = chance.whole(4, 80);
    const [a, b] = chance.axes(2, dimension).map((along) => (x) => dot(x, along));
    return corner(
      dimension,
      a,
      b,
      times(2, () => chance.between(2.5, 3.8)),
      chance.between(-0.3, 0.7),
    );
  },
  Cells: (chance) => unequalCells(chance, chance.whole(3, 48), chance.whole(1, 4), chance.between(4.3, 5.6)),
  'Rotated planes'(chance) {
    const [dimension, count, depth] = [chance.whole(4, 30), chance.whole(2, 30), chance.between(4.3, 5.5)];
    const spaces = times(count, () => ({
      normal: unit(chance.point(dimension)),
      offset: depth + chance.between(0, 1),
    }));
    return worstOf(
      spaces,
      times(count, () => exp(chance.normal())),
    );
  },
  'Hidden among far ones'(chance) {
    const depth = chance.between(4.3, 5.3);
    const offsets = [
      depth,
      depth + chance.between(-0.2, 0.3),
      ...times(chance.whole(4, 20), () => depth + chance.between(2, 5)),
    ];
    return worstOf(
      chance.cells(offsets, chance.whole(1, 3)),
      offsets.map((_, i) => (i === 0 ? 1 : 6)),
    );
  },
  Spreads: (chance) =>
    spread(
      times(chance.whole(4, 16), () => chance.between(0.8, 1.1)),
      chance.between(6.5, 8),
    ),
  Ladders: (chance) => ladder(chance.whole(8, 48), chance.between(4.3, 5.5)),
  Leakages(chance) {
    const medians = times(chance.whole(8, 64), () => chance.between(0.7, 1.3));
    const sigma = chance.between(0.4, 1.2);
    const mean = medians.length * exp(sigma ** 2 / 2);
    const deviation = mean * sqrt(Math.expm1(sigma ** 2) / medians.length);
    return leakage(medians, sigma, mean + max(exp(sigma * chance.between(5, 5.6)), 7 * deviation));
  },
  'Leakages, rotated'(chance) {
    const plain = FAMILY_MAKERS.Leakages(chance);
    const axes = chance.axes(plain.dimension, plain.dimension);
    const margins = (x) => plain.margins(Float64Array.from(axes, (along) => dot(x, along)));
    return problem(plain.dimension, margins, () => plain.probability);
  },
  Squares(chance) {
    const count = chance.whole(3, 24);
    const dimension = count + chance.whole(0, 8);
    const weights = times(count, () => chance.between(0.3, 1));
    const axes =
      chance.uniform() < 0.5 ? chance.axes(count, dimension) : times(count, (i) => axis(dimension, i));
    const limit = 0.65 * count + 3 * sqrt(count) + chance.between(10, 20);
    return sumOfSquares(axes, weights, limit, chance.uniform() < 0.5 ? sqrt : undefined);
  },
  Tolerances(chance) {
    const weights = times(chance.whole(6, 40), () => chance.between(0.3, 1));
    const total = weights.reduce((a, b) => a + b);
    const sigma = Math.hypot(...weights) / sqrt(12);
    const room = min(0.4 * total, chance.between(3.5, 4.5) * sigma);
    const excess = (x) => weights.reduce((sum, weight, i) => sum + weight * (normalTail(x[i]) - 0.5), 0);
    const margins =
      chance.uniform() < 0.5 ? (x) => room - abs(excess(x)) : (x) => [room - excess(x), room + excess(x)];
    const tails = weights.map((weight) => (value) => max(0, 1 - value / weight));
    return problem(weights.length, margins, () => 2 * tailOfSum(tails, total / 2 + room));
  },
  ...DECEPTIVE_MAKERS,
};

/** Each family's problem of a given number. */
export const FAMILIES = Object.fromEntries(
  Object.entries(FAMILY_MAKERS).map(([name, make], f) => [
    name,
    (member: number) => make(new Chance(1000 * member + f)),
  ]),
);
