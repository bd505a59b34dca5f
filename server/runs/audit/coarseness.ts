// After sampling: a rate that moves with the simulator's step or tolerances is no rate of the circuit.
import type { Outcome } from '../../estimators/loop';
import type { Evidence } from '../../insight/evidence';
import { MarginShift } from '../../insight/margin-shift';
import { placeOf } from '../../netlist/text/statements';
import { NOMINAL } from '../../netlist/values/value';
import type { Cure } from '../../protocol/diagnostic';
import type { Warning } from '../../protocol/estimate';
import { formatProbability, formatQuantity, spiceNumber } from '../../protocol/format';
import { REFINED_SAMPLES } from '../../simulator/checks/before-sampling';
import {
  tighterTolerances,
  transientsOf,
  withLongestStep,
  type Refinement,
} from '../../study/control/refinement';
import { sigmaOf } from '../../stats/normal';
import { marginsOf } from '../../study/sample';
import type { Session } from '../session';
import { keepsVerdict, mayPass, NOT_AUDITED } from './room';

/** Each is tried only if the one before it has moved the rate. */
const LEVELS: Refinement[] = [
  { step: 4, tolerance: 10 },
  { step: 16, tolerance: 100 },
  { step: 64, tolerance: 1000 },
];
/** A move within so many of the errors that were asked for is within the interval that was asked for. */
const ERRORS_TOLERATED = 2;

/** The nominal values, and the margins of each of the chosen samples. */
interface Refined {
  nominal: number[];
  margins: Float64Array[];
}

export async function doubtsAboutCoarseness(
  session: Session,
  outcome: Outcome,
  evidence: Evidence,
  spreads: number[],
): Promise<Warning[]> {
  const { specs, design, options } = session.plan;
  const hasSteps = transientsOf(design).length > 0;
  const canRefine = hasSteps || tighterTolerances(design, LEVELS[0].tolerance).length > 0;
  if (!canRefine || outcome.probability >= 1) return [];
  const shift = new MarginShift(
    evidence,
    marginsOf(specs, session.nominal, NOMINAL),
    Math.min(REFINED_SAMPLES, session.room) - 1,
  );
  const { chosen } = shift;
  const isPass = mayPass(outcome, specs);
  if (chosen.length === 0 && !isPass) return [];
  session.phase = 'Checking the step and tolerances';
  session.tell();
  const deviations = chosen.map(({ point }) => session.deviationsAt(Float32Array.from(point)));
  const simulate = async (refinement: Refinement): Promise<Refined | undefined> => {
    if (session.room <= chosen.length) return undefined;
    const [nominal, ...values] = await session.refine([NOMINAL, ...deviations], refinement);
    return nominal && { nominal, margins: values.map((own, i) => marginsOf(specs, own, deviations[i])) };
  };
  const tolerated = Math.max(
    outcome.probability / (outcome.interval[0] || Infinity),
    Math.exp(ERRORS_TOLERATED * options.relError),
  );
  const threatIn = ({ nominal }: Refined): number | undefined => {
    const sigmas = lossAtUnbrokenLimits(session, evidence, spreads, nominal);
    return isPass && shift.changesRateBy(sigmas, tolerated) && !keepsVerdict(outcome, specs, sigmas)
      ? sigmas
      : undefined;
  };
  const sigmasIn = (refined: Refined): number =>
    Math.min(shift.sigmas(refined.margins), threatIn(refined) ?? Infinity);
  const upsets = (refined: Refined): boolean =>
    shift.upsets(refined.margins, tolerated) || threatIn(refined) !== undefined;
  const differ = (a: Refined, b: Refined): boolean =>
    shift.changesRateBy(sigmasIn(a) - sigmasIn(b), tolerated);

  let finest = await simulate(LEVELS[0]);
  if (!finest) return isPass ? [NOT_AUDITED] : [];
  if (!upsets(finest)) return [];
  let [cure, isSettled] = [LEVELS[0], false];
  for (const level of LEVELS.slice(1)) {
    const refined = await simulate(level);
    if (!refined) break;
    isSettled = !differ(refined, finest);
    finest = refined;
    if (isSettled) break;
    cure = level;
  }
  if (!upsets(finest)) return [];
  const alone = hasSteps ? await simulate({ ...cure, tolerance: 1 }) : undefined;
  if (alone && !differ(alone, finest)) cure = { ...cure, tolerance: 1 };
  const sigmas = sigmasIn(finest);
  const warning = describe(session, outcome, shift.rateAfter(sigmas), finest.nominal, cure, isSettled);
  // Where nothing failed, the size of the effect is too rough to go by unless the nearest samples still pass.
  const isNewFailure =
    evidence.failures.length === 0 && finest.margins.some((own) => own.some((margin) => margin < 0));
  // A rate that has not settled may go much further the same way.
  const hasRoom = !isNewFailure && keepsVerdict(outcome, specs, isSettled ? sigmas : 2 * sigmas);
  return [{ ...warning, withholdsVerdict: hasRoom ? undefined : true }];
}

/** A limit that no sample broke may be the nearest once the nominal point has moved. In sigmas, and never positive. */
function lossAtUnbrokenLimits(
  { plan: { specs }, nominal }: Session,
  { failures, probability }: Evidence,
  spreads: number[],
  refined: number[],
): number {
  const [before, after] = [nominal, refined].map((values) => marginsOf(specs, values, NOMINAL));
  const depth = sigmaOf(probability);
  const losses = specs
    .flatMap(({ limits }, s) => limits.map(() => spreads[s]))
    .flatMap((spread, limit) => {
      if (
        before[limit] <= 0 ||
        !Number.isFinite(after[limit]) ||
        failures.some(({ margins }) => margins[limit] < 0)
      )
        return [];
      const own = Math.max(depth, before[limit] / (spread || Number.MIN_VALUE));
      return after[limit] < 0 ? [-depth] : [(own * after[limit]) / before[limit] - depth || 0];
    });
  return Math.min(0, ...losses);
}

function describe(
  { plan: { design, specs }, nominal }: Session,
  { probability, relativeError }: Outcome,
  rate: number,
  refinedNominal: number[],
  refinement: Refinement,
  isSettled: boolean,
): Warning {
  const transients = transientsOf(design);
  const tolerances = tighterTolerances(design, refinement.tolerance).map(
    ([name, value]) => `${name}=${value.toExponential()}`,
  );
  const cure: Cure = {
    replaced: transients.map(({ statement, longestStep }) => ({
      place: placeOf(statement),
      text: withLongestStep(
        statement.written,
        spiceNumber(Number((longestStep / refinement.step).toPrecision(2))),
      ),
    })),
    added: tolerances.length > 0 ? [`.option ${tolerances.join(' ')}`] : [],
  };
  const factor = Number(Math.max(rate / probability, probability / rate).toPrecision(2));
  const effect =
    relativeError === null
      ? 'the samples nearest to failing lose over half of their margin'
      : `the rate would be roughly ${formatProbability(rate)}, ${factor < 1e6 ? factor : 'over a million'} times ${rate > probability ? 'higher' : 'lower'}`;
  const moves = specs.map((_, s) => Math.abs(refinedNominal[s] / nominal[s] - 1) || 0);
  const s = moves.indexOf(Math.max(...moves));
  const atNominal =
    moves[s] > 1e-5
      ? `, and at nominal ${specs[s].expression} goes from ${formatQuantity(nominal[s], 5)} to ${formatQuantity(refinedNominal[s], 5)}`
      : '';
  const lines = [...cure.replaced.map(({ text }) => text), ...cure.added]
    .map((line) => `"${line}"`)
    .join(' and ');
  return {
    code: 'coarse-simulation',
    message: `The simulator's ${transients.length > 0 ? 'time step decides' : 'tolerances decide'} this result: simulated more finely, ${effect}${atNominal}. Write ${lines}${isSettled ? '' : ' or finer'}, and estimate again.`,
    place: cure.replaced[0]?.place ?? specs[s].place,
    cure,
  };
}
