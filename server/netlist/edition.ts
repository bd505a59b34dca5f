/** What versions of ngspice read differently, where that changes the variables themselves. */
export interface Edition {
  /** `50a` is 50e-18, as from ngspice 40 on, and not 50. */
  hasAtto: boolean;
  /** `agauss` and `gauss` vary although their variation is negative, as in ngspice 39. */
  variesWhenNegative: boolean;
}

/** For reading a netlist before any ngspice has been asked. */
export const ASSUMED_EDITION: Edition = { hasAtto: true, variesWhenNegative: true };
