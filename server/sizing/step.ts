// One step of the search: the best move within a box, if each ray's distance is straight in the sizes. A sum of
// rays' rates is then convex, so tangent planes are added until the quadratic program agrees with it.
import { sum } from '../stats/summary';
import { addTo, dot, type Vector } from '../stats/vectors';
import type { Axis } from './axis';
import { combined, raysOf, type Demand, type Target } from './demands';
import { minimizeQuadratic, type Constraint } from './quadratic-program';
import type { Ray } from './ray';

/** The circuit around one design. Moves are in the axes' units. */
export interface Model {
  rays: Ray[];
  /** By ray: its distance with no move, and how that changes. */
  distances: number[];
  slopes: Vector[];
  /** Scaled to a sum of 1. Absent if the failure rate is the objective. */
  objective?: Vector;
  hessian: number[][];
  targets: Target[];
  demands: Demand[];
}

export interface Step {
  values: number[];
  move: Vector;
  /** What one more sigma of each demand, and of each ray, would cost in the objective. */
  prices: { demands: number[]; rays: number[] };
}

/** What a sigma of shortfall costs in the scaled objective. Where demands can be met at a lower price, they are. */
export const PENALTY = 100;
/** Corners are not added up: the worst counts, and this rounds off the edge between them. */
const CORNER_SHARPNESS = 30;
const CUTS = { most: 40, tolerance: 5e-4 };
/** A value whose steps are finer than this is just rounded. */
const FINE_STEP = 2e-3;
/** Keeps the program strictly convex in the rate's own variable. */
const NEARLY_FLAT = 1e-3;

/** Its square shares a shortfall out among demands that conflict. */
export function violationOf(shortfalls: number[]): number {
  return sum(shortfalls.map((shortfall) => (shortfall > 0 ? shortfall + shortfall ** 2 : 0)));
}

export function shortfallsAt(
  { demands, targets }: Pick<Model, 'demands' | 'targets'>,
  distances: number[],
): number[] {
  return demands.map(
    ({ goal, rays, distance }) => distance - among(rays, distances, targets[goal].sharpness).distance,
  );
}

/** The distance of all failures together at the worst corner, and each ray's share in it. */
export function overall(
  { rays, targets }: Pick<Model, 'rays' | 'targets'>,
  distances: number[],
): ReturnType<typeof combined> {
  const corrected = distances.map((distance, r) => distance - targets[rays[r].goal].correction);
  const sharpness = Math.max(...targets.map((target) => target.sharpness));
  const byGoal = targets.map((_, goal) => raysOf(goal, rays));
  const benches = [...new Set(byGoal.flat().map((r) => rays[r].bench))].map((bench) =>
    among(
      byGoal.flat().filter((r) => rays[r].bench === bench),
      corrected,
      sharpness,
    ),
  );
  const { distance, shares } = combined(
    benches.map((bench) => bench.distance),
    CORNER_SHARPNESS,
  );
  return {
    distance: benches.length > 0 ? distance : 0,
    shares: rays.map((_, r) => sum(benches.map((bench, b) => shares[b] * bench.shares[r]))),
  };
}

export function distancesAfter({ distances, slopes }: Model, move: Vector): number[] {
  return distances.map((distance, r) => distance + dot(slopes[r], move));
}

/** How the objective changes with a move. */
export function changeBy(model: Model, move: Vector): number {
  const bend = sum(model.hessian.map((row, i) => move[i] * dot(Float64Array.from(row), move))) / 2;
  if (model.objective) return bend + dot(model.objective, move);
  return (
    bend + overall(model, model.distances).distance - overall(model, distancesAfter(model, move)).distance
  );
}

/** `box` has the least and the greatest value that each may take. Those with steps are rounded one by one, the coarsest first. */
export function bestStep(model: Model, axes: Axis[], from: number[], box: [number, number][]): Step {
  const program = new Program(
    model,
    box.map((ends, i) => ends.map((end) => axes[i].between(from[i], end))),
  );
  const fixed = new Map<number, number>(
    box.flatMap(([low, high], i) => (low === high ? [[i, 0] as const] : [])),
  );
  const relaxed = program.solve(fixed);
  const gridOf = (i: number): number =>
    Math.max(
      ...[-1, 1].map((side) => Math.abs(axes[i].between(from[i], axes[i].beside(from[i], side * 1e-9)))),
    );
  const coarse = [...axes.keys()].filter((i) => !fixed.has(i) && gridOf(i) > FINE_STEP);
  const costOf = (move: Vector): number =>
    changeBy(model, move) + PENALTY * violationOf(shortfallsAt(model, distancesAfter(model, move)));

  let { move } = relaxed;
  for (const i of coarse.sort((a, b) => gridOf(b) - gridOf(a))) {
    const ends = new Set([Math.floor, Math.ceil].map((round) => axes[i].moved(from[i], move[i], round)));
    const choices = [...ends].map(
      (end) => program.solve(new Map([...fixed, [i, axes[i].between(from[i], end)]])).move,
    );
    move = choices.reduce((a, b) => (costOf(b) < costOf(a) ? b : a));
    fixed.set(i, move[i]);
  }
  const values = from.map((value, i) => axes[i].moved(value, move[i]));
  return { values, move: move.map((_, i) => axes[i].between(from[i], values[i])), prices: relaxed.prices };
}

/** Its variables are the moves, each demand's shortfall, and the fall of the overall distance. */
class Program {
  /** The demand of a cut is -1 for the overall distance. */
  private readonly cuts: (Constraint & { demand: number; shares: number[] })[] = [];
  private readonly size: number;

  constructor(
    private readonly model: Model,
    private readonly box: number[][],
  ) {
    this.size = box.length + model.demands.length + 1;
    this.cutAt(new Float64Array(box.length), new Array<number>(this.size).fill(-Infinity));
  }

  solve(fixed: Map<number, number>): Omit<Step, 'values'> {
    const { model, box, cuts, size } = this;
    const count = box.length;
    const along = (i: number, sign: number, bound: number): Constraint => ({
      row: Array.from({ length: size }, (_, j) => (j === i ? sign : 0)),
      bound,
    });
    const bounds = [
      ...box.flatMap(([low, high], i) => (fixed.has(i) ? [] : [along(i, 1, low), along(i, -1, -high)])),
      ...model.demands.map((_, d) => along(count + d, 1, 0)),
    ];
    const held = [...fixed].map(([i, move]) => along(i, 1, move));
    const hessian = Array.from({ length: size }, (_, i) =>
      i < count
        ? [...model.hessian[i], ...new Array<number>(size - count).fill(0)]
        : along(i, i < size - 1 ? 2 * PENALTY : NEARLY_FLAT, 0).row,
    );
    const slope = [
      ...(model.objective ?? new Float64Array(count)),
      ...model.demands.map(() => PENALTY),
      model.objective ? 0 : 1,
    ];

    let move = Float64Array.from(box, (_, i) => fixed.get(i) ?? 0);
    let multipliers: number[] = [];
    for (let round = 0; round < CUTS.most; round++) {
      const solved = minimizeQuadratic(hessian, slope, held, [...cuts, ...bounds]);
      if (!solved) break;
      [move, multipliers] = [
        Float64Array.from(solved.x.slice(0, count)),
        solved.multipliers.slice(0, cuts.length),
      ];
      if (!this.cutAt(move, solved.x)) break;
    }
    const priceOf = (weight: (cut: (typeof cuts)[number]) => number): number =>
      sum(multipliers.map((multiplier, c) => multiplier * weight(cuts[c])));
    const demands = model.demands.map((_, d) => priceOf(({ demand }) => Number(demand === d)));
    return { move, prices: { demands, rays: model.rays.map((_, r) => priceOf(({ shares }) => shares[r])) } };
  }

  /** Adds a tangent plane wherever the solution `x` promises more than the model gives. False if it nowhere does. */
  private cutAt(move: Vector, x: number[]): boolean {
    const { model, cuts, size } = this;
    const distances = distancesAfter(model, move);
    const before = cuts.length;
    const cut = (demand: number, wanted: number, { distance, shares }: ReturnType<typeof combined>): void => {
      const slack = demand < 0 ? size - 1 : move.length + demand;
      if (distance + x[slack] > wanted - CUTS.tolerance) return;
      const slope = shares.reduce<Vector>(
        (total, share, r) => addTo(total, model.slopes[r], share),
        move.map(() => 0),
      );
      const row = Array.from({ length: size }, (_, i) => slope[i] ?? Number(i === slack));
      cuts.push({ row, bound: wanted - distance + dot(slope, move), demand, shares });
    };
    model.demands.forEach(({ goal, rays, distance }, d) =>
      cut(d, distance, among(rays, distances, model.targets[goal].sharpness)),
    );
    if (!model.objective) cut(-1, overall(model, model.distances).distance, overall(model, distances));
    return cuts.length > before;
  }
}

/** The shares are of all rays. */
export function among(chosen: number[], distances: number[], sharpness: number): ReturnType<typeof combined> {
  const { distance, shares } = combined(
    chosen.map((r) => distances[r]),
    sharpness,
  );
  const all = distances.map(() => 0);
  chosen.forEach((r, i) => (all[r] = shares[i]));
  return { distance, shares: all };
}
