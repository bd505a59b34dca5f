import type { Outcome } from '../estimators/loop';
import { rankByBlame } from '../insight/ranking';
import { tailCurve } from '../insight/tail-curve';
import { evaluate } from '../netlist/value';
import type { Estimate, Requirement, SimulatorInfo, Tail, Warning } from '../protocol/estimate';
import { formatCount } from '../protocol/format';
import { sigmaOf } from '../stats/normal';
import { sum } from '../stats/summary';
import { correlate } from '../study/correlation';
import type { Spec } from '../study/specs';
import type { Plan } from './prepare';

/** What a run knows beside its estimator's outcome. */
export interface RunFacts {
  simulations: number;
  unmeasured: number;
  simulator: SimulatorInfo;
  warnings: Warning[];
}

export function describeOutcome(
  { study, options, specs }: Plan,
  outcome: Outcome,
  facts: RunFacts,
): Estimate {
  const { probability, interval, relativeError, status, summary } = outcome;
  const normals = outcome.samples.map((sample) => ({
    ...sample,
    point: correlate(sample.point, study.correlations),
  }));
  const parameters = rankByBlame(normals).map(({ index, share, shift }) => ({
    name: study.variables[index].name,
    share,
    shift,
    range: null,
  }));
  const requirement = requirementOf(specs, outcome);
  return {
    format: 1,
    netlist: study.file,
    spec: specs.length === 1 ? specs[0].name : 'any',
    method: options.method,
    seed: options.seed,
    probability,
    interval,
    relativeError,
    sigma: probability < 1 ? sigmaOf(probability) : null,
    variables: study.variables.length,
    simulations: facts.simulations,
    unmeasured: facts.unmeasured,
    status,
    warnings: [
      ...outcome.warnings,
      ...unmeasuredWarning(facts),
      ...jointMaxWarning(specs, requirement),
      ...facts.warnings,
    ],
    summary,
    requirement,
    tails: tailsOf(specs, outcome),
    guidance: { parameters },
    simulator: facts.simulator,
  };
}

/** With several specs, their joint rate must be below the strictest `max=` to pass. */
function requirementOf(specs: Spec[], { interval: [low, high] }: Outcome): Requirement | undefined {
  const max = Math.min(...specs.map((spec) => spec.max ?? Infinity));
  if (max === Infinity) return undefined;
  const allowedTogether = sum(specs.map((spec) => spec.max ?? Infinity));
  return { max, verdict: high < max ? 'pass' : low > allowedTogether ? 'fail' : 'undecided' };
}

function jointMaxWarning(specs: Spec[], requirement: Requirement | undefined): Warning[] {
  if (specs.length === 1 || requirement?.verdict !== 'undecided') return [];
  const message =
    'This is the rate at which any spec fails, held against the strictest max=. Estimate each spec on its own to judge it by its own.';
  return [{ code: 'joint-max', message }];
}

function unmeasuredWarning({ unmeasured }: RunFacts): Warning[] {
  if (unmeasured === 0) return [];
  const message = `${formatCount(unmeasured)} of the simulations gave no measurement, and count as failures. If that is not what it means in this circuit, lengthen the analysis or ease its convergence.`;
  return [{ code: 'unmeasured', message }];
}

function tailsOf(specs: Spec[], { samples }: Outcome): Tail[] {
  const limits = specs.flatMap((spec) => spec.limits.map((limit) => ({ spec, ...limit })));
  return limits.map(({ spec, side, bound }, index) => {
    const limit = evaluate(bound);
    const points = tailCurve(samples, index).map(({ margin, probability }) => ({
      value: side === 'below' ? limit + margin : limit - margin,
      probability,
    }));
    return { spec: spec.name, expression: spec.expression, side, limit, points };
  });
}
