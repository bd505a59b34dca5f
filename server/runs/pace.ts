// How many simulations a run is likely to take, and how long. A budget is a ceiling, and most runs end far below it.
import type { Outcome } from '../estimators/loop';
import { SPARE_WIDTH } from '../estimators/problem';
import type { Progress } from '../protocol/run';
import { Z95 } from '../stats/normal';
import { clamp } from '../stats/summary';
import { thresholdsOf } from '../study/measurements/specs';
import type { Plan } from './prepare';

/** From the benchmarks: what `auto` takes before it has a rate to go by, and what guidance adds. */
const USUAL = { estimate: 370, forEachVariable: 1.5, guidance: 400, guidanceOfVerdict: 200, forEachSize: 40 };
/** Of the error asked for: a verdict that needs less is given up, and one that needs more comes with the first samples. */
const VERDICT_ERROR = { least: 0.2, most: 3.5 };
/** A run that has outlived what was expected is taken to have this part still to go. */
const STILL_TO_GO = 0.1;
/** Start-up says nothing of the pace, and nor does a moment. */
const PACE = { afterSimulations: 10, overSeconds: 1 };

export function usualEstimate({ study }: Plan): number {
  return USUAL.estimate + USUAL.forEachVariable * study.variables.length;
}

export function usualSizing(plan: Plan, goals: number): number {
  return goals * (usualEstimate(plan) + USUAL.forEachSize * plan.study.tunes.length);
}

export function usualGuidance({ options }: Plan): number {
  if (options.guidance === false) return 0;
  return options.until === 'verdict' ? USUAL.guidanceOfVerdict : USUAL.guidance;
}

/** The error falls with the root of the samples, which began at `first`. Guidance is not counted. */
export function expectedEstimate(plan: Plan, soFar: Outcome, simulations: number, first: number): number {
  const { relError, until, method, maxSims } = plan.options;
  const { relativeError, probability } = soFar;
  if (relativeError === null)
    return method === 'mc' ? maxSims : Math.max(usualEstimate(plan), 1.5 * simulations);
  const max = until === 'verdict' ? thresholdsOf(plan.specs)?.passBelow : undefined;
  const decisive = max && Math.abs(Math.log(probability / max)) / (SPARE_WIDTH * Z95);
  const wanted =
    decisive === undefined
      ? relError
      : clamp(decisive, VERDICT_ERROR.least * relError, VERDICT_ERROR.most * relError);
  return first + (simulations - first) * Math.max(1, (relativeError / wanted) ** 2);
}

/** Keeps what is expected between what is done and the budget, and adds the time left. */
export function paced(tell: (progress: Progress) => void): (progress: Progress) => void {
  let start: { simulations: number; ms: number } | undefined;
  return (progress) => {
    const { simulations, maxSimulations } = progress;
    const least = Math.ceil((1 + STILL_TO_GO) * simulations);
    const expected = Math.min(
      maxSimulations,
      Math.max(least, Math.round(progress.expected ?? maxSimulations)),
    );
    const ms = performance.now();
    if (simulations >= PACE.afterSimulations) start ??= { simulations, ms };
    const [seconds, done] = start ? [(ms - start.ms) / 1000, simulations - start.simulations] : [0, 0];
    const secondsLeft =
      seconds > PACE.overSeconds && done > 0 ? (seconds / done) * (expected - simulations) : undefined;
    tell({ ...progress, expected, secondsLeft });
  };
}
