// When two simulations of one sample count as the same, before there is a spread to judge by.
import { distanceToLimit } from '../../study/sample';
import type { Subject } from '../../study/measurements/specs';
import { isSameMeasurement, type Judgement } from './judge';
import { describeDifference } from './notices';

/** Off nominal, values must agree to this part of how far they moved. */
const OF_MOVEMENT = 0.02;

export function areSame(these: number[], those: number[], relative = 0): boolean {
  return these.every(
    (value, i) => Object.is(value, those[i]) || Math.abs(value - those[i]) <= relative * Math.abs(value),
  );
}

/** In a sentence, if ours are not plain ngspice's. `movements` are how far the subjects are off nominal. */
export function differenceAt(
  where: string,
  subjects: Subject[],
  judged: Judgement,
  ours: number[],
  movements?: number[],
): string | undefined {
  const { values, steps } = judged;
  const index = subjects.findIndex((subject, i) => {
    const allowed = tolerance(subject, values[i]) + steps[i] + OF_MOVEMENT * (movements?.[i] ?? 0);
    return !isSameMeasurement(judged, i, ours[i], allowed);
  });
  return index < 0
    ? undefined
    : describeDifference(where, subjects[index].expression, values[index], ours[index]);
}

/** Small beside both the value and its distance from failing. */
function tolerance(subject: Subject, value: number): number {
  const distance = distanceToLimit(subject, value);
  const size = Math.abs(value);
  return (
    1e-3 * Math.min(distance, size) + 1e-12 * size + (Number.isFinite(distance) ? 1e-6 * distance : 1e-12)
  );
}
