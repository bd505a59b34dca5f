// The upper tail of a weighted sum of independent deviations, by exponential tilting: the saddlepoint approximation
// gives its probability (Barndorff-Nielsen's r*, exact for normals), and the tilted distribution samples it.
import { isBounded, type Law } from './deviation';
import { normalDensity, normalTail, sigmaOf } from './normal';
import type { Random } from './random';
import type { Vector } from './vectors';

/** Of a tilted distribution. `logScale` is the cumulant generating function. */
interface Cumulants {
  logScale: number;
  mean: number;
  variance: number;
}

const MOST_STEPS = 80;
/** Beyond its clip by this many sigmas, a tilted normal is an exponential. */
const FAR_BEYOND = 25;
const SLIGHT = 1e-3;

export class WeightedSum {
  readonly sigma: number;
  private readonly bounded: number[];
  private readonly ofNormals: number;

  constructor(
    private readonly weights: Vector,
    private readonly laws: Law[],
  ) {
    this.bounded = [...weights.keys()].filter((i) => weights[i] !== 0 && isBounded(laws[i]));
    this.ofNormals = weights.reduce(
      (total, weight, i) => (isBounded(laws[i]) ? total : total + weight ** 2),
      0,
    );
    this.sigma = Math.sqrt(this.cumulants(0).variance);
  }

  /** The tilt whose mean is `level`; Infinity if the sum cannot get there. */
  tiltTo(level: number): number {
    let tilt = 0;
    // The mean is concave in the tilt, so Newton's steps rise to it from below.
    for (let step = 0; step < MOST_STEPS; step++) {
      const { mean, variance } = this.cumulants(tilt);
      if (level - mean <= 1e-6 * Math.sqrt(variance)) return tilt;
      tilt += (level - mean) / variance;
      if (!(tilt < Infinity)) break;
    }
    return Infinity;
  }

  /** The chance of exceeding a level above the mean. */
  tail(level: number): number {
    const tilt = this.tiltTo(level);
    return tilt < Infinity ? this.tailAt(tilt) : 0;
  }

  /** The inverse of `tail`. */
  levelFor(probability: number): number {
    if (this.bounded.length === 0) return this.sigma * sigmaOf(probability);
    let [low, high] = [Math.log(SLIGHT), Math.log(1e12)];
    for (let step = 0; step < MOST_STEPS / 2; step++) {
      const middle = (low + high) / 2;
      if (this.tailAt(Math.exp(middle) / this.sigma) > probability) low = middle;
      else high = middle;
    }
    return this.cumulants(Math.exp(low) / this.sigma).mean;
  }

  /** Deviations whose density is the true one times `exp(tilt · sum - logScale)`. */
  draw(tilt: number, random: Random): Vector {
    return this.weights.map((weight, i) => tiltedDraw(this.laws[i], tilt * weight, random));
  }

  cumulants(tilt: number): Cumulants {
    const { ofNormals, weights, laws } = this;
    const total = { logScale: (ofNormals * tilt ** 2) / 2, mean: ofNormals * tilt, variance: ofNormals };
    for (const i of this.bounded) {
      const weight = Math.abs(weights[i]);
      const { logScale, mean, variance } = cumulantsOf(laws[i], tilt * weight);
      total.logScale += logScale;
      total.mean += weight * mean;
      total.variance += weight ** 2 * variance;
    }
    return total;
  }

  private tailAt(tilt: number): number {
    const { logScale, mean, variance } = this.cumulants(tilt);
    const root = Math.sqrt(2 * Math.max(0, tilt * mean - logScale));
    if (root < SLIGHT) return 0.5;
    return Math.min(0.5, normalTail(root + Math.log((tilt * Math.sqrt(variance)) / root) / root)) || 0;
  }
}

/** Of a bounded deviation, for a tilt that is not negative. */
function cumulantsOf({ distribution, clip }: Law, t: number): Cumulants {
  if (clip !== undefined) {
    const [kept, beyond] = [1 - 2 * normalTail(clip), t - clip];
    if (beyond > FAR_BEYOND) {
      const logScale = t * clip + Math.log(normalDensity(clip) / (kept * beyond));
      return { logScale, mean: clip - 1 / beyond, variance: 1 / beyond ** 2 };
    }
    const mass = normalTail(beyond) - normalTail(t + clip);
    const [near, far] = [normalDensity(beyond) / mass, normalDensity(t + clip) / mass];
    const variance = 1 + beyond * near - (t + clip) * far - (near - far) ** 2;
    return { logScale: t ** 2 / 2 + Math.log(mass / kept), mean: t - near + far, variance };
  }
  const fall = Math.exp(-2 * t);
  if (distribution === 'binary')
    return { logScale: t + Math.log((1 + fall) / 2), mean: Math.tanh(t), variance: 1 / Math.cosh(t) ** 2 };
  if (t < SLIGHT) return { logScale: t ** 2 / 6, mean: t / 3, variance: 1 / 3 };
  return {
    logScale: t + Math.log((1 - fall) / (2 * t)),
    mean: 1 / Math.tanh(t) - 1 / t,
    variance: 1 / t ** 2 - 1 / Math.sinh(t) ** 2,
  };
}

function tiltedDraw(law: Law, tilt: number, random: Random): number {
  if (!isBounded(law)) return tilt + random.normal();
  const { distribution, clip } = law;
  const [t, side, u] = [Math.abs(tilt), tilt < 0 ? -1 : 1, 1 - random.uniform()];
  if (clip !== undefined) {
    if (t - clip > FAR_BEYOND) return side * (clip + Math.log(u) / (t - clip));
    const least = normalTail(t + clip);
    return side * (t - sigmaOf(least + u * (normalTail(t - clip) - least)));
  }
  if (distribution === 'binary') return u * (1 + Math.exp(-2 * t)) <= 1 ? side : -side;
  return side * (t === 0 ? 2 * u - 1 : 1 + Math.log1p((1 - u) * Math.expm1(-2 * t)) / t);
}
