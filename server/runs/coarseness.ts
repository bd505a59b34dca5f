// After sampling: a rate that moves with the simulator's step or tolerances is no rate of the circuit.
import type { Outcome } from '../estimators/loop';
import type { Sample, WeightedSample } from '../estimators/problem';
import { totalWeight, type Evidence } from '../insight/evidence';
import { placeOf } from '../netlist/statements';
import { NOMINAL } from '../netlist/value';
import type { Cure } from '../protocol/diagnostic';
import type { Warning } from '../protocol/estimate';
import { formatProbability, formatQuantity, spiceNumber } from '../protocol/format';
import { REFINED_SAMPLES } from '../simulator/checks';
import { normalTail, sigmaOf } from '../stats/normal';
import { mean, sum } from '../stats/summary';
import { tighterTolerances, transientsOf, withLongestStep, type Refinement } from '../study/refinement';
import { marginsOf } from '../study/sample';
import type { Session } from './session';

/** Each is tried only if the one before it has moved the rate. */
const LEVELS: Refinement[] = [
  { step: 4, tolerance: 10 },
  { step: 16, tolerance: 100 },
  { step: 64, tolerance: 1000 },
];
/** A move within so many of the errors that were asked for is within the interval that was asked for. */
const ERRORS_TOLERATED = 2;
/** Where nothing failed, the samples nearest to failing may lose this part of their margin. */
const TOLERATED_LOSS = 0.5;

/** The nominal values, and the margins of each of the chosen samples. */
interface Refined {
  nominal: number[];
  margins: Float64Array[];
}

export async function doubtsAboutCoarseness(
  session: Session,
  outcome: Outcome,
  evidence: Evidence,
): Promise<Warning[]> {
  const { specs, design, options } = session.plan;
  const hasSteps = transientsOf(design).length > 0;
  const canRefine = hasSteps || tighterTolerances(design, LEVELS[0].tolerance).length > 0;
  const chosen = chooseSamples(evidence, Math.min(REFINED_SAMPLES, session.room) - 1);
  if (!canRefine || chosen.length === 0 || outcome.probability >= 1) return [];
  session.phase = 'Checking the step and tolerances';
  session.tell();
  const deviations = chosen.map(({ point }) => session.deviationsAt(Float32Array.from(point)));
  const simulate = async (refinement: Refinement): Promise<Refined | undefined> => {
    if (session.room <= chosen.length) return undefined;
    const [nominal, ...values] = await session.refine([NOMINAL, ...deviations], refinement);
    return nominal && { nominal, margins: values.map((own, i) => marginsOf(specs, own, deviations[i])) };
  };
  const rateOf = ({ margins }: Refined): number => refinedRate(outcome, evidence, chosen, margins);
  const tolerated = Math.max(
    outcome.probability / (outcome.interval[0] || Infinity),
    Math.exp(ERRORS_TOLERATED * options.relError),
  );
  const differ = (a: number, b: number): boolean => Math.abs(Math.log(a / b)) > Math.log(tolerated);

  const levels: Refined[] = [];
  let isSettled = false;
  for (const level of LEVELS) {
    const refined = await simulate(level);
    if (!refined) break;
    isSettled = !differ(rateOf(refined), levels.length > 0 ? rateOf(levels.at(-1)!) : outcome.probability);
    levels.push(refined);
    if (isSettled) break;
  }
  const finest = levels.at(-1);
  if (!finest || !differ(rateOf(finest), outcome.probability)) return [];

  let cure = LEVELS[levels.length - (isSettled ? 2 : 1)];
  const alone = hasSteps ? await simulate({ ...cure, tolerance: 1 }) : undefined;
  if (alone && !differ(rateOf(alone), rateOf(finest))) cure = { ...cure, tolerance: 1 };
  return [describe(session, outcome, rateOf(finest), finest.nominal, cure, isSettled)];
}

/** Failures in proportion to their weights, or without any, the samples nearest to each limit. */
function chooseSamples({ samples, failures }: Evidence, count: number): Sample[] {
  if (count < 1 || samples.length === 0) return [];
  if (failures.length === 0) {
    const limits = [...samples[0].margins.keys()];
    const nearest = limits.map((limit) =>
      samples.reduce((a, b) => (b.margins[limit] < a.margins[limit] ? b : a)),
    );
    return [...new Set(nearest)].slice(0, count);
  }
  const total = totalWeight(failures);
  const ordered = failures.toSorted((a, b) => limitOf(a) - limitOf(b) || a.index - b.index);
  let reached = 0;
  return ordered.filter(({ weight }) => {
    const before = Math.round(reached);
    return Math.round((reached += (count * weight) / total)) > before;
  });
}

function limitOf({ margins }: Sample): number {
  return margins.findIndex((margin) => margin < 0);
}

/** The rate if all margins moved as those of the chosen samples do. It is rough, and says only how large the effect is. */
function refinedRate(
  { probability }: Outcome,
  { failures }: Evidence,
  chosen: Sample[],
  refined: Float64Array[],
): number {
  if (failures.length === 0) {
    const loses = (margin: number, i: number, limit: number): boolean =>
      Number.isFinite(refined[i][limit]) && refined[i][limit] < (1 - TOLERATED_LOSS) * margin;
    return chosen.some(({ margins }, i) => margins.some((margin, limit) => loses(margin, i, limit)))
      ? 1
      : probability;
  }
  const depth = sigmaOf(probability);
  // Failures of a normal measurement lie this many of its sigmas beyond the limit, on average.
  const beyond = Math.exp(-(depth ** 2) / 2) / Math.sqrt(2 * Math.PI) / probability - depth;
  const shifts = chosen.flatMap((sample, i) => {
    const limit = limitOf(sample);
    const [before, after] = [sample.margins[limit], refined[i][limit]];
    if (!Number.isFinite(before)) return after >= 0 ? beyond : 0;
    // Tighter tolerances may not converge, which says nothing of the margin.
    return Number.isFinite(after) ? ((after - before) * beyond) / meanExcess(failures, limit) : [];
  });
  return normalTail(depth + (mean(shifts) || 0));
}

function meanExcess(failures: WeightedSample[], limit: number): number {
  const own = failures.filter(({ margins }) => margins[limit] < 0 && Number.isFinite(margins[limit]));
  return -sum(own.map(({ margins, weight }) => margins[limit] * weight)) / totalWeight(own);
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
