import type { Outcome } from '../estimators/loop';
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

/** With several specs, their joint rate must be below the strictest `max=` to pass. */
function requirementOf(specs: Spec[], { interval: [low, high], warnings }: Outcome): Requirement | undefined {
  const max = Math.min(...specs.map((spec) => spec.max ?? Infinity));
  if (max === Infinity) return undefined;
  if (warnings.some(({ code }) => DISTRUST.includes(code)))
    return { max, verdict: 'undecided', isWithheld: true };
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
