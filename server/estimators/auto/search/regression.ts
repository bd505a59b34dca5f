// Gradients of a rough margin. Every sample moves all the variables, so each averages the noise out of every slope.
import { fitLinear } from '../../../stats/least-squares';
import type { Random } from '../../../stats/random';
import { clamp, variance } from '../../../stats/summary';
import type { Vector } from '../../../stats/vectors';
import type { Point, Steps } from '../../problem';
import { inParallel } from '../../steps';
import type { SlopeQuery } from './slope-query';

/** The angle by which a gradient may be off. At five sigma it blurs the boundary about as much as its own width. */
const TOLERATED_ANGLE = 0.06;
/** Samples beyond one for each variable, as multiples of their number. */
const SURPLUS = { least: 0.3, most: 7 };
const MOVE = { least: 0.3, most: 1.2, perNoise: 30 };
/** More variables than this are first thinned out in groups. */
const MOST_UNSCREENED = 100;
const GROUPS = 24;
/** A group acts if it moves a quantity by this many times the noise. */
const CLEAR_EFFECT = 2.5;

export function* regressSlopes(query: SlopeQuery & { noise: number }, random: Random): Steps<Vector[]> {
  const { at, quantities, noise } = query;
  const move = clamp(MOVE.perNoise * noise, MOVE.least, MOVE.most);
  const moved = (variables: number[], size: number): Point => {
    const point = at.slice();
    for (const i of variables) point[i] += random.uniform() < 0.5 ? -size : size;
    return point;
  };
  const changesAt = (points: Point[]): Steps<number[][]> =>
    inParallel(points.map((point) => query.change(point)));

  let variables = [...at.keys()];
  while (variables.length > MOST_UNSCREENED) {
    const groups = Array.from({ length: GROUPS }, (_, g) =>
      variables.filter((_, v) => Math.floor((v * GROUPS) / variables.length) === g),
    );
    const changes = yield* changesAt(
      [...groups, ...groups, ...groups].map((group) => moved(group, 2 * move)),
    );
    const looks = groups.map((_, g) => changes.filter((_, i) => i % GROUPS === g));
    const spreads = looks.map((rows) => rows[0].map((_, q) => variance(rows.map((row) => row[q]))));
    // The groups' variances add up to the whole gradient's, of which the noise is a known part.
    const floors = spreads[0].map(
      (_, q) =>
        spreads.reduce((total, row) => total + (row[q] || 0), 0) * ((CLEAR_EFFECT * noise) / (2 * move)) ** 2,
    );
    const acting = groups.filter((_, g) => spreads[g].some((spread, q) => !(spread <= floors[q])));
    if (acting.length > GROUPS / 3 || acting.length === 0) break;
    variables = acting.flat();
  }

  const surplus = clamp((noise / move / TOLERATED_ANGLE) ** 2, SURPLUS.least, SURPLUS.most);
  const points = Array.from({ length: Math.ceil((1 + surplus) * variables.length) + 8 }, () => {
    const point = at.slice();
    for (const i of variables) point[i] += move * random.normal();
    return point;
  });
  const changes = yield* changesAt(points);
  const rows = points.map((point) => Float64Array.from(variables, (i) => point[i]));
  return Array.from({ length: quantities }, (_, q) => {
    const measured = [...rows.keys()].filter((i) => Number.isFinite(changes[i][q]));
    const slope = new Float64Array(at.length);
    if (measured.length < variables.length + 2) return slope;
    const { coefficients } = fitLinear(
      measured.map((i) => rows[i]),
      measured.map((i) => changes[i][q]),
    );
    variables.forEach((i, v) => (slope[i] = coefficients[v]));
    return slope;
  });
}
