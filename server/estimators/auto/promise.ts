// What the scouts promise: a region that gives no sign of itself, that up to three conditions bound, and that has the
// rate in question, is met at least 9 times in 10.
import { normalTail, sigmaOf } from '../../stats/normal';
import { sum } from '../../stats/summary';

const CONDITIONS = [1, 2, 3];
/** With so many expected, none comes about once in 20. That leaves room for a search that loses the one that came. */
const MEETINGS = 3;

/** The least chance that a sample at `sigma` lies in such a region. */
export function chanceOfMeeting(rate: number, sigma: number): number {
  return Math.min(...CONDITIONS.map((count) => normalTail(sigmaOf(rate ** (1 / count)) / sigma) ** count));
}

/** How many more scouts at `sigma` keep the promise, after those that have `flown` at their own. */
export function scoutsOwed(rate: number, sigma: number, flown: number[] = []): number {
  const met = sum(flown.map((own) => chanceOfMeeting(rate, own)));
  return Math.max(0, Math.ceil((MEETINGS - met) / chanceOfMeeting(rate, sigma)));
}
