import type { Outcome } from '../../estimators/loop';
import { leastAt, type Sample, type WeightedSample } from '../../estimators/problem';
import {
  explainCommonFailure,
  explainRegions,
  nearestOf,
  rankVariables,
  type Blame,
  type ExplainedRegion,
} from '../../insight/blame';
import { evidenceOf, type Evidence } from '../../insight/evidence';
import type { Box } from '../../insight/ranges';
import type { marginForRate } from '../../insight/what-if';
import { evaluate, NOMINAL } from '../../netlist/values/value';
import type { Warning } from '../../protocol/estimate';
import type { ArrayYield, HalvedRate, RangeCheck, Remedy } from '../../protocol/guidance';
import { effectiveCount } from '../../stats/summary';
import { correlate } from '../../study/variation/correlation';
import { marginsOf } from '../../study/sample';
import { thresholdsOf, type Spec } from '../../study/measurements/specs';
import type { Plan } from '../prepare';

/** One limit of a spec. Margins come in this order. */
export interface Side {
  spec: Spec;
  side: 'below' | 'above';
  limit: number;
  /** The measurement that has this margin. */
  valueAt(margin: number): number;
}

const LEAST_CRITICAL_SHARE = 0.05;

/** What an outcome's samples say, in terms of the variables' underlying normals. */
export class Explanation {
  readonly evidence: Evidence;
  readonly regions: ExplainedRegion[];
  readonly ranking: Blame[];
  readonly sides: Side[];
  /** The estimator's and the plain ones, at their independent normals. */
  readonly independentSamples: Sample[];
  /** Plain samples, where the estimator's own lie only near the failure. */
  bulk: WeightedSample[] = [];
  ranges?: { variables: number[]; box: Box; check: RangeCheck };
  /** By limit, if every variable is bounded. */
  worstCases?: (Sample | undefined)[];
  /** By limit: where it would have to lie, once that has been looked into. */
  neededMargins?: ReturnType<typeof marginForRate>[];
  /** `halved` is by the name of a device, for it alone. */
  remedies?: { groups: Remedy[]; halved: Map<string, HalvedRate> };
  arrays?: ArrayYield[];
  simulations = 0;
  readonly warnings: Warning[] = [];

  constructor(
    readonly plan: Plan,
    readonly outcome: Outcome,
    readonly nominal: number[],
  ) {
    const toNormals = <T extends { point: Float64Array }>(item: T): T => ({
      ...item,
      point: correlate(item.point, plan.study.correlations),
    });
    this.evidence = evidenceOf({ ...outcome, samples: outcome.samples.map(toNormals) });
    this.independentSamples = [...outcome.samples];
    this.regions = this.failsAtNominal
      ? explainCommonFailure(this.evidence)
      : explainRegions(this.evidence, outcome.regions?.map(toNormals));
    this.ranking = rankVariables(this.regions);
    this.sides = plan.specs.flatMap((spec) =>
      spec.limits.map(({ side, bound }) => {
        const limit = evaluate(bound);
        return {
          spec,
          side,
          limit,
          valueAt: (margin: number) => (side === 'below' ? limit + margin : limit - margin),
        };
      }),
    );
  }

  get failsAtNominal(): boolean {
    return marginsOf(this.plan.specs, this.nominal, NOMINAL).some((margin) => margin < 0);
  }

  /** A spent budget alone leaves the interval sound. */
  get isInDoubt(): boolean {
    return this.outcome.warnings.some(({ code }) => code !== 'budget');
  }

  /** The failure to show. Where nearly all samples fail, no region tells them apart. */
  get likeliest(): Sample | undefined {
    return this.regions.at(0)?.nearest ?? nearestOf(this.evidence.failures.filter(({ index }) => index >= 0));
  }

  /** The rate that guidance aims for. */
  get target(): number | undefined {
    const { plan, evidence } = this;
    const ofEstimate =
      evidence.failures.length > 0 ? Number((evidence.probability / 10).toPrecision(1)) : undefined;
    return plan.options.target ?? thresholdsOf(plan.specs)?.passBelow ?? ofEstimate;
  }

  /** Whether the estimator's own samples describe the middle of the distribution. */
  get coversBulk(): boolean {
    const weights = this.evidence.samples.map(({ weight }) => weight);
    return effectiveCount(weights) >= 40 && Math.abs(weights.reduce((a, b) => a + b) - 1) < 0.3;
  }

  /** Where the result hangs on the circuit being right: the likeliest failures, or without any the samples nearest to failing. */
  criticalPoints(): Float64Array[] {
    if (this.regions.length > 0)
      return this.regions.filter(({ share }) => share >= LEAST_CRITICAL_SHARE).map(({ point }) => point);
    const { samples } = this.evidence;
    if (samples.length === 0) return [];
    return this.sides.map((_, limit) => leastAt(limit, samples).point);
  }
}
