/** Far above real use; they turn a runaway netlist into a quick, clear refusal. */
export const LIMITS = {
  fileBytes: 256 * 2 ** 20,
  includeDepth: 50,
  /** Statements once all includes are in place. */
  statements: 5_000_000,
  subcircuitDepth: 100,
  /** Devices and subcircuit instances in the flat circuit. */
  instances: 1_000_000,
  /** Parameters and functions defined in terms of one another. */
  definitionDepth: 300,
  /** Terms in one value once its parameters and functions are written out. */
  expressionTerms: 200_000,
  variables: 50_000,
};
