import { addDoubts, Estimation, type Outcome } from '../../estimators/loop';
import { ESTIMATORS } from '../../estimators/methods';
import type { Margins } from '../../estimators/problem';
import { NOMINAL } from '../../netlist/values/value';
import type { Estimate, Warning } from '../../protocol/estimate';
import { correlate } from '../../study/variation/correlation';
import { marginsOf } from '../../study/sample';
import { thresholdsOf } from '../../study/measurements/specs';
import { auditSamples, type Audited } from '../audit/audit';
import { doubtsAboutCoarseness } from '../audit/coarseness';
import { findIdleVariables } from '../audit/idle-variables';
import { doubtsAboutGrid } from '../audit/grid';
import { expectedEstimate, usualGuidance } from '../pace';
import type { Plan } from '../prepare';
import { withSession, type Finished, type RunHooks, type Session } from '../session';
import { throttled } from '../throttle';
import { checkWireCapacitors } from '../wire-capacitors';
import { Explanation } from './explanation';
import { investigate } from './investigation';
import { describeOutcome } from './result';
import { showFailure } from './waveforms';

const PARTIAL_RESULT_EVERY_MS = 500;
/** The convergence curve gets a point each time the simulations have grown by this factor. */
const CONVERGENCE_STEP = 1.05;
const REGIONS_AUDITED = 3;

export function runEstimate(
  plan: Plan,
  hooks: RunHooks = {},
  onOutcome?: (outcome: Outcome) => void,
): Promise<Finished<Estimate>> {
  return withSession(plan, hooks, async (session) => {
    for (;;) {
      const convergence: Estimate['convergence'] = [];
      const outcome = await estimateIn(session, convergence);
      const explanation = new Explanation(plan, outcome, session.nominal);
      const likeliest = explanation.regions
        .flatMap(({ nearest }) => nearest?.index ?? [])
        .slice(0, REGIONS_AUDITED);
      const isShaky = outcome.warnings.some(({ code }) => code !== 'budget');
      const audited = hooks.signal?.aborted
        ? undefined
        : await auditSamples(session, { ...outcome, likeliest });
      if (!audited && !hooks.signal?.aborted) continue;

      if (audited) await addFindings(session, explanation, audited);
      onOutcome?.(outcome);
      const own = { ...session.facts };
      const shown = audited && (await addGuidance(session, explanation));
      // Checks or guidance that were cut short leave the run to be resumed.
      if (hooks.signal?.aborted) outcome.status = 'cancelled';
      const checked = { isShaky, unmoved: audited?.unmoved };
      return { ...describeOutcome(explanation, own, convergence, checked), ...shown, audit: audited?.audit };
    }
  });
}

/** Adds to the outcome what the audit has found, and what the checks that follow it do. */
async function addFindings(session: Session, explanation: Explanation, audited: Audited): Promise<void> {
  const { outcome, evidence, ranking } = explanation;
  const doubts = [...audited.doubts];
  if (!doubts.some(({ withholdsVerdict }) => withholdsVerdict))
    doubts.push(...(await doubtsAboutCoarseness(session, outcome, evidence, audited.spreads)));
  doubts.push(...doubtsAboutGrid(session, outcome));
  addDoubts(outcome, [...doubts, ...(await doubtsAboutWires(session, explanation))]);
  const isOtherCircuit = session.facts.warnings.some(({ withholdsVerdict }) => withholdsVerdict);
  if (isOtherCircuit && outcome.status === 'converged') outcome.status = 'budget';
  explanation.warnings.push(
    ...audited.remarks,
    ...(await findIdleVariables(session, ranking, outcome.regions?.[0]?.point)),
  );
}

/** Meets each of the run's targets in turn. `convergence` gains the estimates on the way. */
async function estimateIn(session: Session, convergence: Estimate['convergence']): Promise<Outcome> {
  const { plan, hooks, facts } = session;
  const { options, study, specs } = plan;
  const mark = ({ probability, interval: [low, high], relativeError }: Outcome): void => {
    if (relativeError !== null) convergence.push({ simulations: facts.simulations, probability, low, high });
  };
  const tellPartial = throttled(PARTIAL_RESULT_EVERY_MS, (soFar: () => Outcome) =>
    session.tell(describeOutcome(new Explanation(plan, soFar(), session.nominal), facts, convergence)),
  );
  let [nextMark, firstSampled] = [0, 0];

  const { nominal: parts, ways } = session.parts;
  const problem = {
    dimension: study.variables.length,
    nominal: Float64Array.from([...marginsOf(specs, session.nominal, NOMINAL), ...parts]),
    parts: parts.length > 0 ? { count: parts.length, ways: ways() } : undefined,
    evaluate: (points: Float64Array[]) =>
      marginsAt(
        session,
        points.map((point) => correlate(point, study.correlations)),
        true,
      ),
  };
  const estimation = new Estimation(ESTIMATORS[options.method], problem, {
    seed: options.seed,
    verdict: options.until === 'verdict' ? (plan.thresholds ?? thresholdsOf(specs)) : undefined,
    signal: hooks.signal,
    onStep(phase, soFar) {
      session.phase = phase;
      if (facts.simulations >= nextMark) {
        const outcome = soFar();
        mark(outcome);
        if (outcome.relativeError === null && options.method !== 'mc') firstSampled = facts.simulations;
        session.expected =
          expectedEstimate(plan, outcome, facts.simulations, firstSampled) + usualGuidance(plan);
        nextMark = CONVERGENCE_STEP * facts.simulations;
      }
      if (hooks.onProgress && session.nextSample > 0) tellPartial(soFar);
    },
  });
  let outcome!: Outcome;
  for (const { relError, maxSims, firstSample } of session.stages()) {
    outcome = await estimation.reach(relError, maxSims - session.reserved - facts.simulations, firstSample);
    mark(outcome);
    if (outcome.status === 'cancelled') break;
  }
  return outcome;
}

function doubtsAboutWires(
  { plan, extractionHooks, hooks }: Session,
  explanation: Explanation,
): Promise<Warning[]> {
  return checkWireCapacitors(plan, explanation.criticalPoints(), extractionHooks).catch((error: unknown) => {
    if (hooks.signal?.aborted) return [];
    throw error;
  });
}

/** Guidance's simulations. Gives what they add to the estimate, apart from the explanation. */
async function addGuidance(session: Session, explanation: Explanation): Promise<Partial<Estimate>> {
  const { options } = session.plan;
  session.phase = 'Working out guidance';
  session.expected = session.facts.simulations + usualGuidance(session.plan);
  const isShown = options.waveforms ?? options.guidance !== false;
  const { simulations, ...shown } = isShown
    ? await showFailure(session, explanation.likeliest?.index)
    : { simulations: 0 };
  session.facts.simulations += simulations;
  explanation.simulations += simulations;
  await investigate(explanation, async (normals) => {
    const [first, points] = [
      session.nextSample,
      normals.slice(0, options.guidance === false ? 0 : session.room),
    ];
    return (await marginsAt(session, points)).map((margins, i) => ({
      index: first + i,
      point: points[i],
      margins,
    }));
  });
  return shown;
}

/** None if the run was cancelled before all were simulated. */
async function marginsAt(session: Session, normals: Float64Array[], withParts = false): Promise<Margins[]> {
  const measured = await session.simulate(normals);
  if (!measured.every((sample) => sample !== undefined)) return [];
  return measured.map(({ values, parts, deviations }) => {
    const margins = marginsOf(session.plan.specs, values, deviations);
    return withParts && parts.length > 0 ? Float64Array.from([...margins, ...parts]) : margins;
  });
}
