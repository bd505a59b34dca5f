// From panels to the Maxwell matrix: each conductor in turn is held at one volt, and the charges are summed.
import type { Panel } from '../geometry/geometry';
import type { CapacitanceMatrix } from '../protocol/extraction';
import { InputError } from '../protocol/failure';
import { deflated, leadingModes, type Modes } from './deflation';
import { gmres, type Preconditioner } from './gmres';
import { Multipole, type LinearMap } from './multipole';
import type { Operator } from './passes';
import { diagonalInverse, localInverse } from './preconditioners';
import type { Team } from './team';

/** 4πε₀, in farads a metre. */
export const FOUR_PI_EPSILON = 4 * Math.PI * 8.8541878188e-12;

const TOLERANCE = 1e-5;
/** A warm start must gain this much too, or a small displacement would go unseen. */
const LEAST_REDUCTION = 0.03;
const ROUNDING_FLOOR = 1e-11;
/** Bounds the memory of the Krylov basis. */
const MOST_CONDUCTORS_AT_ONCE = 32;

export interface Preconditioning {
  base: 'diagonal' | 'local';
  /** What becomes of the deflated modes in a displaced geometry: kept as they are, refitted, or found anew. */
  spectral?: 'reused' | 'incremental' | 'rebuilt';
}

export interface Solution {
  capacitance: CapacitanceMatrix;
  /** A block for each group of conductors that were solved together. */
  charges: Float64Array[];
  iterations: number;
}

/** Solves one mesh: first as it is, and then displaced, with the nominal tree and preconditioner. */
export class FieldSolver {
  private readonly multipole: Multipole;
  private readonly groups: { width: number; voltages: Float64Array; first: number }[] = [];
  private base?: Preconditioner;
  private modes?: Modes;
  private spectral?: Preconditioner;

  constructor(
    private readonly panels: Panel[],
    private readonly conductors: number,
    team: Team,
    private readonly preconditioning: Preconditioning = { base: 'local' },
  ) {
    this.multipole = new Multipole(panels, team);
    for (let first = 0; first < conductors; first += MOST_CONDUCTORS_AT_ONCE) {
      const width = Math.min(MOST_CONDUCTORS_AT_ONCE, conductors - first);
      const voltages = new Float64Array(panels.length * width);
      this.multipole.tree.order.forEach((index, row) => {
        const lane = panels[index].conductor - first;
        if (lane >= 0 && lane < width) voltages[row * width + lane] = 1;
      });
      this.groups.push({ first, width, voltages });
    }
  }

  /** Call it before `displaced`. */
  nominal(): Promise<Solution> {
    return this.solve(this.panels);
  }

  displaced(panels: Panel[], guess: Float64Array[]): Promise<Solution> {
    return this.solve(panels, guess);
  }

  private async solve(panels: Panel[], guess?: Float64Array[]): Promise<Solution> {
    const operator = await this.multipole.assemble(panels);
    const product = this.multipole.productWith(operator);
    const precondition = await this.preconditionerFor(operator, product);
    const tolerance = TOLERANCE / this.multipole.amplification;
    const goal = (rightSide: number, firstResidual: number): number =>
      Math.max(ROUNDING_FLOOR * rightSide, Math.min(tolerance * rightSide, LEAST_REDUCTION * firstResidual));
    const charges: Float64Array[] = [];
    let iterations = 0;
    for (const [index, group] of this.groups.entries()) {
      const { width, voltages } = group;
      const result = await gmres({
        product,
        precondition,
        rightSide: voltages,
        width,
        guess: guess?.[index],
        goal,
      });
      if (!result.converged)
        throw new InputError(
          `The charges did not converge in ${result.iterations} iterations. Look for panels that overlap or cross each other.`,
        );
      // Displaced geometries aim at the voltages that were really reached, so that the nominal residual
      // does not pass for an effect of the displacement.
      if (!guess) group.voltages = await product(result.solution, width);
      charges.push(result.solution);
      iterations = Math.max(iterations, result.iterations);
    }
    return { capacitance: this.capacitanceOf(charges), charges, iterations };
  }

  private async preconditionerFor(operator: Operator, product: LinearMap): Promise<Preconditioner> {
    const { base, spectral } = this.preconditioning;
    this.base ??= base === 'local' ? localInverse(operator) : diagonalInverse(operator);
    if (!spectral) return this.base;
    if (!this.modes || spectral === 'rebuilt')
      this.modes = await leadingModes(product, this.base, this.panels.length);
    if (!this.spectral || spectral !== 'reused')
      this.spectral = await deflated(product, this.base, this.modes);
    return this.spectral;
  }

  private capacitanceOf(charges: Float64Array[]): CapacitanceMatrix {
    const sums = Array.from({ length: this.conductors }, () => new Array<number>(this.conductors).fill(0));
    this.multipole.tree.order.forEach((index, row) => {
      const { conductor, outer } = this.panels[index];
      if (conductor < 0) return;
      // The unknowns include the dielectric's bound charge; the free charge is `outer` times as much.
      this.groups.forEach(({ first, width }, group) => {
        for (let lane = 0; lane < width; lane++)
          sums[conductor][first + lane] += outer * charges[group][row * width + lane];
      });
    });
    const farads = FOUR_PI_EPSILON * this.multipole.unit;
    // Collocation is only nearly symmetric.
    return sums.map((row, i) => row.map((sum, j) => (farads * (sum + sums[j][i])) / 2));
  }
}
