// What a run of the nominal point alone has to say beside its values.
import { basename } from 'node:path';
import type { Warning } from '../../protocol/estimate';
import type { Bench } from '../bench';
import { compareAtNominal } from './before-sampling';
import { mayBeStale, type NominalJudgement } from './judge';
import { Reasons } from './rejection';

export async function findingsAtNominal(bench: Bench, judged: NominalJudgement): Promise<Warning[]> {
  const difference = await differenceOfSampled(bench, judged);
  return [...(difference ? [difference] : []), ...whyUnmeasured(bench, judged)];
}

/** Samples read only the specs. To read a waveform as a number would void all that is computed from it. */
async function differenceOfSampled(bench: Bench, judged: NominalJudgement): Promise<Warning | undefined> {
  const { design, subjects } = bench;
  const hasSpecs = subjects.some(({ limits }) => limits.length > 0);
  const compared = <T>(all: T[]): T[] =>
    all.filter((_, i) => !Number.isNaN(judged.values[i]) && (!hasSpecs || subjects[i].limits.length > 0));
  if (compared(subjects).length === 0) return undefined;
  return compareAtNominal(bench.with(design, compared(subjects)), {
    ...judged,
    values: compared(judged.values),
    steps: compared(judged.steps),
  });
}

/** Each reason once. A waveform is no fault, unless a spec takes it for a number. */
function whyUnmeasured(bench: Bench, judged: NominalJudgement): Warning[] {
  if (!judged.values.some(Number.isNaN) && !mayBeStale(judged.output)) return [];
  const reasons = new Reasons(bench, judged);
  const warnings = new Map<string, Warning>();
  for (const [i, subject] of bench.subjects.entries()) {
    const reason = reasons.of(subject);
    // A value that was read may be left from before the line that failed.
    if (!Number.isNaN(judged.values[i]) && !reason.place) continue;
    const { text, place = subject.place, isWaveform } = reason;
    const line = `${basename(place.file)}:${place.line}`;
    if (warnings.has(line + text) || (isWaveform && subject.limits.length === 0)) continue;
    const message = `${line} gives no value for ${subject.expression}. ${text}`;
    warnings.set(line + text, { code: 'not-measured', message, place });
  }
  return [...warnings.values()];
}
