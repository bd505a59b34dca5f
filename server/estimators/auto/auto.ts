// The default method. It charts the ways to fail, then samples a mixture around them. Searches only steer: the estimate
// is an average over real simulations from one fixed mixture, and it must explain every failure that the run has seen.
// Where that picture does not fit the circuit, it hands over to a method that needs no such picture.
import { monteCarlo } from '../mc';
import { fails, taskWith, type Finding, type Sample, type Steps, type Task } from '../problem';
import { within } from '../steps';
import { BLANK, isBlank } from './chart';
import { passClearly } from './clear-pass';
import { conclude } from './conclusion';
import { checked, handOver, handOverChecked, searchByLevels } from './hand-over';
import { allowanceOf, explore, pursued, START, toleratedBy, type Progress } from './progress';
import { isOnStrayTeeth, measure } from './sampling/measure';
import { LEAST_FOR_SUBSET } from './sampling/sampling';
import type { Lead } from './search/deceit';
import { measureNoise, type SearchTask } from './search/noise';
import { revised } from './survey/atlas';
import { findLeads } from './survey/leads';
import type { Suspect } from './survey/scouts';
import { StackUpSearch } from './survey/stack-up-search';
import { isNearlyComplete } from './survey/survey';
import { boundByTightening } from './tightening';
import { unexplained, withWitnesses } from './witnesses';

const FIRST_LOOK = { samples: 16, common: 3 };
/** A circuit in which no failure is found is shown to stay below this rate, if it can be. */
const NEGLIGIBLE_RATE = 1e-10;
/** A bound by tighter limits seldom takes more than the first, and levels would be cheaper than the second. */
const TIGHTENING = { usual: 1000, mostSamples: 2500 };

export function* auto(plainTask: Task): Steps<Finding> {
  if (fails(plainTask.nominal)) return yield* handOver(plainTask, 'The circuit fails at nominal');
  const first = yield plainTask.random.points(
    Math.min(FIRST_LOOK.samples, plainTask.remaining),
    plainTask.dimension,
  );
  if (first.filter(fails).length >= FIRST_LOOK.common || plainTask.remaining < FIRST_LOOK.samples)
    return yield* monteCarlo(plainTask, first);
  const start = yield* within(allowanceOf(plainTask), lookAround(plainTask, first));
  if (!start) return yield* searchByLevels(plainTask, first);

  const { task, leads } = start;
  let progress: Progress = { ...START, witnesses: withWitnesses([], first, 1 / first.length) };
  let suspects: Suspect[] = [];
  if (task.verdict && !first.some(fails)) {
    const { passBelow } = task.verdict;
    const look = (yield* within(task.remaining, passClearly(task, leads, passBelow))) ?? {};
    suspects = look.suspects ?? [];
    const passed =
      look.finding ?? (look.corners ? undefined : yield* bounded(task, leads, passBelow, suspects));
    if (passed) return passed;
    progress = { ...progress, chart: { ...BLANK, regions: look.corners ?? [] } };
  }
  progress = yield* explore(task, progress, { leads, suspects });
  if (progress.ending === 'diffuse') {
    const { chart, result } = yield* revised(task, progress.chart, task.remaining, (atlas) =>
      new StackUpSearch(atlas).tryAll(),
    );
    if (!result)
      return yield* handOverChecked(task, progress, 'Failures come from too many directions to list');
    progress = yield* explore(task, { ...progress, chart });
  }
  if (progress.chart.isTrendless)
    return yield* handOverChecked(task, progress, 'The margin is jagged, and shows no trend');
  if (isBlank(progress.chart, task)) progress = (yield* pursued(task, progress, NEGLIGIBLE_RATE)) ?? progress;
  if (isBlank(progress.chart, task))
    return yield* checked(
      progress,
      (yield* bounded(task, leads, NEGLIGIBLE_RATE)) ?? (yield* searchByLevels(task, first)),
    );
  if (!progress.ending && !isNearlyComplete(progress.chart) && task.remaining >= LEAST_FOR_SUBSET)
    return yield* handOverChecked(task, progress, 'There were too many ways to fail to list');
  return yield* conclude(task, progress);
}

function* lookAround(plainTask: Task, plain: Sample[]): Steps<{ task: SearchTask; leads: Lead[] }> {
  const task = taskWith(plainTask, { noise: yield* measureNoise(plainTask, plain) });
  return { task, leads: yield* findLeads(task, plain) };
}

/** Tighter limits may never give a rate, and then the other half of the budget must give the bound. */
function bounded(
  task: SearchTask,
  leads: Lead[],
  rate: number,
  suspects: Suspect[] = [],
): Steps<Finding | undefined> {
  function* estimate(tightened: SearchTask, movedLeads: Lead[]): Steps<Finding | undefined> {
    const { chart, ending, witnesses } = yield* explore(tightened, START, { leads: movedLeads, suspects });
    if (ending !== 'complete' || chart.isTrendless || isBlank(chart, tightened)) return undefined;
    const own = yield* within(Math.min(task.remaining, TIGHTENING.mostSamples), measure(tightened, chart));
    return own &&
      !isOnStrayTeeth(own) &&
      unexplained(witnesses, own.chart, toleratedBy(tightened, own.finding), own.tally).length === 0
      ? own.finding
      : undefined;
  }
  return within(
    Math.max(task.remaining / 2, Math.min(task.remaining, TIGHTENING.usual)),
    boundByTightening(task, leads, rate, estimate),
  );
}
