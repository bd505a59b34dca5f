// A stack-up whose terms are the variables themselves, each measured along its own axis.
import { sum } from '../../../stats/summary';
import { axis, scaled } from '../../../stats/vectors';
import type { Sample, Steps } from '../../problem';
import { inParallel } from '../../steps';
import type { SearchTask } from '../search/noise';
import { CELL_CENTRES } from './density';
import type { Terms } from './stack-up';

/** Turns the margin that is lost into a harm that adds up. */
export type Scale = (loss: number) => number;

export interface Fit {
  terms: Terms;
  scale: Scale;
}

export const PLAIN: Scale = (loss) => loss;
/** For the root of a sum. */
export const SQUARED: Scale = (loss) => loss * Math.abs(loss);

const SPLITS = { count: 6, sigma: 1.7 };
/** Of the harm's size: two halves of the variables may miss their joint effect by this much. */
const ADDS_UP = 0.03;
/** Every axis is measured at the first, and one that is no parabola at the second too, on the side that harms. */
const KNOTS = { first: [1.7, 4.7], further: [3.3, 6] };
const PARABOLA_WITHIN = 0.03;
export const SIMULATIONS_PER_VARIABLE = 6;

/** Nothing, if the variables' effects do not add up on any scale. */
export function* fitSeparately(task: SearchTask, limit: number, variables: number[]): Steps<Fit | undefined> {
  const lossOf = ({ margins }: Sample): number => task.nominal.margins[limit] - margins[limit];
  const scale = yield* scaleThatAdds(task, variables, lossOf);
  if (!scale) return undefined;
  function* harmsAt(variable: number, places: number[]): Steps<number[][]> {
    const samples = yield places.map((place) => scaled(axis(task.dimension, variable), place));
    return samples.map((sample, i) => [places[i], scale!(lossOf(sample))]);
  }
  function* knotsOf(variable: number): Steps<number[][]> {
    const [near, far] = KNOTS.first;
    const first = yield* harmsAt(variable, [-far, -near, near, far]);
    const inner = [first[1], [0, 0], first[2]];
    const odd = [first[0], first[3]].filter(
      ([place, harm]) => harm > 0 && Math.abs(through(inner, place) - harm) > PARABOLA_WITHIN * harm,
    );
    const further = odd.flatMap(([place]) => KNOTS.further.map((knot) => Math.sign(place) * knot));
    return [...first, [0, 0], ...(yield* harmsAt(variable, further))].sort(([a], [b]) => a - b);
  }
  const knots = yield* inParallel(variables.map(knotsOf));
  if (!knots.flat(2).every(Number.isFinite)) return undefined;
  return { terms: { variables, tables: knots.map(tableOf) }, scale };
}

function* scaleThatAdds(
  task: SearchTask,
  variables: number[],
  lossOf: (sample: Sample) => number,
): Steps<Scale | undefined> {
  const { random, dimension } = task;
  const splits = random.points(SPLITS.count, dimension, SPLITS.sigma).map((point) => {
    const [whole, one, other] = [0, 1, 2].map(() => new Float64Array(dimension));
    for (const i of variables) whole[i] = (random.uniform() < 0.5 ? one : other)[i] = point[i];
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
  // For the logarithm of a sum, with each rate that the losses could have.
  const size = Math.max(...losses.map(Math.abs));
  const exponentials = Array.from(
    { length: 200 },
    (_, i): Scale =>
      (loss) =>
        Math.expm1((0.05 * 1.025 ** i * loss) / size),
  );
  const [best] = [PLAIN, SQUARED, ...exponentials]
    .map((scale) => ({ scale, misfit: misfitOf(scale) }))
    .filter(({ misfit }) => misfit < ADDS_UP)
    .sort((a, b) => a.misfit - b.misfit);
  return best?.scale;
}

/** The nearest four knots give each cell its value. Beyond the last, a term that has turned over stays level. */
function tableOf(knots: number[][]): Float64Array {
  return CELL_CENTRES.map((place) => {
    const after = knots.findIndex(([knot]) => knot > place);
    if (after > 0)
      return through(knots.slice(Math.min(Math.max(0, after - 2), knots.length - 4)).slice(0, 4), place);
    const end = after === 0 ? knots.slice(0, 3) : knots.slice(-3).reverse();
    return end[0][1] > Math.max(0, end[1][1]) ? Math.max(end[0][1], through(end, place)) : end[0][1];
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
