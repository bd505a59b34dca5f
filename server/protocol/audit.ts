/** The samples that were simulated again by a new ngspice, from the user's own circuit and commands with only the draws pinned. */
export interface Audit {
  /** Some were checked, and all of them agree. */
  agrees: boolean;
  /** What the run's own samples were simulated from: our flat circuit, or the netlist as written. */
  form: 'flat' | 'written';
  /** What they were spared, if anything. */
  shortcuts?: ('unneeded-analyses' | 'early-stop' | 'warm-start')[];
  samples: AuditedSample[];
}

export interface AuditedSample {
  /** The number that `replay` takes. */
  sample: number;
  role: 'failure' | 'near-pass' | 'extreme';
  /** One for each spec, or for a distribution's metric. Null is no measurement. */
  values: {
    name: string;
    sigmalens: number | null;
    ngspice: number | null;
    tolerance: number;
    agrees: boolean;
  }[];
}

/** Warnings after which no verdict is given, because the simulations themselves are in doubt. */
export const DISTRUST = ['audit-mismatch', 'not-audited', 'coarse-simulation'];

export function describeAudit({ agrees, samples }: Audit): string {
  if (samples.length === 0) return 'No sample was checked against plain ngspice.';
  const differing = samples.filter(({ values }) => values.some((value) => !value.agrees)).length;
  const checked = `${samples.length} ${samples.length === 1 ? 'sample' : 'samples'}`;
  return agrees
    ? `Plain ngspice gives the same values for ${checked}, simulated again from your own netlist.`
    : `Plain ngspice gives other values for ${differing} of ${checked}, simulated again from your own netlist.`;
}
