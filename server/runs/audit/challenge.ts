// Samples that our own values chose cannot show where those values are wrong. These points are chosen by the seed alone.
import { drawsOf } from '../../netlist/values/value';
import { usedFallback } from '../../simulator/checks/fallback';
import type { Judgement } from '../../simulator/checks/judge';
import { sigmaOf } from '../../stats/normal';
import { thresholdsOf } from '../../study/measurements/specs';
import { Random } from '../../stats/random';
import { sum } from '../../stats/summary';
import { distanceToLimit, marginsOf } from '../../study/sample';
import type { Session } from '../session';
import { compare, type Comparison } from './comparison';

export interface Challenged {
  comparisons: Comparison[];
  /** The names of the specs that kept their nominal value at every point. */
  unmoved: string[];
  /** A run in which ngspice took a transient for the operating point, if that is likely enough to matter. */
  unsettled?: Judgement;
}

/** The sigmas by which a point lies beyond the rate that it challenges. */
const BEYOND = 1;
/** Equal parts that move alike would cancel, so each variable goes further by up to this many sigmas of its own. */
const SCATTER = 0.5;
/** A rate is taken to lie within these many sigmas. */
const DEPTH = { least: 2, most: 6.5 };
/** Values must agree to this part of how far they have moved, or to this part of their spread. */
const TOLERATED = { ofMovement: 0.01, ofSpread: 0.02 };
/** Less than this part of the way to a limit is no movement. */
const STILL = 1e-9;

/**
 * A pair of opposite points for each depth, with every variable beyond so many sigmas. The variables are dealt into four
 * hands, and in three pairs any two hands meet in all four combinations of signs.
 */
export function farPoints(dimension: number, depths: number[], random: Random): Float64Array[] {
  const order = Array.from({ length: dimension }, (_, index) => ({ index, rank: random.uniform() }));
  const hands: number[] = [];
  order.sort((a, b) => a.rank - b.rank).forEach(({ index }, place) => (hands[index] = place % 4));
  const signs = hands.map(() => (random.uniform() < 0.5 ? -1 : 1));
  return depths.flatMap((depth, pair) => {
    const point = Float64Array.from(
      hands,
      (hand, i) => (hand & pair ? -1 : 1) * signs[i] * (depth + SCATTER * random.uniform()),
    );
    return [point, point.map((z) => -z)];
  });
}

/** `rate` is the estimate's, and `spreads` are the subjects' in the run. Empty if the run is cancelled first. */
export async function challenge(
  session: Session,
  { pairs, rate, spreads }: { pairs: number; rate: number; spreads: number[] },
): Promise<Challenged> {
  const { plan, nominal } = session;
  const { study, specs, options } = plan;
  // The verdict hangs on `max=` and the figure on the rate, which may be far apart.
  const [depth, deepest] = [thresholdsOf(specs)?.passBelow ?? rate, rate]
    .map((own) => Math.min(DEPTH.most, Math.max(DEPTH.least, sigmaOf(Math.min(own, 0.5)))))
    .sort((a, b) => a - b);
  const depths = [deepest + BEYOND, (depth + deepest) / 2 + BEYOND, depth].slice(0, pairs);
  const points = farPoints(study.variables.length, depths, new Random(options.seed));
  const samples = points.map(session.deviationsAt);
  const ours = await session.simulateAside(samples);
  const judgements = await session.judge(samples);
  const comparisons = judgements.map((judged, i) => {
    const fails = (s: number, value: number): boolean =>
      marginsOf([specs[s]], [value], samples[i]).some((margin) => margin < 0);
    return compare(samples[i], ours[i], judged, {
      where: 'Far from nominal',
      subjects: specs,
      allowed: judged.values.map((value, s) =>
        Math.max(TOLERATED.ofSpread * spreads[s], TOLERATED.ofMovement * Math.abs(value - nominal[s]) || 0),
      ),
      // So far out a circuit may not converge. That counts as a failure, which makes no Pass false.
      isHarmless: (s, value) => Number.isNaN(value) || (Number.isNaN(judged.values[s]) && fails(s, value)),
    });
  });

  const unmoved = specs.filter((spec, s) => {
    const still = STILL * distanceToLimit(spec, nominal[s]);
    const isFixed = spec.limits.every(({ bound }) => drawsOf(bound).length === 0);
    const stays = ({ values, steps }: Judgement): boolean =>
      Math.abs(values[s] - nominal[s]) <= still + steps[s];
    return (
      isFixed &&
      judgements.length > 0 &&
      spreads[s] <= still + judgements[0].steps[s] &&
      judgements.every(stays)
    );
  });

  let unsettled: Judgement | undefined;
  for (const [i, judged] of [...judgements.entries()].reverse())
    if (usedFallback(judged.output, plan.design))
      unsettled ??= await fallbackWithin(session, depth, points[i], judged);
  return { comparisons, unmoved: unmoved.map(({ name }) => name), unsettled };
}

/**
 * An operating point that is lost only with many variables far out at once is too rare to matter. This halves the
 * variables while the loss stays, and tries the rest at `depth` sigmas in all. Out of simulations, the doubt stands.
 */
async function fallbackWithin(
  session: Session,
  depth: number,
  point: Float64Array,
  judged: Judgement,
): Promise<Judgement | undefined> {
  const isLostAt = async (variables: number[], length?: number): Promise<boolean> => {
    const scale = length ? length / Math.sqrt(sum(variables.map((i) => point[i] ** 2))) : 1;
    const part = new Float64Array(point.length);
    for (const i of variables) part[i] = scale * point[i];
    const [again] = session.room > 0 ? await session.judge([session.deviationsAt(part)]) : [];
    return !again || usedFallback(again.output, session.plan.design);
  };
  let variables = [...point.keys()];
  while (variables.length > 1) {
    const [first, second] = [0, 1].map((parity) => variables.filter((_, i) => i % 2 === parity));
    const half = (await isLostAt(first)) ? first : (await isLostAt(second)) ? second : undefined;
    if (!half) break;
    variables = half;
  }
  return (await isLostAt(variables, depth)) ? judged : undefined;
}
