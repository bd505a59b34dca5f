import { printProbe, type Probe } from '../netlist/values/expression';
import {
  evaluate,
  leavesOf,
  type Deferred,
  type Deviations,
  type Draw,
  type Value,
} from '../netlist/values/value';
import { deviationAt } from '../stats/deviation';
import { correlate } from './variation/correlation';
import type { Spec } from './measurements/specs';
import type { Study } from './study';

/** Something that the simulator is asked for: a measure, a scalar of `.control`, or a probe. */
export type Quantity = Deferred | Probe;

export function quantityName(quantity: Quantity): string {
  return quantity.kind === 'probe' ? printProbe(quantity) : quantity.name;
}

/** Maps a point of independent standard normals to the deviations of the circuit's draws. */
export function deviationsFor({ variables, correlations }: Study): (point: Float64Array) => Deviations {
  const deviationsAt = deviationsOfNormals(variables);
  return (point) => deviationsAt(correlate(point, correlations));
}

/** The same from the variables' underlying normals. */
export function deviationsOfNormals(variables: { draw: Draw }[]): (normals: ArrayLike<number>) => Deviations {
  const indices = new Map(variables.map(({ draw }, index) => [draw, index]));
  return (normals) => (draw) => {
    const index = indices.get(draw);
    return index === undefined ? 0 : deviationAt(draw, normals[index]);
  };
}

/** Computes expressions from the readings of one sample, which come in the order of `quantities`. */
export class Metrics {
  readonly quantities: Quantity[];
  private readonly indices = new Map<Quantity, number>();

  constructor(private readonly values: Value[]) {
    const leaves = values.flatMap(leavesOf).filter((leaf) => leaf.kind !== 'draw');
    this.quantities = [...new Map(leaves.map((leaf) => [quantityName(leaf), leaf])).values()];
    const names = this.quantities.map(quantityName);
    for (const leaf of leaves) this.indices.set(leaf, names.indexOf(quantityName(leaf)));
  }

  /** NaN where a reading is missing, even if `max` or a comparison would hide that. */
  compute(readings: Float64Array, deviations: Deviations): number[] {
    return this.values.map((value) => {
      let isComplete = true;
      const result = evaluate(value, deviations, (leaf) => {
        const reading = readings[this.indices.get(leaf)!];
        isComplete &&= !Number.isNaN(reading);
        return reading;
      });
      return isComplete && Number.isFinite(result) ? result : NaN;
    });
  }
}

/** How far a value is from the nearest limit, on whichever side; Infinity without a limit. */
export function distanceToLimit({ limits }: Pick<Spec, 'limits'>, value: number): number {
  return Math.min(...limits.map(({ bound }) => Math.abs(evaluate(bound) - value)));
}

/** One margin for each limit of each spec: negative fails, and -Infinity is a missing measurement. */
export function marginsOf(
  specs: Pick<Spec, 'limits'>[],
  values: number[],
  deviations: Deviations,
): Float64Array {
  const margins = specs.flatMap(({ limits }, index) =>
    limits.map(({ side, bound, inclusive }) => {
      const margin = (side === 'below' ? 1 : -1) * (values[index] - evaluate(bound, deviations));
      if (Number.isNaN(margin)) return -Infinity;
      return margin === 0 && inclusive ? -Number.MIN_VALUE : margin;
    }),
  );
  return Float64Array.from(margins);
}
