import { contributorsTo } from '../insight/distribution/contributors';
import { describeValues } from '../insight/distribution/describe';
import { evaluate } from '../netlist/values/value';
import type { Distribution } from '../protocol/distribution';
import type { Warning } from '../protocol/estimate';
import { InputError } from '../protocol/failure';
import { formatCount } from '../protocol/format';
import { NOMINAL_SIMULATIONS } from '../simulator/checks/before-sampling';
import { histogram } from '../stats/histogram';
import { latinHypercube } from '../stats/latin-hypercube';
import { Random } from '../stats/random';
import { unitOf } from '../study/measurements/units';
import { correlate } from '../study/variation/correlation';
import { auditSamples, type Audited } from './audit/audit';
import type { Plan } from './prepare';
import { withSession, type Finished, type RunHooks, type Session } from './session';

/** The least value and the greatest, and one to read the variables back. */
const AUDITED = 3;
/** A sigma needs two samples. */
const LEAST_SIMULATIONS = NOMINAL_SIMULATIONS + 2;

export async function runDistribution(plan: Plan, hooks: RunHooks): Promise<Finished<Distribution>> {
  const { study, options } = plan;
  const budget = Math.min(options.samples!, options.maxSims);
  if (budget < LEAST_SIMULATIONS) {
    throw new InputError(
      `A distribution needs at least ${LEAST_SIMULATIONS} simulations, ${NOMINAL_SIMULATIONS} of them for the nominal check, got ${budget}. Raise --samples or --max-sims.`,
    );
  }
  return withSession(plan, hooks, async (session): Promise<Distribution> => {
    const { count, points, values, audited } = await sampleAndAudit(session);
    const measured = values.filter(Number.isFinite);
    const { warnings, ...description } = describeValues(measured);
    const [{ expression }] = plan.subjects;
    return {
      format: 1,
      kind: 'distribution',
      netlist: study.file,
      corner: options.corner,
      set: options.set,
      metric: expression,
      unit: unitOf(expression, plan.design),
      contributors: contributorsTo(
        points.filter((_, i) => Number.isFinite(values[i])),
        measured,
      ).map(({ index, share }) => ({ name: study.variables[index].name, share })),
      seed: options.seed,
      variables: study.variables.length,
      nominal: Number.isFinite(session.nominal[0]) ? session.nominal[0] : null,
      ...description,
      histogram: measured.length > 0 ? histogram(measured) : { edges: [], densities: [] },
      limits: limitsOn(expression, plan),
      simulations: session.facts.simulations,
      unmeasured: values.length - measured.length,
      status: !audited ? 'cancelled' : 'done',
      warnings: [
        ...(audited?.doubts ?? []),
        ...(audited?.remarks ?? []),
        ...samplingWarnings(count, values.length, measured.length),
        ...warnings,
        ...session.facts.warnings,
      ],
      simulator: session.facts.simulator,
      audit: audited?.audit,
    };
  });
}

async function sampleAndAudit(
  session: Session,
): Promise<{ count: number; points: Float64Array[]; values: number[]; audited?: Audited }> {
  const { study, options } = session.plan;
  session.phase = 'Sampling';
  const count = session.maxSimulations - session.facts.simulations - Math.min(session.reserved, AUDITED);
  const points = latinHypercube(count, study.variables.length, new Random(options.seed));
  const samples = await session.simulate(points.map((point) => correlate(point, study.correlations)));
  const values = samples.flatMap((sample) => (sample ? [sample.values[0]] : []));
  return {
    count,
    points: points.filter((_, i) => samples[i]),
    values,
    audited: values.length < count ? undefined : await auditSamples(session),
  };
}

function limitsOn(expression: string, { study }: Plan): Distribution['limits'] {
  const plain = (text: string): string => text.replace(/\s/g, '').toLowerCase();
  return study.specs
    .filter((spec) => plain(spec.expression) === plain(expression))
    .flatMap(({ name, limits }) =>
      limits.map(({ side, bound }) => ({ spec: name, side, limit: evaluate(bound) })),
    );
}

function samplingWarnings(planned: number, simulated: number, measured: number): Warning[] {
  const warnings: Warning[] = [];
  if (measured < simulated) {
    const rest =
      measured > 0 ? ' The figures describe only the others; the missing ones may be the extremes.' : '';
    warnings.push({
      code: 'unmeasured',
      message: `${formatCount(simulated - measured)} of ${formatCount(simulated)} samples gave no measurement.${rest}`,
    });
  }
  if (simulated < planned) {
    warnings.push({
      code: 'incomplete-design',
      message: `Cancelled after ${formatCount(simulated)} of ${formatCount(planned)} samples. A part of a Latin hypercube is little better than as many random samples.`,
    });
  }
  return warnings;
}
