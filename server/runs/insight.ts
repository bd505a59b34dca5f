import type { Outcome } from '../estimators/loop';
import type { Sample, WeightedSample } from '../estimators/problem';
import {
  explainCommonFailure,
  explainRegions,
  nearestOf,
  rankVariables,
  type Blame,
  type ExplainedRegion,
} from '../insight/blame';
import { evidenceOf, type Evidence } from '../insight/evidence';
import { LimitSearch } from '../insight/limit-search';
import type { Simulate } from '../insight/probe';
import { adviseRanges, type Box } from '../insight/ranges';
import { findMarginForRate, type marginForRate } from '../insight/what-if';
import { findWorstCase } from '../insight/worst-case';
import { evaluate, NOMINAL } from '../netlist/value';
import type { Warning } from '../protocol/estimate';
import type { RangeCheck } from '../protocol/guidance';
import { isBounded } from '../stats/deviation';
import { Random } from '../stats/random';
import { MOST_SOBOL_DIMENSIONS } from '../stats/sobol';
import { effectiveCount } from '../stats/summary';
import { correlate } from '../study/correlation';
import { marginsOf } from '../study/sample';
import { thresholdsOf, type Spec } from '../study/specs';
import type { Plan } from './prepare';
import { findRemedies, type Remedies } from './remedies';

/** One limit of a spec. Margins come in this order. */
export interface Side {
  spec: Spec;
  side: 'below' | 'above';
  limit: number;
  /** The measurement that has this margin. */
  valueAt(margin: number): number;
}

const BULK_SAMPLES = 60;
const LEAST_CRITICAL_SHARE = 0.05;
const MOST_IDLE_TESTS = 12;
const LEAST_SHARE_FOR_RANGE = 0.01;

/** What an outcome's samples say, in terms of the variables' underlying normals. */
export class Insight {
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
  remedies?: Remedies;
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
    return this.sides.map(
      (_, limit) => samples.reduce((a, b) => (b.margins[limit] < a.margins[limit] ? b : a)).point,
    );
  }

  /** Adds what takes simulations of guidance's own. `simulate` may do fewer than it is asked. */
  async investigate(simulate: (normals: Float64Array[]) => Promise<Sample[]>): Promise<void> {
    const { study, options } = this.plan;
    // A stream apart from the estimator's.
    const random = new Random(~options.seed);
    const chancePoint = (): Float64Array =>
      correlate(random.point(study.variables.length), study.correlations);
    const counted = async (normals: Float64Array[]): Promise<Sample[]> => {
      const samples = await simulate(normals);
      this.simulations += samples.length;
      return samples;
    };
    if (!this.coversBulk) {
      const points = random.points(BULK_SAMPLES, study.variables.length);
      const plain = await counted(points.map((point) => correlate(point, study.correlations)));
      this.independentSamples.push(...plain.map((sample, i) => ({ ...sample, point: points[i] })));
      this.bulk = plain.map((sample) => ({ ...sample, weight: 1 / plain.length }));
    }

    await this.findIdleVariables(counted, random);
    await this.findWorstCases(counted);
    if (options.until !== 'verdict')
      await this.findLimits(
        (points) => counted(points.map((point) => correlate(point, study.correlations))),
        random,
      );
    // A verdict is to be cheap.
    this.remedies = await findRemedies(this, random, options.until === 'verdict' ? undefined : counted);

    const top = this.ranking.filter(
      ({ share, index }) =>
        share >= LEAST_SHARE_FOR_RANGE && study.variables[index].distribution !== 'binary',
    );
    const variables = top.slice(0, MOST_SOBOL_DIMENSIONS).map(({ index }) => index);
    // Ranges lie around nominal, so they cannot help a circuit that fails there.
    if (variables.length === 0 || this.failsAtNominal) return;
    const withValues = (values: Float64Array): Float64Array => {
      const point = chancePoint();
      variables.forEach((index, v) => (point[index] = values[v]));
      return point;
    };
    const advice = await adviseRanges({
      evidence: this.evidence,
      variables,
      extra: this.bulk,
      random,
      simulate: (values) => counted(values.map(withValues)),
    });
    this.ranges = { variables, ...advice };
  }

  private async findLimits(simulate: Simulate, random: Random): Promise<void> {
    const { target, sides, evidence, plan } = this;
    if (target === undefined) return;
    this.neededMargins = [];
    const known = {
      samples: this.independentSamples,
      nominal: marginsOf(plan.specs, this.nominal, NOMINAL),
      laws: plan.study.variables.map(({ draw }) => draw),
    };
    const [search, rate] = [new LimitSearch(known, random, simulate), target / sides.length];
    for (const limit of sides.keys()) {
      const near = await findMarginForRate(evidence, limit, rate, random, simulate);
      this.neededMargins.push(('refused' in near && (await search.marginFor(limit, rate))) || near);
    }
  }

  private async findWorstCases(simulate: (normals: Float64Array[]) => Promise<Sample[]>): Promise<void> {
    const samples = [...this.evidence.samples, ...this.bulk];
    if (!this.plan.study.variables.every(({ draw }) => isBounded(draw)) || samples.length === 0) return;
    this.worstCases = [];
    for (const limit of this.sides.keys()) {
      const start = samples.reduce((a, b) => (b.margins[limit] < a.margins[limit] ? b : a));
      this.worstCases.push(await findWorstCase(start, limit, simulate));
    }
  }

  /** Idle devices are usual, but a parameter that is idle in every device that a line varies is a mistake. */
  private async findIdleVariables(
    simulate: (normals: Float64Array[]) => Promise<Sample[]>,
    random: Random,
  ): Promise<void> {
    const { study, specs, design } = this.plan;
    const devices = new Set(design.circuit.devices.map(({ path }) => path));
    const isMainValue = (name: string): boolean => devices.has(name);
    const groups = new Map<string, number[]>();
    study.variables.forEach(({ name, place, isDeclared }, index) => {
      const key = `${place.file} ${place.line} ${isMainValue(name) ? '' : name.split('.').at(-1)}`;
      if (isDeclared)
        groups
          .set(key, groups.get(key) ?? [])
          .get(key)!
          .push(index);
    });
    const blamed = new Set(this.ranking.filter(({ share }) => share > 0.01).map(({ index }) => index));
    const suspects = [...groups.values()]
      .filter((group) => !group.some((index) => blamed.has(index)))
      .slice(0, MOST_IDLE_TESTS);
    const samples = await simulate(
      suspects.map((group) => {
        const point = new Float64Array(study.variables.length);
        for (const index of group) point[index] = (random.uniform() < 0.5 ? -1 : 1) * (2 + random.uniform());
        return point;
      }),
    );
    const nominal = marginsOf(specs, this.nominal, NOMINAL);
    samples.forEach(({ margins }, i) => {
      if (!margins.every((margin, limit) => Math.abs(margin - nominal[limit]) <= 1e-12 * Math.abs(margin)))
        return;
      const { name, place } = study.variables[suspects[i][0]];
      const others = suspects[i].length > 1 ? ` and ${suspects[i].length - 1} like it` : '';
      const message = `Moving ${name}${others} by over two sigma changed nothing that is measured. Check that the model uses the parameter, and that the part is connected.`;
      this.warnings.push({ code: 'idle-variable', message, place });
    });
  }
}
