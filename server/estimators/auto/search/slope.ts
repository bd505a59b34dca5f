// Gradients by group testing: variables are moved in groups, and only groups that act are split.
// A few variables among hundreds cost a few dozen simulations; hundreds that all act, one each.
import type { Random } from '../../stats/random';
import type { Vector } from '../../stats/vectors';
import type { Point, Steps } from '../problem';
import { inParallel } from '../steps';

export interface SlopeQuery {
  at: Point;
  /** How much each of some quantities differs at a point from its value `at`. */
  change(point: Point): Steps<number[]>;
  quantities: number;
  /** How far each variable is moved, in sigmas. */
  step: number;
  /** Variables that are known to act, and so go in no group. */
  known?: number[];
  /** A group is idle if its effect is below this share of the whole gradient's. */
  idle?: number;
}

const ALONE_UP_TO = 12;

/** One gradient for each quantity. */
export function* slopesAt(query: SlopeQuery, random: Random): Steps<Vector[]> {
  const { at, quantities, step, known = [], idle = 0.025 } = query;
  const slopes = Array.from({ length: quantities }, () => new Float64Array(at.length));
  const squaresFound = new Float64Array(quantities);

  function* effectOf(group: number[]): Steps<number[]> {
    const point = at.slice();
    // Uneven moves keep equal devices from cancelling or tying.
    for (const i of group)
      point[i] += step * (0.7 + 0.6 * random.uniform()) * (random.uniform() < 0.5 ? -1 : 1);
    const move = group.length === 1 ? point[group[0]] - at[group[0]] : step;
    return (yield* query.change(point)).map((change) => change / move);
  }

  const isKnown = new Set(known);
  const others = [...at.keys()].filter((i) => !isKnown.has(i));
  let groups = [
    ...known.map((i) => [i]),
    ...split(others, at.length <= ALONE_UP_TO ? others.length : known.length > 0 ? 4 : ALONE_UP_TO),
  ];
  while (groups.length > 0) {
    const effects = yield* inParallel(groups.map(effectOf));
    const squares = squaresFound.slice();
    groups.forEach((group, g) => {
      effects[g].forEach((effect, q) => {
        if (!Number.isFinite(effect)) return;
        squares[q] += effect ** 2;
        if (group.length > 1) return;
        slopes[q][group[0]] = effect;
        squaresFound[q] += effect ** 2;
      });
    });
    const acts = (effect: number[]): boolean =>
      effect.some((value, q) => !(value ** 2 <= idle ** 2 * squares[q]));
    const plural = groups
      .map((group, g) => ({ group, effect: effects[g] }))
      .filter(({ group }) => group.length > 1);
    // A small effect may be two large ones that cancelled, so it gets a second look. None at all does not.
    const doubtful = plural.filter(
      ({ effect }) => !acts(effect) && effect.some((value, q) => value ** 2 > 1e-6 * squares[q]),
    );
    const second = yield* inParallel(doubtful.map(({ group }) => effectOf(group)));
    const acting = [
      ...plural.filter(({ effect }) => acts(effect)),
      ...doubtful.filter((_, i) => acts(second[i])),
    ].map(({ group }) => group);
    const isDense = plural.length >= 10 && acting.length > 0.8 * plural.length;
    groups = acting.flatMap((group) =>
      split(group, group.length <= 4 || (isDense && group.length <= 40) ? group.length : isDense ? 4 : 3),
    );
  }
  return slopes;
}

/** Neighbours stay together, because the variables that act tend to belong to one device or cell. */
function split(items: number[], parts: number): number[][] {
  const edge = (part: number): number => Math.round((part * items.length) / parts);
  return Array.from({ length: parts }, (_, part) => items.slice(edge(part), edge(part + 1))).filter(
    ({ length }) => length > 0,
  );
}
