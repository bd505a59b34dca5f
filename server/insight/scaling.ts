// The rate if some variables spread less or more, with nominal behaviour as it is. The planes of a run predict it;
// new samples of the changed circuit then move the planes to where it really fails, and correct for what they miss.
import { fails, type Point, type Sample } from '../estimators/problem';
import type { Law } from '../stats/deviation';
import { logNormalInterval, type Interval } from '../stats/intervals';
import type { Random } from '../stats/random';
import { sum } from '../stats/summary';
import { dot, plus } from '../stats/vectors';
import { WeightedSum } from '../stats/weighted-sum';
import { crossingOf } from './crossing';
import { sampleAtPlanes, type Plane } from './planes';

export interface Scale {
  variables: number[];
  /** On their deviations. */
  factor: number;
}

/** Simulates points of independent normals with some variables scaled. It may do fewer than it is asked. */
export type SimulateScaled = (points: Point[], scale: Scale) => Promise<Sample[]>;

/** With no factor, none down to the least meets the target, and `floor` is the rate that is left there. */
export type NeededScale = { factor: number; isSimulated: boolean } | { floor: number };

/** Past these, a part is another part. A quarter of the area doubles a sigma. */
const FACTORS = { least: 0.01, most: 2 };
/** The first samples, and those that follow unless the margins lie on the planes. */
const SAMPLES = { first: 16, more: 48 };
const MOST_ROUNDS = 4;
/** A factor that samples change by less than this part needs no more of them. */
const SETTLED = 0.05;
/** In the planes' sigmas: with less scatter about the crossing, more samples would add nothing. */
const TIGHT = 0.05;
/** Samples that find so many times another rate were drawn in the wrong place. */
const SURPRISE = 3;
/** For the saddlepoint approximation, and for a scatter that is too small to show. */
const LEAST_ERROR = 0.12;
/** Where no sample fails, the planes are taken to overstate the rate this many times. */
const UNSEEN_FALL = 20;
/** A limit with less of the rate need not be located. */
const MINOR_SHARE = 0.1;

/** Planes, and by how many times they understate the rate. */
interface Model {
  planes: Plane[];
  correction: number;
}

type Probed = Awaited<ReturnType<typeof sampleAtPlanes>>;

export class Scaling {
  constructor(
    private readonly planes: Plane[],
    private readonly laws: Law[],
    private readonly random: Random,
    private readonly simulate: SimulateScaled,
  ) {}

  /** The greatest factor with which the rate is at most `target`. */
  async factorFor(
    variables: number[],
    target: number,
    maySimulate: boolean,
  ): Promise<NeededScale | undefined> {
    if (this.planes.length === 0) return undefined;
    let model: Model = { planes: this.planes, correction: 1 };
    let factor = this.solve(model, variables, target);
    for (let round = 0; factor !== undefined; round++) {
      const measured = maySimulate ? await this.measure(model.planes, { variables, factor }) : undefined;
      // Samples that have just contradicted the planes leave no trust in them.
      if (!measured) return round === 0 ? { factor, isSimulated: false } : undefined;
      const before = factor;
      model = measured;
      factor = this.solve(model, variables, target);
      if (factor !== undefined && Math.abs(factor / before - 1) < SETTLED)
        return { factor, isSimulated: true };
      if (factor !== undefined && round + 1 >= MOST_ROUNDS) return undefined;
    }
    return { floor: Math.min(1, this.rateOf(model, { variables, factor: FACTORS.least })) };
  }

  /** From new samples. Undefined if they could not be made, or none failed. */
  async rateWith(scale: Scale): Promise<{ probability: number; interval: Interval } | undefined> {
    let measured = await this.measure(this.planes, scale);
    const surprise =
      measured && this.rateOf(measured, scale) / this.rateOf({ planes: this.planes, correction: 1 }, scale);
    if (measured && !(Math.abs(Math.log(surprise!)) < Math.log(SURPRISE)))
      measured = await this.measure(measured.planes, scale);
    if (measured?.error === undefined) return undefined;
    const probability = Math.min(1, this.rateOf(measured, scale));
    return probability > 0
      ? { probability, interval: logNormalInterval(probability, measured.error) }
      : undefined;
  }

  /** Whether the planes lie beyond all that bounded variables can reach. */
  isOutOfReach(scale: Scale): boolean {
    return this.rateOf({ planes: this.planes, correction: 1 }, scale) === 0;
  }

  private solve(model: Model, variables: number[], target: number): number | undefined {
    const meets = (factor: number): boolean => this.rateOf(model, { variables, factor }) <= target;
    let { least: low, most: high } = FACTORS;
    if (!meets(low)) return undefined;
    if (meets(high)) return high;
    while (high / low > 1.0005) {
      const middle = Math.sqrt(low * high);
      if (meets(middle)) low = middle;
      else high = middle;
    }
    return low;
  }

  private rateOf({ planes, correction }: Model, scale: Scale): number {
    return correction * sum(withScale(planes, scale).map((plane) => this.tailOf(plane)));
  }

  private tailOf({ weights, threshold }: Plane): number {
    return new WeightedSum(weights, this.laws).tail(threshold);
  }

  private async measure(planes: Plane[], scale: Scale): Promise<(Model & { error?: number }) | undefined> {
    const scaledPlanes = withScale(planes, scale);
    const draw = (count: number): Promise<Probed> =>
      sampleAtPlanes(scaledPlanes, this.laws, {
        count,
        random: this.random,
        simulate: (points) => this.simulate(points, scale),
      });
    let samples = await draw(SAMPLES.first);
    if (samples.length === 0) return undefined;
    let located = this.locate(planes, scale, samples);
    if (!located.isTight) {
      const more = await draw(SAMPLES.more);
      if (more.length === 0) return undefined;
      const share = (batch: Probed): Probed =>
        batch.map((own) => ({
          ...own,
          weight: (own.weight * batch.length) / (SAMPLES.first + SAMPLES.more),
        }));
      samples = [...share(samples), ...share(more)];
      located = this.locate(planes, scale, samples);
    }
    const [moved, crossed] = [located.planes, withScale(located.planes, scale)];
    // The planes' own verdicts are a control variate: where they agree with the simulations, no error is left.
    const real = samples.map((sample) => sample.weight * Number(fails(sample)));
    const predicted = samples.map(
      ({ weight, deviations }) =>
        weight * crossed.filter(({ weights, threshold }) => dot(weights, deviations) > threshold).length,
    );
    if (sum(real) === 0) return { planes: moved, correction: sum(predicted) > 0 ? 1 / UNSEEN_FALL : 1 };
    const expected = sum(crossed.map((plane) => this.tailOf(plane)));
    if (expected === 0) return undefined;
    const ratio = sum(predicted) > 0 ? sum(real) / sum(predicted) : 0;
    const scatter = Math.hypot(...real.map((own, i) => own - ratio * predicted[i])) / sum(real);
    return {
      planes: moved,
      correction: ratio || sum(real) / expected,
      error: Math.hypot(scatter, located.isTight ? LEAST_ERROR : 2 * LEAST_ERROR),
    };
  }

  /** Moves each limit's planes to where its margin crosses zero, if a fit to the samples shows that. */
  private locate(planes: Plane[], scale: Scale, samples: Probed): { planes: Plane[]; isTight: boolean } {
    const scaledPlanes = withScale(planes, scale);
    const others = withScale(planes, { ...scale, factor: 0 });
    const sigmas = scaledPlanes.map(({ weights }) => new WeightedSum(weights, this.laws).sigma);
    const rates = scaledPlanes.map((plane) => this.tailOf(plane));
    const crossings = new Map(
      [...new Set(planes.map(({ limit }) => limit))].map((limit) => {
        const own = [...planes.keys()].filter((p) => planes[p].limit === limit);
        const touches = samples.map(({ deviations, margins }) =>
          own
            .map((p) => ({
              beyond: (dot(scaledPlanes[p].weights, deviations) - planes[p].threshold) / sigmas[p],
              ofOthers: dot(others[p].weights, deviations) / sigmas[p],
              margin: margins[limit],
            }))
            .reduce((a, b) => (b.beyond > a.beyond ? b : a)),
        );
        const isMinor = sum(own.map((p) => rates[p])) < MINOR_SHARE * sum(rates);
        return [limit, { isMinor, ...crossingOf(touches) }];
      }),
    );
    return {
      planes: planes.map(({ limit, weights, threshold }, p) => {
        const { shift, turn } = crossings.get(limit)!;
        return {
          limit,
          weights: plus(weights, others[p].weights, turn),
          threshold: threshold + shift * sigmas[p],
        };
      }),
      isTight: [...crossings.values()].every(({ isMinor, scatter }) => isMinor || scatter < TIGHT),
    };
  }
}

function withScale(planes: Plane[], { variables, factor }: Scale): Plane[] {
  return planes.map((plane) => {
    const weights = plane.weights.slice();
    for (const i of variables) weights[i] *= factor;
    return { ...plane, weights };
  });
}
