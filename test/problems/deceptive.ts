// Kinds whose slope misleads or is missing: trims, dead states, narrow peaks and counted failures.
import { normalDensity, normalTail, sigmaOf } from '../../server/stats/normal';
import { dot, unit } from '../../server/stats/vectors';
import type { ClosedForm } from '../support/trials';
import { anyOf, integral, overNormal } from './circuit-like';
import { Chance, problem, times, type Normal } from './making';

const { abs, log, max, min, round, sqrt } = Math;

/** Eight variables from `first` on, each of which counts for less than the one before. */
function fading(first: number): Normal {
  const weights = unit(Float64Array.from(times(8, (i) => Math.exp(-i / 4))));
  return (x) => dot(weights, x.subarray(first));
}

/** Independent normals, each of its own variables or all of all. */
function normals(chance: Chance, count: number, most: number): [dimension: number, normals: Normal[]] {
  const each = chance.whole(1, Math.floor(most / count));
  const directions =
    chance.uniform() < 0.5
      ? chance.axes(count, count * each)
      : chance.cells(Array(count).fill(0), each).map(({ normal }) => normal);
  return [count * each, directions.map((along) => (x) => dot(x, along))];
}

/** In sigmas of what is trimmed. */
interface Trim {
  step: number;
  codes: number;
  drift: number;
  limit: number;
  written: 'two limits' | 'magnitude' | 'square' | 'upper limit';
  /** Of the number of steps, with each sigma, as where a trim multiplies. */
  growth?: number;
  /** Each code is off by up to this. */
  unevenness?: number;
}

function trimmed(dimension: number, [raw, later]: Normal[], trim: Trim) {
  const { step, codes, drift, limit, written, growth = 1e-9, unevenness = 0 } = trim;
  const placeOf = (code: number) => Math.log1p(growth * code * step) / growth;
  const shiftOf = (code: number) => placeOf(code) + unevenness * Math.sin(2.1 * code);
  const margins = (x) => {
    const code = max(-codes, min(codes, round(Math.expm1(growth * raw(x)) / growth / step)));
    const error = raw(x) - shiftOf(code) + drift * later(x);
    if (written === 'two limits') return [limit + error, limit - error];
    if (written === 'square') return limit ** 2 - error ** 2;
    return limit - (written === 'magnitude' ? abs(error) : error);
  };
  const ofCode = (code: number) => {
    const failing = (value: number) => {
      const [above, below] = [1, -1].map((side) =>
        normalTail((limit - side * (value - shiftOf(code))) / drift),
      );
      return normalDensity(value) * (above + (written === 'upper limit' ? 0 : below));
    };
    const [low, high] = [placeOf(code - 0.5), placeOf(code + 0.5)];
    if (abs(code) < codes) return integral(failing, low, high, 400);
    return code > 0 ? integral(failing, low, max(14, high)) : integral(failing, min(-14, low), high);
  };
  return problem(dimension, margins, () =>
    times(2 * codes + 1, (i) => ofCode(i - codes)).reduce((a, b) => a + b),
  );
}

/** It is dead, with the margin `dead`, where all conditions hold. They have `shared` of their variance in common. */
function cliff(
  dimension: number,
  [output, common, ...conditions]: Normal[],
  depths: number[],
  { outputDepth = Infinity, dead = -100, shared = 0 },
) {
  const [ofCommon, ofOwn] = [sqrt(shared), sqrt(1 - shared)];
  const isDead = (x) => conditions.every((own, i) => ofCommon * common(x) + ofOwn * own(x) > depths[i]);
  const ofDead = () =>
    overNormal((z) => depths.reduce((all, depth) => all * normalTail((depth - ofCommon * z) / ofOwn), 1));
  return problem(
    dimension,
    (x) => (isDead(x) ? dead : outputDepth === Infinity ? 1 : outputDepth - output(x)),
    () => anyOf(ofDead(), normalTail(outputDepth)),
  );
}

function cliffs(chance: Chance, conditions: number) {
  const [dimension, own] = normals(chance, conditions + 2, 60);
  const rate = chance.logBetween(1e-8, 1e-4);
  const parts = times(conditions, () => chance.between(0.6, 1));
  const whole = parts.reduce((a, b) => a + b);
  return cliff(
    dimension,
    own,
    parts.map((part) => sigmaOf(rate ** (part / whole))),
    {
      outputDepth: chance.oneOf(0, 0.5, 1.5, 8, Infinity) + sigmaOf(rate),
      dead: chance.oneOf(-100, -0.5, NaN),
      shared: chance.oneOf(0, 0, 0.3),
    },
  );
}

/** The time of a decision grows as the logarithm of how near the offset is to the input. */
function peak(dimension: number, [offset, other]: Normal[], input: number, halfWidth: number, bend = 0) {
  return problem(
    dimension,
    (x) => log(abs(input - offset(x) - bend * other(x) ** 2) / halfWidth),
    () =>
      overNormal(
        (z) => normalTail(input - bend * z * z - halfWidth) - normalTail(input - bend * z * z + halfWidth),
      ),
  );
}

/** It fails once `bad` cells are beyond their depths. The die-wide term, if it has a share, is the last variable. */
function counted(
  cells: Normal[],
  dimension: number,
  depths: number[],
  bad: number,
  shared = 0,
  isCount = false,
) {
  const [ofCommon, ofOwn] = [sqrt(shared), sqrt(1 - shared)];
  const margins = (x) => {
    const own = cells.map((cell, i) => depths[i] - ofOwn * cell(x) - ofCommon * x[dimension - 1]);
    return isCount
      ? bad - 0.5 - own.filter((margin) => margin < 0).length
      : Float64Array.from(own).sort()[bad - 1];
  };
  const given = (z: number) => {
    const chances = times(bad + 1, (count) => Number(count === 0));
    for (const depth of depths) {
      const fails = normalTail((depth - ofCommon * z) / ofOwn);
      for (let count = bad; count >= 0; count--)
        chances[count] = chances[count] * (count < bad ? 1 - fails : 1) + (chances[count - 1] ?? 0) * fails;
    }
    return chances[bad];
  };
  return problem(dimension, margins, () => integral((z) => normalDensity(z) * given(z), -10, 10, 400));
}

const bits = (count: number) => times(count, (i) => (x) => x[i]);

function countedCells(chance: Chance, bad: number, shared: number) {
  const [count, each] = [chance.whole(8, 48), chance.whole(1, 3)];
  const weights = unit(chance.point(each));
  const cells =
    chance.uniform() < 0.5
      ? times(count, (i) => (x) => dot(weights, x.subarray(i * each)))
      : chance.cells(Array(count).fill(0), each).map(
          ({ normal }) =>
            (x) =>
              dot(normal, x),
        );
  const depth = sigmaOf((chance.logBetween(1e-8, 1e-5) * [1, 2, 6][bad - 1]) ** (1 / bad) / count);
  const unevenness = chance.oneOf(0, 0.3);
  const depths = times(count, () => depth + bad * shared + chance.between(0, unevenness));
  return counted(cells, count * each + 1, depths, bad, shared);
}

/** Each of its draws is one of two values. */
function twoValued(weights: number[], room: number) {
  const ways = () =>
    weights.reduce(
      (counts, weight) =>
        times(counts.length + weight, (sum) => ((counts[sum] ?? 0) + (counts[sum - weight] ?? 0)) / 2),
      [1],
    );
  return problem(
    weights.length,
    (x) => room + 0.5 - weights.reduce((sum, weight, i) => sum + (x[i] > 0 ? weight : 0), 0),
    () =>
      ways()
        .slice(room + 1)
        .reduce((a, b) => a + b),
  );
}

const TRIM = { step: 0.633, codes: 15, drift: 0.1, limit: 0.728, written: 'two limits' } as const;

export const DECEPTIVE: Record<string, ClosedForm> = {
  Trimmed: trimmed(16, [fading(0), fading(8)], TRIM),
  'Trimmed by a ratio': trimmed(16, [fading(0), fading(8)], { ...TRIM, growth: 0.02, written: 'square' }),
  'Trimmed in uneven steps': trimmed(16, [fading(0), fading(8)], { ...TRIM, unevenness: 0.02 }),
  'Dead at start-up': cliff(32, [0, 0, 8, 16, 24].map(fading), [1.9, 1.9, 1.9], { outputDepth: 5.7 }),
  'Slow decision': peak(8, [fading(0), () => 0], 2.85, 5.3e-4),
  'Two of 22 bits': counted(bits(22), 22, Array(22).fill(3.7), 2),
  'Two of 39 bits': counted(bits(39), 39, Array(39).fill(4), 2),
  'Two of 39 bits, as a count': counted(bits(39), 39, Array(39).fill(4), 2, 0, true),
  'Three of 64 cells': counted(bits(64), 64, Array(64).fill(3.5), 3),
  '64 cells on one die': counted(bits(64), 65, Array(64).fill(5.4), 1, 0.5),
};

export const DECEPTIVE_MAKERS: Record<string, (chance: Chance) => ClosedForm> = {
  Trims(chance) {
    const [dimension, own] = normals(chance, 2, 32);
    const step = chance.logBetween(0.05, 2);
    const drift = step * chance.logBetween(0.05, 1);
    return trimmed(dimension, own, {
      step,
      codes: Math.ceil(chance.between(4, 10) / step),
      drift,
      limit: step / 2 + drift * chance.between(3.5, 4.6),
      written: chance.oneOf('two limits', 'magnitude', 'upper limit'),
    });
  },
  'Cliffs of one condition': (chance) => cliffs(chance, 1),
  'Cliffs of two conditions': (chance) => cliffs(chance, 2),
  'Cliffs of three conditions': (chance) => cliffs(chance, 3),
  Peaks(chance) {
    const [dimension, own] = normals(chance, 2, 40);
    return peak(
      dimension,
      own,
      chance.between(0.5, 4.5),
      chance.logBetween(1e-6, 1e-1),
      chance.oneOf(0, 0.01, 0.05),
    );
  },
  'Two or three of many': (chance) => countedCells(chance, chance.whole(2, 3), chance.oneOf(0, 0, 0.2)),
  'Cells on one die': (chance) => countedCells(chance, 1, chance.between(0.1, 0.8)),
  'Two-valued draws'(chance) {
    const weights = times(chance.whole(14, 40), () => chance.whole(5, 15));
    const total = weights.reduce((a, b) => a + b);
    const room = total / 2 + (chance.between(3.5, 4.5) * Math.hypot(...weights)) / 2;
    return twoValued(weights, Math.floor(min(room, total - 1)));
  },
};
