/** The samples that were simulated again by a new ngspice, from the user's own circuit and commands with only the draws pinned. */
export interface Audit {
  /** Some were checked, and all of them agree. */
  agrees: boolean;
  /** What the run's own samples were simulated from: our flat circuit, or the netlist as written. */
  form: 'flat' | 'written';
  /** What they were spared, if anything. */
  shortcuts?: ('unneeded-analyses' | 'early-stop' | 'warm-start')[];
  samples: AuditedSample[];
  /** Points far out in every variable, which no value of ours chose. Absent in a distribution, and in older runs. */
  challenges?: Pick<AuditedSample, 'values'>[];
  /** How many variables and settings were read back from the circuit that ngspice measured. Absent in older runs. */
  arrived?: number;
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

export function describeAudit({ agrees, samples, challenges = [], arrived }: Audit): string {
  if (samples.length + challenges.length === 0) return 'No sample was checked against plain ngspice.';
  const differing = [...samples, ...challenges].filter(({ values }) =>
    values.some((value) => !value.agrees),
  ).length;
  const far = challenges.length > 0 ? ` and ${challenges.length} points far out` : '';
  const checked = `${samples.length} ${samples.length === 1 ? 'sample' : 'samples'}${far}, simulated again from your own netlist.`;
  const shown = arrived
    ? ` It holds ${arrived} ${arrived === 1 ? 'variable or setting' : 'variables and settings'} as asked.`
    : '';
  return agrees
    ? `Plain ngspice gives the same values for ${checked}${shown}`
    : `Plain ngspice gives other values for ${differing} of ${checked}`;
}
