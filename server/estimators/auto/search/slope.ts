// Gradients by group testing: variables are moved in groups, and only groups that act are split.
// A few variables among hundreds cost a few dozen simulations; hundreds that all act, one each.
import { DEFAULT_TARGETS } from '../../../protocol/options';
import type { Random } from '../../../stats/random';
import type { Vector } from '../../../stats/vectors';
import type { Point, Sample, Steps } from '../../problem';
import { inParallel, sampleAt } from '../../steps';
import { FEW } from '../region';
import type { SearchTask } from './noise';
import { regressSlopes } from './regression';
import type { SlopeQuery } from './slope-query';

const ALONE_UP_TO = 12;
const DENSE = { groups: 10, share: 0.7 };
/** Of the whole gradient. Effects do not cancel so exactly. */
const NO_EFFECT = 1e-4;
/** At an error of 10%. Variables that are left out blur the boundary, which costs more the smaller the error is. */
const IDLE = 0.025;
const STEP = { few: 0.1, many: 0.3, longest: 1 };
/** Without noise, a short step is as exact, and stays on one side of a kink. Smaller effects can be told too. */
const EXACT = { step: 0.01, idle: 0.008 };
/** The angle by which noise may turn a gradient, and the number of variables that this is reckoned for at most. */
const NOISE = { angle: 0.06, variables: 40 };

export function idleShare({ relError }: SearchTask): number {
  return IDLE * Math.max(0.2, Math.min(1, relError / DEFAULT_TARGETS.relError));
}

/** The gradient of one limit's margin at a sample. */
export function* marginSlope(
  task: SearchTask,
  { point, margins }: Sample,
  limit: number,
  { known = [], idle = idleShare(task) }: Pick<SlopeQuery, 'known' | 'idle'>,
): Steps<Vector> {
  const change = function* (at: Point): Steps<number[]> {
    return [(yield* sampleAt(at)).margins[limit] - margins[limit]];
  };
  const step = (known.length || task.dimension) <= FEW ? STEP.few : STEP.many;
  const query = { at: point, change, quantities: 1, step, known, idle, noise: task.noise[limit] };
  return (yield* slopesAt(query, task.random))[0];
}

/** One gradient for each quantity. Noise lengthens the step, and where that is not enough, calls for regression. */
export function slopesAt(query: SlopeQuery, random: Random): Steps<Vector[]> {
  const { at, noise = 0, idle = IDLE } = query;
  if (query.noise === 0)
    return testGroups({ ...query, step: EXACT.step, idle: Math.min(idle, EXACT.idle) }, random);
  const step = Math.max(
    query.step,
    (noise * Math.sqrt(2 * Math.min(at.length, NOISE.variables))) / NOISE.angle,
  );
  return step > Math.max(query.step, STEP.longest)
    ? regressSlopes({ ...query, noise }, random)
    : testGroups({ ...query, step, idle: Math.max(idle, (4 * noise) / step) }, random);
}

function* testGroups(query: SlopeQuery & { idle: number }, random: Random): Steps<Vector[]> {
  const { at, quantities, step, known = [], idle } = query;
  const slopes = Array.from({ length: quantities }, () => new Float64Array(at.length));
  const squaresFound = new Float64Array(quantities);

  // Uneven moves keep equal devices from cancelling or tying.
  const moves = at.slice();
  const drawMoves = (group: number[]): void =>
    group.forEach(
      (i) => (moves[i] = step * (0.7 + 0.6 * random.uniform()) * (random.uniform() < 0.5 ? -1 : 1)),
    );
  function* effectOf(group: number[]): Steps<number[]> {
    const point = at.slice();
    for (const i of group) point[i] += moves[i];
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
    groups.forEach(drawMoves);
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
    // A small effect may be two large ones that cancelled, so it gets a second look with half of the moves reversed.
    const doubtful = plural.filter(
      ({ effect }) =>
        !acts(effect) &&
        (query.isCoarse || effect.some((value, q) => value ** 2 > NO_EFFECT ** 2 * squares[q])),
    );
    for (const { group } of doubtful) group.forEach((i, place) => (moves[i] *= place % 2 === 0 ? 1 : -1));
    const clear = plural.filter(({ effect }) => acts(effect));
    // Where nearly all groups act, the rest do too.
    const isDense = plural.length >= DENSE.groups && clear.length > DENSE.share * plural.length;
    const second = yield* inParallel(isDense ? [] : doubtful.map(({ group }) => effectOf(group)));
    const acting = [...clear, ...doubtful.filter((_, i) => isDense || acts(second[i]))].map(
      ({ group }) => group,
    );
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
