export interface ExampleCircuit {
  /** Relative to the repository. */
  file: string;
  variables: number;
  probability: number;
  /** The reference's own relative standard error. */
  error: number;
}

/** Rates from test/bench/reference.ts. A change to a netlist or to the model card needs a new one. */
export const EXAMPLE_CIRCUITS: ExampleCircuit[] = [
  { file: 'examples/delay-chain.cir', variables: 108, probability: 1.23e-6, error: 0.045 },
];
