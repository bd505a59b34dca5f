// The limit for a rate, where no known way to fail leads there: after a method that tells none apart, for a limit that
// was never broken, or for a circuit that fails often.
import { slopesAt } from '../estimators/auto/search/slope';
import type { Margins, Sample, Steps } from '../estimators/problem';
import { sampleAt } from '../estimators/steps';
import type { Law } from '../stats/deviation';
import type { Random } from '../stats/random';
import type { Vector } from '../stats/vectors';
import { WeightedSum } from '../stats/weighted-sum';
import { evidenceOf } from './evidence';
import { planeAlong, planeOfLimit, sampleAtPlanes } from './planes';
import type { Simulate } from './probe';
import { marginForRate } from './what-if';

const SAMPLES = 128;
const SLOPE_STEP = 0.3;
/** Slopes at nominal cost up to a simulation for each variable. */
const MOST_VARIABLES = 200;
const MOST_RATE = 0.3;

/** Holds only while one plane explains the limit's margin in the samples that are known. */
export class LimitSearch {
  private slopes?: Promise<Vector[] | undefined>;

  constructor(
    private readonly known: { samples: Sample[]; nominal: Margins; laws: Law[] },
    private readonly random: Random,
    private readonly simulate: Simulate,
  ) {}

  async marginFor(limit: number, rate: number): Promise<ReturnType<typeof marginForRate> | undefined> {
    const { random, simulate } = this;
    const { samples, laws } = this.known;
    if (rate > MOST_RATE) return undefined;
    let plane = planeOfLimit(samples, limit, laws);
    if (!plane && laws.length <= MOST_VARIABLES) {
      const slopes = await (this.slopes ??= this.slopesAtNominal());
      plane = slopes && planeAlong(slopes[limit], samples, limit, laws);
    }
    if (!plane) return undefined;
    const threshold = new WeightedSum(plane.weights, laws).levelFor(rate);
    const probed = await sampleAtPlanes([{ ...plane, threshold }], laws, {
      count: SAMPLES,
      random,
      simulate,
    });
    if (probed.length === 0) return undefined;
    return marginForRate(
      evidenceOf({ samples: probed, probability: 1, interval: [0, 1], relativeError: null }),
      limit,
      rate,
    );
  }

  private async slopesAtNominal(): Promise<Vector[] | undefined> {
    const { nominal, laws } = this.known;
    const change = function* (point: Vector): Steps<number[]> {
      return [...(yield* sampleAt(point)).margins].map((margin, i) => margin - nominal[i]);
    };
    const at = new Float64Array(laws.length);
    const steps = slopesAt({ at, change, quantities: nominal.length, step: SLOPE_STEP }, this.random);
    for (let step = steps.next([]); ;) {
      if (step.done) return step.value;
      const samples = await this.simulate(step.value);
      if (samples.length < step.value.length) return undefined;
      step = steps.next(samples);
    }
  }
}
