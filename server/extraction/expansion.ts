// The capacitance matrix as a polynomial in the geometry variables. It is the projection onto Hermite
// polynomials (Legendre for uniform variables), computed by Gauss quadrature along each variable and over each
// pair that acts on the same capacitance. Every node is an ordinary solve, started from its neighbours.
import type { GeometryVariable } from '../geometry/geometry';
import type { CapacitanceMatrix, Expansion } from '../protocol/extraction';
import { addTo } from '../stats/vectors';
import type { Solution } from './solver';

/** A pair is solved when the product of its effects on an entry exceeds this share of value times sigma. */
const LEAST_INTERACTION = 0.015;
/** Couplings below this share of the smaller self-capacitance do not decide which pairs are solved. */
const LEAST_COUPLING = 0.01;

/** The variances of u and of u², and the outer node of the three-point Gauss rule. */
const NORMAL = { variance: 1, squareVariance: 2, node: Math.sqrt(3) };
const UNIFORM = { variance: 1 / 3, squareVariance: 4 / 45, node: Math.sqrt(3 / 5) };
type Law = typeof NORMAL;

export type SolveAt = (deviations: number[], guess: Float64Array[]) => Promise<Solution>;
type Distributed = Pick<GeometryVariable, 'distribution'>;
type Weighted = [weight: number, solution: Solution];

export interface Spread {
  expansion: Expansion;
  mean: CapacitanceMatrix;
  sigma: CapacitanceMatrix;
}

export async function expand(
  variables: Distributed[],
  order: 1 | 2,
  nominal: Solution,
  solveAt: SolveAt,
): Promise<Spread> {
  const laws = variables.map(({ distribution }) => (distribution === 'uniform' ? UNIFORM : NORMAL));
  const nodes = laws.map(({ node, variance }) => (order === 2 ? node : Math.sqrt(variance)));
  const solveNode = (sides: Record<number, number>, ...guess: Weighted[]): Promise<Solution> =>
    solveAt(
      nodes.map((node, k) => node * (sides[k] ?? 0)),
      mixCharges(guess),
    );

  const axes: Record<number, Solution>[] = [];
  for (const k of variables.keys()) {
    const above = await solveNode({ [k]: 1 }, [1, nominal]);
    axes.push({ 1: above, [-1]: await solveNode({ [k]: -1 }, [2, nominal], [-1, above]) });
  }
  const expansion: Expansion = {
    constant: nominal.capacitance,
    linear: axes.map((axis, k) =>
      mix(
        [
          [1, axis[1]],
          [-1, axis[-1]],
        ],
        2 * nodes[k],
      ),
    ),
    quadratic: axes.map((axis, k) =>
      mix(
        [
          [1, axis[1]],
          [1, axis[-1]],
          [-2, nominal],
        ],
        2 * nodes[k] ** 2,
      ),
    ),
    cross: [],
  };
  if (order === 1) {
    expansion.constant = meanOf(expansion, laws);
    expansion.quadratic = expansion.quadratic.map((matrix) => matrix.map((row) => row.map(() => 0)));
  }

  for (const [a, b] of order === 2 ? interactingPairs(expansion, laws) : []) {
    const corners: Corner[] = [];
    for (const [s, t] of [
      [1, 1],
      [-1, -1],
      [1, -1],
      [-1, 1],
    ]) {
      const additive: Weighted[] = [
        [1, axes[a][s]],
        [1, axes[b][t]],
        [-1, nominal],
      ];
      // What the last corner had beyond the additive guess is mostly the term in u_a·u_b.
      const last = corners.at(-1);
      const twist = last ? scale(last.excess, s * t * last.s * last.t) : [];
      const solution = await solveNode({ [a]: s, [b]: t }, ...additive, ...twist);
      corners.push({ s, t, excess: [[1, solution], ...scale(additive, -1)] });
    }
    addPair(expansion, laws, a, b, corners);
  }
  return { expansion, mean: meanOf(expansion, laws), sigma: sigmaOf(expansion, laws) };
}

/** A node at which two variables deviate, to the sides `s` and `t`. */
interface Corner {
  s: number;
  t: number;
  /** The solution there, less the sum of the two separate effects. */
  excess: Weighted[];
}

function addPair(expansion: Expansion, laws: Law[], a: number, b: number, corners: Corner[]): void {
  const coefficientOf = (powerA: number, powerB: number): CapacitanceMatrix =>
    mix(
      corners.flatMap(({ s, t, excess }) => scale(excess, s ** powerA * t ** powerB)),
      4 * laws[a].node ** powerA * laws[b].node ** powerB,
    );
  const { linear, quadratic } = expansion;
  expansion.cross.push({ a, b, matrix: coefficientOf(1, 1) });
  // u_a·u_b² projects onto u_a. At 10% variation this matters more to sigma than the cross term does.
  linear[a] = plus(linear[a], coefficientOf(1, 2), laws[b].variance);
  linear[b] = plus(linear[b], coefficientOf(2, 1), laws[a].variance);
  // Sharing u_a²·u_b² between the two squares keeps both the mean and the nominal value.
  const quartic = coefficientOf(2, 2);
  quadratic[a] = plus(quadratic[a], quartic, laws[b].variance / 2);
  quadratic[b] = plus(quadratic[b], quartic, laws[a].variance / 2);
}

function interactingPairs(expansion: Expansion, laws: Law[]): [number, number][] {
  const { constant } = expansion;
  const sigma = sigmaOf(expansion, laws);
  const effect = (k: number, i: number, j: number): number =>
    Math.sqrt(varianceFrom(expansion, laws, k, i, j));
  const interact = (a: number, b: number): boolean =>
    constant.some((row, i) =>
      row.some(
        (value, j) =>
          Math.abs(value) >= LEAST_COUPLING * Math.min(constant[i][i], constant[j][j]) &&
          effect(a, i, j) * effect(b, i, j) > LEAST_INTERACTION * Math.abs(value) * sigma[i][j],
      ),
    );
  return laws.flatMap((_, a) =>
    laws.flatMap((_, b): [number, number][] => (a < b && interact(a, b) ? [[a, b]] : [])),
  );
}

function meanOf({ constant, quadratic }: Expansion, laws: Law[]): CapacitanceMatrix {
  return laws.reduce((mean, { variance }, k) => plus(mean, quadratic[k], variance), constant);
}

function sigmaOf(expansion: Expansion, laws: Law[]): CapacitanceMatrix {
  return expansion.constant.map((row, i) =>
    row.map((_, j) => {
      let variance = 0;
      for (const k of laws.keys()) variance += varianceFrom(expansion, laws, k, i, j);
      for (const { a, b, matrix } of expansion.cross)
        variance += matrix[i][j] ** 2 * laws[a].variance * laws[b].variance;
      return Math.sqrt(variance);
    }),
  );
}

function varianceFrom(
  { linear, quadratic }: Expansion,
  laws: Law[],
  k: number,
  i: number,
  j: number,
): number {
  return linear[k][i][j] ** 2 * laws[k].variance + quadratic[k][i][j] ** 2 * laws[k].squareVariance;
}

function scale(terms: Weighted[], factor: number): Weighted[] {
  return terms.map(([weight, solution]) => [factor * weight, solution]);
}

function mix(terms: Weighted[], divisor: number): CapacitanceMatrix {
  return terms[0][1].capacitance.map((row, i) =>
    row.map(
      (_, j) =>
        terms.reduce((sum, [weight, { capacitance }]) => sum + weight * capacitance[i][j], 0) / divisor,
    ),
  );
}

function mixCharges(terms: Weighted[]): Float64Array[] {
  return terms[0][1].charges.map(({ length }, group) =>
    terms.reduce<Float64Array>(
      (sum, [weight, { charges }]) => addTo(sum, charges[group], weight),
      new Float64Array(length),
    ),
  );
}

function plus(matrix: CapacitanceMatrix, other: CapacitanceMatrix, factor: number): CapacitanceMatrix {
  return matrix.map((row, i) => row.map((value, j) => value + factor * other[i][j]));
}
