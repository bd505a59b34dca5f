// What a design must achieve, in worst-case distances. These only steer: a rate comes from an estimate.
import { SPARE_WIDTH } from '../estimators/problem';
import { normalTail, sigmaOf } from '../stats/normal';
import { clamp, sum } from '../stats/summary';
import type { Goal, Proof } from './problem';
import type { Ray } from './ray';

/** Some rays that together must lie at least `distance` away. */
export interface Demand {
  goal: number;
  /** Their places among the design's rays. */
  rays: number[];
  distance: number;
}

/** The part of `max=` to aim for. Nearer to it, a proof costs more than the last percent of the objective is worth. */
const AIM = { first: 0.7, least: 0.05 };
/** In made-up sigmas, of which five are the margin's whole scale. */
const NOMINAL_SPARE = 0.03;
/** In sigmas: the least that an objection moves a target. It doubles with each. */
const LEAST_RAISE = 0.04;
/** A proof that saw no failure where one was expected puts the rate this far below its aim. */
const UNSEEN_FALL = 20;
const MOST_CORRECTION = 3;
/** The depth at which rays are added up where no `max=` gives one. */
const USUAL_DEPTH = 5;

/** One goal's target, which each estimate corrects for what rays leave out: curved boundaries and lesser regions. */
export class Target {
  /** By how many sigmas the rays flatter the design. */
  correction = 0;
  private aim = AIM.first;
  private floor = -Infinity;
  private objections = 0;

  constructor(readonly goal: Goal) {}

  /** Undefined without a `max=`. */
  get distance(): number | undefined {
    const { max } = this.goal;
    return max === undefined ? undefined : Math.max(this.floor, sigmaOf(this.aim * max) + this.correction);
  }

  /** By how much the logarithm of the rate falls with each sigma. */
  get sharpness(): number {
    const depth = Math.max(1, this.goal.max === undefined ? USUAL_DEPTH : sigmaOf(this.goal.max));
    return depth + 1 / depth;
  }

  rateAt(distance: number): number {
    return normalTail(distance - this.correction);
  }

  /** Takes in an estimate of a design whose rays lie at `distance`. */
  learn({ outcome: { probability, interval, relativeError }, passes }: Proof, distance: number): void {
    const [expected, wanted] = [this.rateAt(distance), this.distance];
    const isBound = relativeError === null;
    const rate = isBound ? Math.min(probability, expected / UNSEEN_FALL) : probability;
    const isNews = isBound
      ? passes && wanted !== undefined && distance < wanted + LEAST_RAISE
      : rate < 0.5 && (!passes || expected < interval[0] || expected > interval[1]);
    if (isNews && Number.isFinite(distance) && rate > 0)
      this.correction = clamp(distance - sigmaOf(rate), -MOST_CORRECTION, MOST_CORRECTION);
    if (passes || wanted === undefined) return;
    if (!isBound && interval[0] < this.goal.max! && interval[1] < 1)
      this.aim = clamp((probability / interval[1]) ** SPARE_WIDTH, AIM.least, this.aim);
    this.floor = Math.max(this.floor, Math.min(distance, wanted) + LEAST_RAISE * 2 ** this.objections++);
  }
}

export function demandsOn(rays: Ray[], targets: Target[]): Demand[] {
  const ofRates = targets.flatMap(({ distance }, goal) => {
    const own = raysOf(goal, rays);
    return distance === undefined || own.length === 0 ? [] : [{ goal, rays: own, distance }];
  });
  const ofNominals = rays.flatMap(({ goal, direction }, r) =>
    direction ? [] : [{ goal, rays: [r], distance: NOMINAL_SPARE }],
  );
  return [...ofRates, ...ofNominals];
}

/** The places of the rays that make up a goal's rate. */
export function raysOf(goal: number, rays: Ray[]): number[] {
  return rays.flatMap((ray, r) => (ray.goal === goal && ray.direction ? [r] : []));
}

/** The distance of one boundary that is about as likely as several together, and each one's share of that. */
export function combined(distances: number[], sharpness: number): { distance: number; shares: number[] } {
  const least = Math.min(...distances);
  const weights = distances.map((distance) =>
    distance === least ? 1 : Math.exp(sharpness * (least - distance)),
  );
  const total = sum(weights);
  return {
    distance: distances.length > 0 ? least - Math.log(total) / sharpness : Infinity,
    shares: weights.map((weight) => weight / total),
  };
}
