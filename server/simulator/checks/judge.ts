// Plain ngspice as the judge: a new process, the user's own circuit and commands, and only the draws pinned.
import { NOMINAL, type Deviations } from '../../netlist/values/value';
import { cacheFile, readCache, writeCache } from '../../system/cache';
import { outputOf, readingsOf, type Bench } from '../bench';
import { render, type Deck } from '../decks/lines';
import { untouchedDeck } from '../decks/written';
import { metricSteps, quantitySteps } from './digits';
import type { Outcome } from '../engines/pool';
import { ranToItsEnd } from '../scripts/readings';
import { Sampler, type Manner } from '../sampler';
import type { Script } from '../scripts/script';
import { sampleDeck, texts } from '../workloads';

/** What plain ngspice makes of one sample. */
export interface Judgement {
  /** By subject; NaN where it was not measured. */
  values: number[];
  /** By subject: what the last digit that ngspice gives stands for. */
  steps: number[];
  /** All that it printed, errors included. */
  output: string;
}

export interface NominalJudgement extends Judgement {
  deck: Deck;
  script: Script;
  seconds: number;
}

/** For a nominal run, before anything is known of how long it takes. */
export const NOMINAL_SECONDS = 3600;
/** Extra time for ngspice to read a whole PDK, which is taken to have so many characters or more. */
const [LIBRARY_SECONDS, LIBRARY_LENGTH] = [600, 100_000];
/** A run is kept if it took this long, and its circuit is so large that reading it was the cost. */
const WORTH_CACHING = { seconds: 0.25, lines: 5000 };

/** The netlist with no line changed. */
export async function judgeNominal(
  bench: Bench,
  librarySeconds = LIBRARY_SECONDS,
): Promise<NominalJudgement> {
  const { design, pool, info, options, hooks } = bench;
  const [deck, script] = [untouchedDeck(design), bench.script({ form: 'judge' })];
  const text = sampleDeck(render(deck, NOMINAL), script, true);
  const startup = design.testbench.startup.map(({ written }) => written);
  const readingSeconds = librarySeconds * Math.min(1, text.length / LIBRARY_LENGTH);
  const isKept = deck.length >= WORTH_CACHING.lines && !design.allowShell;
  const cache = isKept ? cacheFile('nominal', [info, text, startup]) : undefined;
  let run = cache ? readCache<{ output: Outcome; seconds: number }>(cache) : undefined;
  if (!run) {
    const started = performance.now();
    const [output] = await pool.runEach(
      [text],
      texts(true, (options.timeout ?? NOMINAL_SECONDS) + readingSeconds),
    );
    hooks.signal?.throwIfAborted();
    run = { output, seconds: (performance.now() - started) / 1000 };
    // Compiled models and data files can change with no change to the text.
    const readsOthers = /^(osdi|codemodel) /im.test(startup.join('\n')) || /\bfile *=/.test(text);
    if (cache && !readsOthers && run.seconds > WORTH_CACHING.seconds && ranToItsEnd(outputOf(output)))
      writeCache(cache, run);
  }
  return { ...judgementOf(bench, script, run.output, NOMINAL), deck, script, seconds: run.seconds };
}

/** None if the run is cancelled first. */
export async function judge(
  bench: Bench,
  samples: Deviations[],
  { centres, timeoutSeconds, afterAnalysis }: Pick<Manner, 'centres' | 'timeoutSeconds' | 'afterAnalysis'>,
): Promise<Judgement[]> {
  const sampler = new Sampler(bench, {
    form: 'judge',
    isFresh: true,
    alters: false,
    centres,
    timeoutSeconds,
    afterAnalysis,
  });
  const judgements: Judgement[] = [];
  await sampler.simulate(samples, (finished) => {
    for (const [i, outcome] of finished)
      judgements[i] = judgementOf(bench, sampler.script, outcome, samples[i]);
  });
  return bench.hooks.signal?.aborted ? [] : judgements;
}

/** Whether our value of a subject is plain ngspice's. */
export function isSameMeasurement(
  { values, output }: Judgement,
  subject: number,
  ours: number,
  tolerance: number,
): boolean {
  const theirs = values[subject];
  return Number.isNaN(ours)
    ? Number.isNaN(theirs) || mayBeStale(output)
    : Math.abs(ours - theirs) <= tolerance;
}

/** A `let` that fails leaves an older value in its vector, where we count the measurement as missing. */
export function mayBeStale(output: string): boolean {
  return /RHS .* invalid|Can't evaluate/.test(output);
}

function judgementOf({ metrics }: Bench, script: Script, outcome: Outcome, sample: Deviations): Judgement {
  const [readings, output] = [readingsOf(script, outcome), outputOf(outcome)];
  return {
    values: metrics.compute(readings, sample),
    steps: metricSteps(metrics, readings, quantitySteps(script, output), sample),
    output,
  };
}
