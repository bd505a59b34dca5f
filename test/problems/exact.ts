// Rates that have no closed form, by sums that share no code with the estimators.
import { normalTail, sigmaOf } from '../../server/stats/normal';
import { Random } from '../../server/stats/random';
import { dot } from '../../server/stats/vectors';
import { integral } from './circuit-like';

const GRID = 1500;

/** P(sum > limit) for independent positive terms, each given by its own tail. It is a convolution on a grid. */
export function tailOfSum(tails: ((value: number) => number)[], limit: number) {
  const step = limit / (GRID - 0.5);
  let [masses, beyond] = [Float64Array.from({ length: GRID }, (_, i) => Number(i === 0)), 0];
  for (const tail of tails) {
    const above = Float64Array.from({ length: GRID }, (_, i) => tail((i + 0.5) * step));
    const own = above.map((value, i) => (above[i - 1] ?? 1) - value);
    const next = new Float64Array(GRID);
    for (let i = 0; i < GRID; i++) {
      beyond += masses[i] * above[GRID - 1 - i];
      for (let j = 0; i + j < GRID; j++) next[i + j] += masses[i] * own[j];
    }
    masses = next;
  }
  return beyond;
}

/** P(largest - smallest > limit) for independent normals, by where the smallest lies. */
export function tailOfRange(sigmas: number[], limit: number) {
  const ofLeast = (x: number, least: number) => {
    let [allAbove, logWithin] = [1, 0];
    sigmas.forEach((sigma, j) => {
      if (j === least) return;
      allAbove *= normalTail(x / sigma);
      logWithin += Math.log1p(-normalTail((x + limit) / sigma) / normalTail(x / sigma));
    });
    const density = Math.exp(-((x / sigmas[least]) ** 2) / 2) / (sigmas[least] * Math.sqrt(2 * Math.PI));
    return density * allAbove * -Math.expm1(logWithin);
  };
  return sigmas.reduce(
    (total, sigma, i) => total + integral((x) => ofLeast(x, i), -9 * sigma, 3 * sigma, 300),
    0,
  );
}

export interface HalfSpace {
  normal: Float64Array;
  offset: number;
}

/** Their union's probability, to 0.5%: the sum of theirs, times the mean of one over how many hold a point of one. */
export function unionOf(spaces: HalfSpace[], samples = 40_000) {
  const random = new Random(1);
  const rates = spaces.map(({ offset }) => normalTail(offset));
  const total = rates.reduce((a, b) => a + b);
  let [shares, chosen, edge] = [0, 0, rates[0]];
  for (let k = 0; k < samples; k++) {
    while (((k + 0.5) / samples) * total > edge) edge += rates[++chosen];
    const { normal } = spaces[chosen];
    const point = random.point(normal.length);
    const move = sigmaOf(rates[chosen] * (1 - random.uniform())) - dot(point, normal);
    normal.forEach((x, i) => (point[i] += move * x));
    shares += 1 / Math.max(1, spaces.filter((space) => dot(point, space.normal) > space.offset).length);
  }
  return (total * shares) / samples;
}
