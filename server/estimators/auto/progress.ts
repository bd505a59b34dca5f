// The stages that add to what a run knows, and keep the failures that they see.
import type { Finding, Steps, Task } from '../problem';
import { watched } from '../steps';
import { BLANK, type Chart } from './chart';
import type { Measurement } from './sampling/measure';
import type { SearchTask } from './search/noise';
import { survey, type Brief, type Ending } from './survey/survey';
import { pursue, unexplained, withWitnesses, type Witness } from './witnesses';

/** The part of the budget that the survey may take. A verdict needs few samples after it. */
const SURVEY_SHARE = { forError: 0.75, forVerdict: 0.85 };

/** What the stages so far have shown. */
export interface Progress {
  chart: Chart;
  witnesses: Witness[];
  /** Undefined if the budget cut the survey short. */
  ending?: Ending;
  pursuits: number;
}

export const START: Progress = { chart: BLANK, witnesses: [], pursuits: 0 };

export function allowanceOf({ verdict, remaining }: Task): number {
  return Math.floor(SURVEY_SHARE[verdict ? 'forVerdict' : 'forError'] * remaining);
}

export function* explore(task: SearchTask, progress: Progress, brief: Partial<Brief> = {}): Steps<Progress> {
  let { witnesses } = progress;
  const steps = survey(task, progress.chart, {
    leads: [],
    suspects: [],
    mayEndEarly: true,
    allowance: allowanceOf(task),
    ...brief,
  });
  const { chart, result } = yield* watched(
    steps,
    (samples) => (witnesses = withWitnesses(witnesses, samples)),
  );
  return { ...progress, chart, witnesses, ending: result };
}

/** Nothing, if every witness is explained. */
export function* pursued(
  task: SearchTask,
  progress: Progress,
  tolerated: number,
  measurement?: Measurement,
): Steps<Progress | undefined> {
  const strays = unexplained(progress.witnesses, progress.chart, tolerated, measurement?.tally);
  if (strays.length === 0) return undefined;
  const { chart } = yield* pursue(task, progress.chart, strays);
  return { ...progress, chart, pursuits: progress.pursuits + 1 };
}

/** A failure that vouches for less changes neither the rate nor a Pass. */
export function toleratedBy({ relError, verdict }: Task, { probability, interval }: Finding): number {
  return Math.max(relError * probability, relError * ((verdict?.passBelow ?? 0) - interval[1]));
}
