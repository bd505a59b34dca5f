// Our values for one point beside plain ngspice's.
import type { Deviations } from '../../netlist/values/value';
import type { AuditedSample } from '../../protocol/audit';
import { isSameMeasurement, type Judgement } from '../../simulator/checks/judge';
import { describeDifference } from '../../simulator/checks/notices';
import type { Dispute } from '../../simulator/simulator';
import type { Subject } from '../../study/measurements/specs';

export interface Comparison {
  judged: Judgement;
  values: AuditedSample['values'];
  /** If they differ. */
  dispute?: Dispute;
}

export interface Terms {
  /** To start a sentence with. */
  where: string;
  subjects: Subject[];
  /** By subject, beyond ngspice's last digit. */
  allowed: number[];
  /** Whether a difference in a subject is of no account. */
  isHarmless?: (subject: number, ours: number) => boolean;
}

export function compare(sample: Deviations, ours: number[], judged: Judgement, terms: Terms): Comparison {
  const { where, subjects, allowed, isHarmless } = terms;
  const tolerances = judged.values.map((value, s) =>
    Number((1.01 * (allowed[s] + judged.steps[s] + (1e-12 * Math.abs(value) || 0))).toPrecision(2)),
  );
  const agreesIn = (own: number[], s: number): boolean =>
    isSameMeasurement(judged, s, own[s], tolerances[s]) || (isHarmless?.(s, own[s]) ?? false);
  const values = subjects.map(({ name }, s) => ({
    name,
    sigmalens: orNull(ours[s]),
    ngspice: orNull(judged.values[s]),
    tolerance: tolerances[s],
    agrees: agreesIn(ours, s),
  }));
  const s = values.findIndex(({ agrees }) => !agrees);
  if (s < 0) return { judged, values };
  const difference = describeDifference(where, subjects[s].expression, judged.values[s], ours[s]);
  const agrees = (own: number[]): boolean => own.every((_, i) => agreesIn(own, i));
  return { judged, values, dispute: { sample, difference, agrees } };
}

function orNull(value: number): number | null {
  return Number.isNaN(value) ? null : value;
}
