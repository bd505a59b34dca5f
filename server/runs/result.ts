import type { Outcome } from '../estimators/loop';
import type { Thresholds } from '../estimators/problem';
import { DISTRUST } from '../protocol/audit';
import type { Estimate, Requirement, Warning } from '../protocol/estimate';
import { formatCount } from '../protocol/format';
import { sigmaOf } from '../stats/normal';
import { sum } from '../stats/summary';
import type { Spec } from '../study/specs';
import { describeScatter, describeSpreads, describeTails } from './charts';
import { describeGuidance } from './guidance';
import type { Insight } from './insight';
import type { RunFacts } from './session';

export function describeOutcome(
  insight: Insight,
  facts: RunFacts,
  convergence: Estimate['convergence'],
): Estimate {
  const { outcome } = insight;
  const { study, options, specs } = insight.plan;
  const { probability, interval, relativeError, status, summary } = outcome;
  const tails = describeTails(insight);
  const requirement = requirementOf(specs, outcome);
  return {
    format: 1,
    kind: 'estimate',
    netlist: study.file,
    spec: specs.length === 1 ? specs[0].name : 'any',
    corner: options.corner,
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
      ...insight.warnings,
    ],
    summary,
    requirement,
    simulator: facts.simulator,
    guidance: describeGuidance(insight),
    tails,
    convergence,
    spreads: describeSpreads(insight, tails),
    scatter: describeScatter(insight),
  };
}

/** With several specs, their joint rate must be below the strictest `max=` to pass, and above all of them together to fail. */
export function thresholdsOf(specs: Spec[]): Thresholds | undefined {
  const maxima = specs.map(({ max }) => max ?? Infinity);
  const passBelow = Math.min(...maxima);
  return passBelow < Infinity ? { passBelow, failAbove: sum(maxima) } : undefined;
}

function requirementOf(specs: Spec[], { interval: [low, high], warnings }: Outcome): Requirement | undefined {
  const thresholds = thresholdsOf(specs);
  if (!thresholds) return undefined;
  const { passBelow: max, failAbove } = thresholds;
  if (warnings.some(({ code }) => DISTRUST.includes(code)))
    return { max, verdict: 'undecided', isWithheld: true };
  return { max, verdict: high < max ? 'pass' : low > failAbove ? 'fail' : 'undecided' };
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
