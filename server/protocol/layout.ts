/** A geometry, as much as a drawing needs of it. */
export interface Layout {
  conductors: string[];
  /** Of the box around it along x, y and z, in metres. */
  size: number[];
  /**
   * Each is a conductor's index, or -1 on a dielectric interface, and then x, y and z of each corner as
   * whole steps across the box. Empty if there are too many to draw.
   */
  panels: number[][];
}

/** Each axis has steps of its own, so that a long wire keeps its cross-section. */
export const LAYOUT_STEPS = 100_000;
