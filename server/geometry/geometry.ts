import type { Diagnostic, Place } from '../protocol/diagnostic';

/** Conductors and dielectric interfaces as flat panels. */
export interface Geometry {
  file: string;
  /** Every file that it depends on. */
  files: string[];
  conductors: string[];
  panels: Panel[];
  variables: GeometryVariable[];
  diagnostics: Diagnostic[];
}

export interface Panel {
  /** Three or four corners in order around it, as x, y and z in metres. */
  corners: number[];
  /** An index into the conductors, or -1 on a dielectric interface. */
  conductor: number;
  /** The relative permittivity around a conductor, or on the side of an interface that the right-hand normal points to. */
  outer: number;
  /** On the other side of an interface. */
  inner: number;
  place: Place;
}

export interface GeometryVariable {
  name: string;
  distribution: 'normal' | 'uniform' | 'lognormal';
  nominal: number;
  /** The standard deviation; for `lognormal`, that of the logarithm. */
  sigma: number;
  /** The `sigma=` or `tol=` that a unit deviation stands for. */
  width: number;
  place: Place;
  /** More than one where the draw is shared. */
  moves: Move[];
}

export interface Move {
  conductor: number;
  axis: number;
  /** The conductor's extent along the axis, for a stretch about its centre; absent for a shift. */
  extent?: number;
  width: number;
}

export const GEOMETRY_FILE = /\.(qui|lst)$/i;
