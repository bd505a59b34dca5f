import { basename } from 'node:path';
import type { Estimate, Requirement, SimulatorInfo, Warning } from '../../protocol/estimate';
import { formatCount } from '../../protocol/format';
import { sigmaOf } from '../../stats/normal';
import type { Spec } from '../../study/measurements/specs';
import { unitOf } from '../../study/measurements/units';
import type { Plan } from '../prepare';
import { describeScatter, describeSpreads, describeTails } from './charts';
import type { Explanation } from './explanation';
import { describeGuidance } from './guidance';
import { requirementOf, type Grounds } from './verdict';

/** What a run knows beside its samples. */
export interface RunFacts {
  simulations: number;
  unmeasured: number;
  simulator: SimulatorInfo;
  warnings: Warning[];
}

export function describeOutcome(
  explanation: Explanation,
  facts: RunFacts,
  convergence: Estimate['convergence'],
  checked: Pick<Grounds, 'isShaky' | 'unmoved'> = { isShaky: false },
): Estimate {
  const { outcome } = explanation;
  const { study, design, options, specs } = explanation.plan;
  const { probability, interval, relativeError, status, summary } = outcome;
  const tails = describeTails(explanation);
  const requirement = requirementOf(specs, {
    ...checked,
    interval,
    status,
    warnings: [...outcome.warnings, ...facts.warnings],
  });
  return {
    format: 1,
    kind: 'estimate',
    netlist: study.file,
    spec: specs.length === 1 ? specs[0].name : 'any',
    corner: options.corner,
    set: options.set,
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
      ...(status === 'cancelled' ? [] : jointMaxWarning(specs, requirement)),
      ...facts.warnings,
      ...explanation.warnings,
    ],
    summary,
    requirement,
    simulator: facts.simulator,
    units: Object.fromEntries(specs.map(({ name, expression }) => [name, unitOf(expression, design)])),
    measurements: specs.flatMap(({ expression }, i) =>
      Number.isFinite(explanation.nominal[i])
        ? [
            {
              name: expression.toLowerCase(),
              value: explanation.nominal[i],
              unit: unitOf(expression, design),
            },
          ]
        : [],
    ),
    guidance: describeGuidance(explanation),
    tails,
    convergence,
    spreads: describeSpreads(explanation, tails),
    scatter: describeScatter(explanation),
  };
}

/** An upper limit is not a rate, so rows in which nothing failed come last. */
export function worstFirst(a: Estimate, b: Estimate): number {
  return Number(b.relativeError !== null) - Number(a.relativeError !== null) || b.probability - a.probability;
}

export function netlistWarnings({ study }: Plan): Warning[] {
  return study.diagnostics
    .filter(({ severity }) => severity === 'warning')
    .map(({ code, message, file, line, withholdsVerdict }) => ({
      code,
      message: `${basename(file)}:${line}: ${message}`,
      withholdsVerdict,
    }));
}

function jointMaxWarning(specs: Spec[], requirement: Requirement | undefined): Warning[] {
  if (specs.length === 1 || requirement?.verdict !== 'undecided' || requirement.isWithheld) return [];
  const message =
    'This is the rate at which any spec fails, held against the strictest max=. Estimate each spec on its own to judge it by its own.';
  return [{ code: 'joint-max', message }];
}

function unmeasuredWarning({ unmeasured }: RunFacts): Warning[] {
  if (unmeasured === 0) return [];
  const message = `${formatCount(unmeasured)} of the simulations gave no measurement, and count as failures. If that is not what it means in this circuit, lengthen the analysis or ease its convergence.`;
  return [{ code: 'unmeasured', message }];
}
