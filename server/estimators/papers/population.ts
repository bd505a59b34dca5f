// The mixture that `ais` and `ssais` adapt: one Gaussian on each of a set of failures.
import { sum } from '../../stats/summary';
import { dot } from '../../stats/vectors';
import { fails, type Point, type Sample, type Task } from '../problem';
import { centroid, largest, momentsOf } from './sample-statistics';
import type { Weighed } from './importance';
import { gaussian, LEAST_VARIANCE, mixture, pick, sharesOf, type Proposal } from './proposals';

export const POPULATION = 100;
/** Iterations that only move the mixture: from so far out, their weights would swamp the estimate. */
export const WARM_UP = 8;
/** A hundred Gaussians overlap in this many variables. In more they are islands, and the weights collapse. */
const MOST_STEERED = 6;
/** Failures that are remembered for resampling. */
const MEMORY = 6 * POPULATION;

/** A Gaussian in the steered variables. */
interface Component {
  centre: Point;
  sigmas: Point;
}

export class Population {
  private components: Component[];
  private remembered: Weighed[] = [];
  /** The variables in which each component has a place and shape of its own. */
  private readonly steered: number[];
  /** The centre of all components in the other variables. */
  private shared: Point;

  constructor(
    private readonly task: Task,
    failures: Sample[],
  ) {
    const moments = momentsOf(failures);
    const squares = moments.means.map((centre, j) => centre ** 2 + moments.variances[j]);
    this.steered = largest(squares, MOST_STEERED);
    this.shared = centroid(moments);
    const sigmas = new Float64Array(this.steered.length).fill(1);
    this.components = failures.map(({ point }) => ({ centre: this.steeredPart(point), sigmas }));
  }

  get proposal(): Proposal {
    const blend = mixture(this.components.map(({ centre, sigmas }) => gaussian(centre, sigmas)));
    const [whole, replaced] = [gaussian(this.shared), gaussian(this.steeredPart(this.shared))];
    return {
      draw: (random) => {
        const point = whole.draw(random);
        blend.draw(random).forEach((value, k) => (point[this.steered[k]] = value));
        return point;
      },
      logDensity: (point) => {
        const part = this.steeredPart(point);
        return whole.logDensity(point) - replaced.logDensity(part) + blend.logDensity(part);
      },
    };
  }

  /** Moves the components onto failures, chosen by weight. Each takes the shape of the nearest old one. */
  resample(samples: Weighed[]): void {
    const failures = (this.remembered = [...this.remembered, ...samples.filter(fails)].slice(-MEMORY));
    if (failures.length === 0) return;
    const shares = temperedShares(failures);
    const offset = this.task.random.uniform();
    this.shared = centroid(momentsOf(failures, shares));
    this.components = Array.from({ length: POPULATION }, (_, i) => {
      const centre = this.steeredPart(failures[pick(shares, (i + offset) / POPULATION)].point);
      const nearness = this.components.map(
        (old) => dot(old.centre, centre) - dot(old.centre, old.centre) / 2,
      );
      return { centre, sigmas: this.components[nearness.indexOf(Math.max(...nearness))].sigmas };
    });
  }

  /** One EM step on the variances (Pang et al., eq. 11 and 12). */
  reshape(): void {
    if (this.remembered.length === 0) return;
    const points = this.remembered.map(({ point }) => this.steeredPart(point));
    const shares = temperedShares(this.remembered);
    const parts = this.components.map(({ centre, sigmas }) => gaussian(centre, sigmas));
    const memberships = points.map((point) => sharesOf(parts.map((part) => part.logDensity(point))));
    this.components = this.components.map(({ centre }, k) => {
      const weights = shares.map((share, i) => share * memberships[i][k]);
      const total = sum(weights);
      const sigmas = centre.map((middle, j) => {
        const squares = points.reduce((sofar, point, i) => sofar + weights[i] * (point[j] - middle) ** 2, 0);
        return Math.sqrt(Math.max(LEAST_VARIANCE, squares / total || 0));
      });
      return { centre, sigmas };
    });
  }

  private steeredPart(point: Point): Point {
    return Float64Array.from(this.steered, (j) => point[j]);
  }
}

/** Caps the largest weights, or one lucky sample would draw in every component and leave other regions bare. */
function temperedShares(failures: Weighed[]): number[] {
  const logWeights = failures.map(({ logWeight }) => logWeight);
  const cap = logWeights[largest(logWeights, Math.ceil(2 * Math.sqrt(failures.length))).at(-1)!];
  return sharesOf(logWeights.map((value) => Math.min(value, cap)));
}
