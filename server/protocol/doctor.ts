import type { SimulatorInfo } from './estimate';

/** The JSON of `sigmalens doctor`. */
export interface Checkup {
  format: 1;
  kind: 'doctor';
  sigmalens: string;
  node: string;
  system: string;
  /** Absent if no ngspice could be run. */
  simulator?: SimulatorInfo & { executable?: string; drive: 'live' | 'batch' };
  /** The `.spiceinit` that applies. */
  spiceinit?: string;
  /** `works` is false where the thing is missing or broken; only the first finding is needed for a run. */
  findings: { name: string; works: boolean; detail: string }[];
}

/** As plain lines, to paste into a bug report. */
export function describeCheckup({
  sigmalens,
  node,
  system,
  simulator,
  spiceinit,
  findings,
}: Checkup): string[] {
  const drive =
    simulator?.drive === 'live' ? 'as a long-lived worker' : '"ngspice -b" for each sample, which is slower';
  const facts = [
    ['SigmaLens', `${sigmalens} on Node ${node}, ${system}`],
    [
      'ngspice',
      simulator ? [simulator.version, simulator.kind, simulator.executable ?? []].flat().join(', ') : 'none',
    ],
    ...(simulator ? [['Driven', drive]] : []),
    ['.spiceinit', spiceinit ?? 'none'],
  ];
  const width = Math.max(...findings.map(({ name }) => name.length));
  return [
    ...facts.map(([name, fact]) => `${`${name}:`.padEnd(12)}${fact}`),
    '',
    ...findings.map(({ name, works, detail }) =>
      `${works ? 'yes' : 'no '}  ${name.padEnd(width)}  ${detail}`.trimEnd(),
    ),
  ];
}
