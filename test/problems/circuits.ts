export interface ExampleCircuit {
  /** Relative to the repository. */
  file: string;
  variables: number;
  probability: number;
  /** The reference's own relative standard error. */
  error: number;
}

/**
 * Rates from test/bench/reference.ts, with the options beside each.
 * A change to a netlist or to the model card needs a new one.
 */
export const EXAMPLE_CIRCUITS: ExampleCircuit[] = [
  { file: 'examples/sram-read.cir', variables: 54, probability: 9.69e-7, error: 0.046 },
  { file: 'examples/sram-noise-margin.cir', variables: 6, probability: 1.72e-5, error: 0.044 }, // --starts 2
  { file: 'examples/sram-column.cir', variables: 384, probability: 8.42e-6, error: 0.017 }, // --samples 24000 --seed 2
  { file: 'examples/sense-amplifier.cir', variables: 63, probability: 3.83e-6, error: 0.045 },
  { file: 'examples/delay-chain.cir', variables: 108, probability: 1.23e-6, error: 0.045 }, // --samples 3000
  { file: 'examples/flip-flop.cir', variables: 200, probability: 5.39e-7, error: 0.05 }, // --samples 3500
  { file: 'examples/charge-pump.cir', variables: 81, probability: 1.68e-5, error: 0.049 }, // --samples 2000
  { file: 'examples/gate-path.cir', variables: 48, probability: 3.78e-6, error: 0.047 }, // --starts 2
  { file: 'examples/opamp.cir', variables: 90, probability: 1.53e-5, error: 0.044 },
  { file: 'examples/bit-line.cir', variables: 5, probability: 1.46e-6, error: 0.046 },
];

/** Kinds that are hard to estimate. Their rates are closed forms, convolutions or unions of half-spaces. */
export const HARD_CIRCUITS: ExampleCircuit[] = [
  { file: 'test/cases/hard/channel_spread.cir', variables: 12, probability: 7.39e-6, error: 0.005 },
  { file: 'test/cases/hard/ladder_inl20.cir', variables: 20, probability: 4.89e-6, error: 0.005 },
  { file: 'test/cases/hard/ladder_inl48.cir', variables: 48, probability: 3.42e-6, error: 0.005 },
  { file: 'test/cases/hard/leakage.cir', variables: 48, probability: 2.24e-6, error: 0.005 },
  { file: 'test/cases/hard/redundant.cir', variables: 48, probability: 7.01e-7, error: 0.005 },
  { file: 'test/cases/hard/staircase.cir', variables: 24, probability: 3.04e-7, error: 0.005 },
  { file: 'test/cases/hard/trimmed.cir', variables: 16, probability: 1.35e-6, error: 0.005 },
  { file: 'test/cases/hard/start_up.cir', variables: 32, probability: 2.39e-5, error: 0.005 },
  { file: 'test/cases/hard/corrected_word.cir', variables: 22, probability: 2.68e-6, error: 0.005 },
  { file: 'test/cases/hard/slow_decision.cir', variables: 8, probability: 7.27e-6, error: 0.005 },
  { file: 'test/cases/hard/distortion.cir', variables: 48, probability: 2.09e-6, error: 0.005 },
];

/** Cases with rates computed without SigmaLens. They stand beside the checkout, where they are available. */
export const REFERENCE_CIRCUITS: ExampleCircuit[] = [
  { file: '../shared/cases/divider.cir', variables: 2, probability: 1.5433e-6, error: 0 },
  { file: '../shared/cases/sram_read.cir', variables: 6, probability: 1.96e-7, error: 0.017 },
  { file: '../shared/cases/sram_column.cir', variables: 384, probability: 4.7e-8, error: 0.035 },
];

/** Its delay is 0.693 RC and half the edge, so it fails at 4.5 sigma. Steps of a tenth of RC make that far less. */
export const COARSE_RC = `v1 in 0 pulse(0 1 0 1n 1n 1 2)
r1 in out 1k
c1 out 0 1n
.tran 100n 5u ; the edge
.meas tran delay when v(out)=0.5
*@vary r1 normal sigma=0.05%
*@fail slow: delay > 695.207n max=0.1`;
