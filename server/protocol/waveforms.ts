/** A failing sample beside the nominal circuit. */
export interface Waveforms {
  /** The number that `replay` takes. */
  sample: number;
  sweeps: Sweep[];
  /** At an operating point: the nodes and the devices' currents that moved most. */
  moved: Moved[];
}

/** One analysis. Its traces are thinned, with their corners kept. */
export interface Sweep {
  analysis: 'tran' | 'ac' | 'dc';
  axis: { name: string; unit: string };
  /** The spec reads it, or the netlist plots it. An AC signal is there twice, in dB and in degrees. */
  signals: { name: string; unit: string; role?: 'read' | 'plotted' }[];
  nominal: Traces;
  failing: Traces;
}

export interface Traces {
  x: number[];
  /** By signal; empty if ngspice did not have it. */
  y: number[][];
  /** The measures that the spec depends on and that succeeded, each with where on the axis it was taken. */
  marks: { name: string; value: number; unit?: string; at: number[] }[];
}

export interface Moved {
  name: string;
  unit: 'V' | 'A';
  nominal: number;
  failing: number;
}
