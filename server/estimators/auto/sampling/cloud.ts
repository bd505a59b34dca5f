import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { normalTail } from '../../../stats/normal';
import { clamp, effectiveCount, sum } from '../../../stats/summary';
import { addTo, axis, dot, orthonormal, scaled, type Vector } from '../../../stats/vectors';
import type { WeightedSample } from '../../problem';
import { actingVariables, depthOf, FEW, type Region } from '../region';
import type { Wedge } from '../wedge';

/** Where a region's failures are believed to lie: a mean and spread along each of some orthonormal directions. */
export interface Cloud {
  region: Region;
  directions: Vector[];
  means: number[];
  spreads: number[];
  probability: number;
  /** A closer fit, for a corner whose walls are known. Those of a cliff are less exact, and get a wide one too. */
  wedges?: Wedge[];
}

/** Of hundreds of variables that all act, this many get a spread of their own. */
const STRONGEST = 6;

const FAILURES_TO_TRUST = 10;

/** No boundary is taken to be sharper than this, since a few samples cannot show that it is. */
const LEAST_ROUGHNESS = 0.07;
/** A normal that lies this far outside the directions so far, as a sine, is one more. */
export const NEW_DIRECTION = 0.3;
/** See `bestAcross`. */
const POWER_OF_CHANCE = 0.35;
/** A cloud that is too wide wastes a few samples, and one that is too narrow makes heavy weights. */
const WIDER = { spread: 1.1, pooledVariance: 1.1, fittedVariance: 1.15, wedge: 3 };
/** The power on the weights falls by this factor, to the least, until so many failures count. */
const TEMPERING = { factor: 0.8, leastPower: 0.1, effective: 10 };
/** A fit is half believed once its failures number the directions to this power: a covariance has more terms than they. */
const SAMPLES_FOR_FIT = 1.3;
/** Spreads above `open` are still about the true one, and a fitted variance from `noise` to 1 is taken for 1. */
const SPREAD = { open: 0.6, noise: 0.5, least: 0.1, most: 3 };

/** Before any samples, failures are taken to lie just beyond the region's profile. */
export function cloudAround(region: Region): Cloud {
  const { centre, direction, normals, corner } = region;
  // Each wall's slack wastes samples.
  const slack = (LEAST_ROUGHNESS + 2 * region.roughness) / Math.sqrt((corner?.walls.length ?? 2) / 2);
  const acting = actingVariables(normals);
  const axes = acting.slice(0, acting.length <= FEW ? FEW : STRONGEST).map((i) => axis(centre.length, i));
  const directions = orthonormal([
    direction,
    ...orthonormal([direction, ...normals.slice(-3)], NEW_DIRECTION),
    ...axes,
  ]);
  const { mean, spread } = bestAcross(region);
  return {
    region,
    directions,
    means: directions.map((_, i) => (i === 0 ? mean : 0)),
    spreads: directions.map((_, i) => (i === 0 ? spread : 1)),
    probability: normalTail(depthOf(region)),
    wedges:
      corner && !region.leaks
        ? (region.isSmooth ? [slack] : [slack, WIDER.wedge * slack]).map((by) => corner.widened(by))
        : undefined,
  };
}

/**
 * The moments of the normal density times a power of the chance to fail. The root would give the least
 * variance, but with weights so uneven that samples understate it.
 */
function bestAcross({ offset, roughness }: Region): { mean: number; spread: number } {
  const blur = Math.max(LEAST_ROUGHNESS, roughness);
  const places = Array.from({ length: 600 }, (_, i) => offset - 8 + 0.02 * i);
  const densities = places.map(
    (t) => Math.exp(-(t * t) / 2) * normalTail((offset - t) / blur) ** POWER_OF_CHANCE,
  );
  const average = (f: (t: number) => number): number =>
    sum(places.map((t, i) => f(t) * densities[i])) / sum(densities);
  const mean = average((t) => t);
  return { mean, spread: WIDER.spread * Math.sqrt(average((t) => (t - mean) ** 2)) };
}

/** Moves a cloud to the weighted failures that belong to it, as far as their number warrants. */
export function refit(cloud: Cloud, failures: WeightedSample[]): Cloud {
  const total = sum(failures.map(({ weight }) => weight));
  if (!(total > 0)) return cloud;
  const [close, wide] = cloud.wedges ?? [];
  const isInWedge = ({ point }: WeightedSample): boolean =>
    close.walls.every(({ normal, offset }) => dot(point, normal) > offset);
  if (
    wide &&
    failures.length >= FAILURES_TO_TRUST &&
    sum(failures.filter(isInWedge).map(({ weight }) => weight)) > total / 2
  )
    return cloud;
  // Raising weights to a power keeps one heavy sample from deciding everything.
  let power = 1;
  const tempered = (): number[] => failures.map(({ weight }) => (weight / total) ** power);
  while (
    effectiveCount(tempered()) < Math.min(TEMPERING.effective, failures.length / 3) &&
    power > TEMPERING.leastPower
  )
    power *= TEMPERING.factor;
  const count = effectiveCount(tempered());
  const whole = sum(tempered());
  const weights = tempered().map((weight) => weight / whole);

  const centre = new Float64Array(cloud.region.centre.length);
  failures.forEach(({ point }, i) => addTo(centre, point, weights[i]));
  const { directions } = cloud;
  const projected = new Matrix(
    failures.map(({ point }) =>
      directions.map((direction) => dot(point, direction) - dot(centre, direction)),
    ),
  );
  const covariance = projected.transpose().mmul(projected.clone().mulColumnVector(weights));
  const trust = count / (count + directions.length ** SAMPLES_FOR_FIT);
  // Too few samples to fit each spread can still show that all are narrow, as among bounded variables.
  const open = [...directions.keys()].filter((i) => i > 0 && cloud.spreads[i] > SPREAD.open);
  const pooled = sum(open.map((i) => covariance.get(i, i))) / open.length / (1 - 1 / count);
  const common =
    pooled < 1 - 3 * Math.sqrt(2 / (count * open.length)) ? WIDER.pooledVariance * pooled : undefined;
  const prior = Matrix.diag(directions.map((_, i) => (open.includes(i) && common) || cloud.spreads[i] ** 2));
  const blended = covariance.mul(WIDER.fittedVariance * trust).add(prior.mul(1 - trust));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(blended, {
    assumeSymmetric: true,
  });

  const mean = new Float64Array(centre.length);
  directions.forEach((direction, i) => {
    const before = cloud.means[i];
    const shift = dot(centre, direction) - before;
    // A shift that chance could explain is mostly ignored.
    addTo(mean, direction, before + (shift * shift ** 2) / (shift ** 2 + cloud.spreads[i] ** 2 / count));
  });
  const rotated = directions.map((_, column) =>
    directions.reduce(
      (vector, direction, row) => addTo(vector, direction, eigenvectorMatrix.get(row, column)),
      scaled(centre, 0),
    ),
  );
  return {
    region: cloud.region,
    directions: rotated,
    means: rotated.map((direction) => dot(mean, direction)),
    // A spread near 1 is likelier to be noise in the fit than a feature of the circuit.
    spreads: realEigenvalues.map((value) =>
      !common && value > SPREAD.noise && value < 1 ? 1 : clamp(Math.sqrt(value), SPREAD.least, SPREAD.most),
    ),
    // A few failures cannot show that a region is small.
    probability: failures.length < FAILURES_TO_TRUST ? Math.max(total, cloud.probability / 10) : total,
  };
}
