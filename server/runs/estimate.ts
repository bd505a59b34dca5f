import { Estimation, type Outcome } from '../estimators/loop';
import { ESTIMATORS } from '../estimators/methods';
import type { Margins } from '../estimators/problem';
import { NOMINAL } from '../netlist/value';
import type { Estimate } from '../protocol/estimate';
import { correlate } from '../study/correlation';
import { marginsOf } from '../study/sample';
import { Insight } from './insight';
import type { Plan } from './prepare';
import { describeOutcome } from './result';
import { withSession, type Finished, type RunHooks, type Session } from './session';
import { throttled } from './throttle';
import { checkWireCapacitors } from './wires';

const PARTIAL_RESULT_EVERY_MS = 500;
/** The convergence curve gets a point each time the simulations have grown by this factor. */
const CONVERGENCE_STEP = 1.05;

export function runEstimate(plan: Plan, hooks: RunHooks = {}): Promise<Finished<Estimate>> {
  return withSession(plan, hooks, async (session) => {
    const { options, study, specs } = plan;
    const { facts } = session;
    const convergence: Estimate['convergence'] = [];
    const mark = ({ probability, interval: [low, high], relativeError }: Outcome): void => {
      if (relativeError !== null)
        convergence.push({ simulations: facts.simulations, probability, low, high });
    };
    const tellPartial = throttled(PARTIAL_RESULT_EVERY_MS, (soFar: () => Outcome) => {
      const outcome = soFar();
      session.tell(describeOutcome(new Insight(plan, outcome, session.nominal), facts, convergence));
    });
    let nextMark = 0;

    const problem = {
      dimension: study.variables.length,
      nominal: marginsOf(specs, session.nominal, NOMINAL),
      evaluate: (points: Float64Array[]) =>
        marginsAt(
          session,
          points.map((point) => correlate(point, study.correlations)),
        ),
    };
    const estimation = new Estimation(ESTIMATORS[options.method], problem, {
      seed: options.seed,
      signal: hooks.signal,
      onStep(phase, soFar) {
        session.phase = phase;
        if (facts.simulations >= nextMark) {
          mark(soFar());
          nextMark = CONVERGENCE_STEP * facts.simulations;
        }
        if (hooks.onProgress && session.nextSample > 0) tellPartial(soFar);
      },
    });
    let outcome!: Outcome;
    for (const { relError, maxSims, firstSample } of session.stages()) {
      outcome = await estimation.reach(relError, maxSims - facts.simulations, firstSample);
      mark(outcome);
      if (outcome.status === 'cancelled') break;
    }

    const own = { ...facts };
    const insight = new Insight(plan, outcome, session.nominal);
    if (outcome.status !== 'cancelled') {
      const doubts = await checkWireCapacitors(plan, insight.criticalPoints(), session.extractionHooks).catch(
        (error: unknown) => {
          if (hooks.signal?.aborted) return [];
          throw error;
        },
      );
      outcome.warnings.push(...doubts);
      if (doubts.length > 0 && outcome.status === 'converged') outcome.status = 'budget';
      session.phase = 'Working out guidance';
      await insight.investigate(async (normals) => {
        const room = options.guidance === false ? 0 : options.maxSims - facts.simulations;
        const [first, points] = [session.nextSample, normals.slice(0, room)];
        return (await marginsAt(session, points)).map((margins, i) => ({
          index: first + i,
          point: points[i],
          margins,
        }));
      });
    }
    const estimate = describeOutcome(insight, own, convergence);
    // Guidance that was cut short leaves the run to be resumed.
    return hooks.signal?.aborted ? { ...estimate, status: 'cancelled' } : estimate;
  });
}

/** None if the run was cancelled before all were simulated. */
async function marginsAt(session: Session, normals: Float64Array[]): Promise<Margins[]> {
  const values = await session.simulateNormals(normals);
  if (values.includes(undefined)) return [];
  return values.map((sample, i) =>
    marginsOf(session.plan.specs, sample!, session.deviationsAt(Float32Array.from(normals[i]))),
  );
}
