// A stack-up whose terms are the variables themselves, each measured along its own axis.
import { sum } from '../../../../stats/summary';
import type { Sample, Steps } from '../../../problem';
import { inParallel } from '../../../steps';
import type { SearchTask } from '../../search/noise';
import { CELL_CENTRES } from './density';
import type { Terms } from './stack-up';

/** Turns the margin that is lost into a harm that adds up. */
export type Scale = (loss: number) => number;

export interface Fit {
  terms: Terms;
  scale: Scale;
  /** Losses are reckoned from its margin. */
  base: Sample;
}

export const PLAIN: Scale = (loss) => loss;
/** For the root of a sum. */
const SQUARED: Scale = (loss) => loss * Math.abs(loss);

const SPLITS = { count: 6, aroundNominal: 1.7, aroundFailure: 0.7 };
/** Of the harm's size: two halves of the variables may miss their joint effect by this much. */
const ADDS_UP = 0.03;
/** Every axis is measured at the first. A side that is no parabola gets more, as it levels off or as its harm grows. */
const KNOTS = {
  first: [1.7, 4.7],
  levelling: [0.8, 2.7],
  growing: [3.3, 6],
  ofStep: [-0.85, -0.06, 0.06, 0.85],
};
const PARABOLA_WITHIN = 0.03;
/** A side levels off if its far effect is under this many times its near one. */
const LEVELLING = 1.6;
export const SIMULATIONS_PER_VARIABLE = 9;
/** The rates that are tried, times the largest loss: from nearly straight to a factor of a hundred million. */
const EXPONENTS = { count: 240, least: 0.05, factor: 1.025 };

/** The terms are measured from `base`, one variable at a time. Nothing, if their effects do not add up on any scale. */
export function* fitSeparately(
  task: SearchTask,
  limit: number,
  variables: number[],
  base = task.nominal,
): Steps<Fit | undefined> {
  const lossOf = ({ margins }: Sample): number => base.margins[limit] - margins[limit];
  const scale = yield* scaleThatAdds(task, variables, base, lossOf);
  if (!scale) return undefined;
  function* harmsAt(variable: number, places: number[]): Steps<number[][]> {
    const moved = places.filter((place) => place !== base.point[variable]);
    const samples = yield moved.map((place) => base.point.with(variable, place));
    return places.map((place) => [
      place,
      moved.includes(place) ? scale!(lossOf(samples[moved.indexOf(place)])) : 0,
    ]);
  }
  function* knotsOf(variable: number): Steps<number[][]> {
    const [near, far] = KNOTS.first;
    const first = yield* harmsAt(variable, [-far, -near, 0, near, far]);
    const [inner, level] = [first.slice(1, 4), first[2][1]];
    if (isStep(first))
      return [...first.toSpliced(2, 1), ...(yield* harmsAt(variable, KNOTS.ofStep))].sort(
        ([a], [b]) => a - b,
      );
    const further = [0, 4].flatMap((end) => {
      const [place, harm] = first[end];
      const [effect, nearEffect] = [harm - level, first[end === 0 ? 1 : 3][1] - level];
      if (!(Math.abs(through(inner, place) - harm) > PARABOLA_WITHIN * Math.abs(effect))) return [];
      const knots =
        Math.abs(effect) < LEVELLING * Math.abs(nearEffect)
          ? KNOTS.levelling
          : effect > 0
            ? KNOTS.growing
            : [];
      return knots.map((knot) => Math.sign(place) * knot);
    });
    return [...first, ...(yield* harmsAt(variable, further))].sort(([a], [b]) => a - b);
  }
  const knots = yield* inParallel(variables.map(knotsOf));
  if (!knots.flat(2).every(Number.isFinite)) return undefined;
  return { terms: { variables, tables: knots.map(tableOf) }, scale, base };
}

function* scaleThatAdds(
  task: SearchTask,
  variables: number[],
  base: Sample,
  lossOf: (sample: Sample) => number,
): Steps<Scale | undefined> {
  const { random, dimension, nominal } = task;
  const sigma = base === nominal ? SPLITS.aroundNominal : SPLITS.aroundFailure;
  const splits = random.points(SPLITS.count, dimension, sigma).map((move) => {
    const [whole, one, other] = [0, 1, 2].map(() => base.point.slice());
    for (const i of variables) whole[i] = (random.uniform() < 0.5 ? one : other)[i] = base.point[i] + move[i];
    return [whole, one, other];
  });
  const losses = (yield splits.flat()).map(lossOf);
  const misfitOf = (scale: Scale): number => {
    const harms = losses.map(scale);
    const misses = splits.map((_, s) => harms[3 * s] - harms[3 * s + 1] - harms[3 * s + 2]);
    return (
      Math.hypot(...misses) /
      Math.hypot(...splits.map((_, s) => Math.abs(harms[3 * s + 1]) + Math.abs(harms[3 * s + 2])))
    );
  };
  return bestOf(base === nominal ? scalesFor(losses) : [PLAIN], misfitOf, ADDS_UP);
}

/** The exponentials are for the logarithm of a sum, with each rate that the losses could have. */
export function scalesFor(losses: number[]): Scale[] {
  const size = Math.max(...losses.map(Math.abs));
  const rates = Array.from(
    { length: EXPONENTS.count },
    (_, i) => (EXPONENTS.least * EXPONENTS.factor ** i) / size,
  );
  return [
    PLAIN,
    SQUARED,
    ...rates.map(
      (rate): Scale =>
        (loss) =>
          Math.expm1(rate * loss),
    ),
  ];
}

export function bestOf(scales: Scale[], misfitOf: (scale: Scale) => number, most: number): Scale | undefined {
  const misfits = scales.map((scale) => ({ scale, misfit: misfitOf(scale) }));
  return misfits.filter(({ misfit }) => misfit < most).sort((a, b) => a.misfit - b.misfit)[0]?.scale;
}

/** A draw of two values is level on both sides. */
function isStep(knots: number[][]): boolean {
  return (
    knots[0][1] === knots[1][1] && knots.at(-1)![1] === knots.at(-2)![1] && knots[0][1] !== knots.at(-1)![1]
  );
}

/** The nearest four knots give each cell its value. Beyond the last, only a harm that is still growing goes on. */
function tableOf(knots: number[][]): Float64Array {
  return CELL_CENTRES.map((place) => {
    if (isStep(knots))
      return knots.reduce((a, b) => (Math.abs(b[0] - place) < Math.abs(a[0] - place) ? b : a))[1];
    const after = knots.findIndex(([knot]) => knot > place);
    if (after > 0)
      return through(knots.slice(Math.min(Math.max(0, after - 2), knots.length - 4)).slice(0, 4), place);
    const end = after === 0 ? knots.slice(0, 3) : knots.slice(-3).reverse();
    return end[0][1] > end[1][1] ? Math.max(end[0][1], through(end, place)) : end[0][1];
  });
}

/** Lagrange's polynomial. */
function through(knots: number[][], place: number): number {
  return sum(
    knots.map(([own, value]) =>
      knots.reduce(
        (product, [other]) => (other === own ? product : (product * (place - other)) / (own - other)),
        value,
      ),
    ),
  );
}
