import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Problems } from '../../netlist/problems';
import { didYouMean } from '../../netlist/suggest';
import type { Token } from '../../netlist/text/tokens';
import type { Annotation } from '../../annotations/annotation';
import { pathMatcher } from '../../annotations/glob';
import type { Variable } from './variables';

/** A group of variables that are correlated with one another. */
export interface Correlation {
  indices: number[];
  /** The symmetric root of their correlation matrix, which keeps each coordinate closest to its variable. */
  root: number[][];
}

interface Pair {
  a: number;
  b: number;
  rho: number;
  annotation: Annotation;
}

const MAX_GROUP = 1000;

/** `all` includes held variables: a correlation with one of them is void, not an error. */
export function readCorrelations(
  lines: Annotation[],
  variables: Variable[],
  all: Variable[],
  problems: Problems,
): Correlation[] {
  const pairs = lines.flatMap(
    (annotation) => problems.attempt(() => readPairs(annotation, variables, all)) ?? [],
  );
  return connectedGroups(pairs).flatMap((group) => problems.attempt(() => factor(group, variables)) ?? []);
}

/** Turns independent standard normals into the variables' underlying normals. */
export function correlate(point: Float64Array, correlations: Correlation[]): Float64Array {
  if (correlations.length === 0) return point;
  const mixed = point.slice();
  for (const { indices, root } of correlations) {
    indices.forEach((index, row) => {
      mixed[index] = root[row].reduce((total, weight, column) => total + weight * point[indices[column]], 0);
    });
  }
  return mixed;
}

function readPairs(annotation: Annotation, variables: Variable[], all: Variable[]): Pair[] {
  const tokens = annotation.tokens();
  if (tokens.length !== 3)
    throw annotation.problem('bad-annotation', 'Write "*@correlate A B RHO", as in "*@correlate r1 r2 0.9".');
  const rho = annotation.number(tokens[2]);
  if (Math.abs(rho) > 1)
    throw annotation.problem('bad-value', `A correlation lies between -1 and 1, got ${rho}.`, tokens[2]);
  const indicesOf = (token: Token): number[] => {
    const matches = pathMatcher(annotation.qualify(token.text));
    if (!all.some(({ name }) => matches(name))) {
      const hint = didYouMean(
        token.text,
        all.map(({ name }) => name),
      );
      throw annotation.problem(
        'unknown-target',
        `No variable matches "${token.text}".${hint || ' "sigmalens check" lists them.'}`,
        token,
      );
    }
    const indices = variables.flatMap(({ name }, index) => (matches(name) ? [index] : []));
    if (indices.length > MAX_GROUP) throw tooMany(annotation);
    return indices;
  };
  const [firsts, seconds] = [indicesOf(tokens[0]), indicesOf(tokens[1])];
  const pairs = firsts.flatMap((a) => seconds.filter((b) => b !== a).map((b) => ({ a, b, rho, annotation })));
  if (pairs.length === 0 && firsts.length > 0 && seconds.length > 0) {
    throw annotation.problem('bad-correlation', 'A variable cannot be correlated with itself. Name two.');
  }
  return pairs;
}

function connectedGroups(pairs: Pair[]): Pair[][] {
  const leaders = new Map<number, number>();
  const leaderOf = (index: number): number => {
    while (leaders.has(index)) index = leaders.get(index)!;
    return index;
  };
  for (const { a, b } of pairs) if (leaderOf(a) !== leaderOf(b)) leaders.set(leaderOf(b), leaderOf(a));
  const groups = new Map<number, Pair[]>();
  for (const pair of pairs) {
    const leader = leaderOf(pair.a);
    if (!groups.has(leader)) groups.set(leader, []);
    groups.get(leader)!.push(pair);
  }
  return [...groups.values()];
}

function factor(pairs: Pair[], variables: Variable[]): Correlation {
  const indices = [...new Set(pairs.flatMap(({ a, b }) => [a, b]))];
  const { annotation: last } = pairs.at(-1)!;
  if (indices.length > MAX_GROUP) throw tooMany(last);
  const rows = new Map(indices.map((index, row) => [index, row]));
  const matrix = Matrix.eye(indices.length);
  for (const { a, b, rho, annotation } of pairs) {
    const [i, j] = [rows.get(a)!, rows.get(b)!];
    if (matrix.get(i, j) !== 0 && matrix.get(i, j) !== rho) {
      const message = `${variables[a].name} and ${variables[b].name} already have the correlation ${matrix.get(i, j)}. Keep one line.`;
      throw annotation.problem('bad-correlation', message);
    }
    matrix.set(i, j, rho).set(j, i, rho);
  }
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, {
    assumeSymmetric: true,
  });
  if (realEigenvalues.some((value) => value < -1e-9)) {
    const names = indices.slice(0, 6).map((index) => variables[index].name);
    const message = `No distribution can have these correlations among ${names.join(', ')}. A pair that is not listed counts as 0: list it, or weaken the others.`;
    throw last.problem('bad-correlation', message);
  }
  const scaled = eigenvectorMatrix
    .clone()
    .mulRowVector(realEigenvalues.map((value) => Math.sqrt(Math.max(0, value))));
  return { indices, root: scaled.mmul(eigenvectorMatrix.transpose()).to2DArray() };
}

function tooMany(annotation: Annotation): Error {
  return annotation.problem(
    'too-large',
    `At most ${MAX_GROUP} variables can be correlated together. Add a "shared" variable instead.`,
  );
}
