// Restarted GMRES, preconditioned on the right. Each vector of a block has its own Krylov space; they only
// advance together, to share the products.
import { addMultiples, dots, norms } from './vector-blocks';
import type { LinearMap } from './multipole';

const RESTART = 60;
const MOST_ITERATIONS = 600;

export type Preconditioner = (block: Float64Array, width: number) => Float64Array;

export interface LinearProblem {
  product: LinearMap;
  precondition: Preconditioner;
  rightSide: Float64Array;
  width: number;
  guess?: Float64Array;
  /** The residual to reach, from the norms of a right-hand side and of its first residual. */
  goal: (rightSide: number, firstResidual: number) => number;
}

export interface LinearSolution {
  solution: Float64Array;
  iterations: number;
  converged: boolean;
}

export async function gmres(problem: LinearProblem): Promise<LinearSolution> {
  const { product, precondition, rightSide, width, guess } = problem;
  const solution = guess?.slice() ?? new Float64Array(rightSide.length);
  const residualNow = async (): Promise<Float64Array> =>
    addMultiples(rightSide.slice(), await product(solution, width), new Float64Array(width).fill(-1));
  let residual = guess ? await residualNow() : rightSide;
  const sizes = norms(rightSide, width);
  const goals = norms(residual, width).map((first, lane) => problem.goal(sizes[lane], first));

  for (let iterations = 0; ; residual = await residualNow()) {
    const lengths = norms(residual, width);
    const fits = Array.from(lengths, (length, lane) => new HessenbergFit(length, goals[lane]));
    const basis = [normalized(residual, lengths)];
    while (basis.length <= RESTART && !fits.every((fit) => fit.done)) {
      const next = await product(precondition(basis[basis.length - 1], width), width);
      const column = basis.map((known) => {
        const overlaps = dots(known, next, width);
        addMultiples(
          next,
          known,
          overlaps.map((overlap) => -overlap),
        );
        return overlaps;
      });
      const rest = norms(next, width);
      basis.push(normalized(next, rest));
      fits.forEach((fit, lane) => fit.add([...column, rest].map((entries) => entries[lane])));
      iterations++;
    }
    const weights = fits.map((fit) => fit.solve());
    const step = new Float64Array(solution.length);
    basis.forEach((vector, k) =>
      addMultiples(
        step,
        vector,
        Float64Array.from(weights, (lane) => lane[k] ?? 0),
      ),
    );
    addMultiples(solution, precondition(step, width), new Float64Array(width).fill(1));
    const converged = fits.every((fit) => fit.done);
    if (converged || iterations >= MOST_ITERATIONS) return { solution, iterations, converged };
  }
}

function normalized(block: Float64Array, lengths: Float64Array): Float64Array {
  return addMultiples(
    new Float64Array(block.length),
    block,
    lengths.map((length) => (length > 0 ? 1 / length : 0)),
  );
}

/** The small least-squares problem of one vector, kept triangular by Givens rotations. */
class HessenbergFit {
  private readonly columns: number[][] = [];
  private readonly rotations: [cosine: number, sine: number][] = [];
  private readonly rotatedResidual: number[];

  constructor(
    residual: number,
    private readonly goal: number,
  ) {
    this.rotatedResidual = [residual];
  }

  get done(): boolean {
    return Math.abs(this.rotatedResidual[this.columns.length]) <= this.goal;
  }

  add(column: number[]): void {
    if (this.done) return;
    this.rotations.forEach(([cosine, sine], k) => {
      [column[k], column[k + 1]] = [
        cosine * column[k] + sine * column[k + 1],
        cosine * column[k + 1] - sine * column[k],
      ];
    });
    const last = this.columns.length;
    const length = Math.hypot(column[last], column[last + 1]);
    const [cosine, sine] = [column[last] / length, column[last + 1] / length];
    column[last] = length;
    this.columns.push(column);
    this.rotations.push([cosine, sine]);
    this.rotatedResidual.push(-sine * this.rotatedResidual[last]);
    this.rotatedResidual[last] *= cosine;
  }

  solve(): number[] {
    const weights = this.rotatedResidual.slice(0, -1);
    for (let k = weights.length - 1; k >= 0; k--) {
      weights[k] /= this.columns[k][k];
      for (let row = 0; row < k; row++) weights[row] -= this.columns[k][row] * weights[k];
    }
    return weights;
  }
}
