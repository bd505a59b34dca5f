// Subset simulation (Sun and Li, ICCAD 2014). A rare failure is reached through nested events, each
// about a tenth as likely as the one before; modified Metropolis chains sample within each. The rate
// is the product of the levels' fractions (eq. 23), and its interval follows eq. 32, 42, 52 and 54.
import type { Warning } from '../protocol/estimate';
import { formatCount } from '../protocol/format';
import { binomialInterval, logNormalInterval } from '../stats/intervals';
import { normalTail, sigmaOf } from '../stats/normal';
import { clamp, effectiveCount, quantile, sum } from '../stats/summary';
import { Chains, type State } from './chains';
import { familySizes, LEVEL_FRACTION, logError, measureLevel, nextThreshold, type Level } from './levels';
import { monteCarlo } from './mc';
import { missedRegions } from './missed-regions';
import { bound, fails, meetsTarget, type Finding, type Sample, type Steps, type Task } from './problem';
import { samplesThatFit, SampleStore } from './sample-store';
import { scoreFrom, type Score } from './score';
import { amended } from './steps';

const LEAST_LEVEL = 100;
const SCOUTS = 300;
/** From this rate up, plain Monte Carlo is cheaper than any chain. */
const COMMON_RATE = 0.02;
/** The search for a failure stops at this probability, far below any rate that matters. */
const DEEPEST = 1e-14;
/** What a level adds to the relative variance, times its size, on typical problems. */
const LEVEL_VARIANCE = { independent: 9, chained: 85 };

/** The method on its own. Chains follow the margin, so before it claims its target, scouts look for what they passed by. */
export function* checkedSubsetSimulation(task: Task): Steps<Finding> {
  return yield* amended(yield* subsetSimulation(task), (finding) => scouted(task, finding));
}

function* scouted(task: Task, finding: Finding): Steps<Finding> {
  const { probability } = finding;
  const doubts = [...finding.doubts];
  if (meetsTarget(finding, task) && probability < COMMON_RATE / 2) {
    const scouts = yield task.random.points(
      Math.min(SCOUTS, task.remaining),
      task.dimension,
      0.7 * sigmaOf(probability),
    );
    doubts.push(...missedRegions(scouts.filter(fails), finding.samples.filter(fails), probability));
  }
  return { ...finding, doubts };
}

export function* subsetSimulation(task: Task): Steps<Finding> {
  const scout = yield task.random.points(
    Math.min(task.remaining, clamp(Math.floor(task.remaining / 16), LEAST_LEVEL, 400)),
    task.dimension,
  );
  if (scout.filter(fails).length >= COMMON_RATE * scout.length || task.remaining === 0) {
    return yield* monteCarlo(task, scout);
  }
  return yield* descendUntilPrecise(task, scoreFrom(scout), [], scout);
}

function* descendUntilPrecise(
  task: Task,
  score: Score,
  descents: Descent[],
  drawn: Sample[],
): Steps<Finding> {
  for (let start = drawn; ; start = []) {
    const descent = new Descent(task, score, descents.length > 0 ? pool(descents) : undefined);
    descents.push(descent);
    yield* descent.run(start, () => pool(descents));
    const finding = pool(descents);
    const isWorthAnother = task.remaining >= (descent.levels.length + 1) * 3 * LEAST_LEVEL;
    if (finding.relativeError === null) return finding;
    if (meetsTarget(finding, task) || !isWorthAnother)
      return { ...finding, goOn: () => descendUntilPrecise(task, score, descents, []) };
  }
}

/** One pass from the whole distribution down to the failure. */
class Descent {
  readonly levels: Level[] = [];
  readonly store: SampleStore;
  cost = 0;
  /** The states of the level being sampled, chain by chain. */
  private chains: State[][] = [];
  private founders = Infinity;
  /** By the independent samples of the first level. */
  atMost = 1;
  private readonly doubts: Warning[] = [];

  constructor(
    private readonly task: Task,
    private readonly score: Score,
    /** What earlier passes found. */
    private readonly earlier?: Finding,
  ) {
    this.store = new SampleStore(task.dimension);
  }

  *run(drawn: Sample[], soFar: () => Finding): Steps<void> {
    const { task } = this;
    const budget = task.remaining + drawn.length;
    const sampler = new Chains(task, this.score);
    const report = (): void => {
      this.cost = budget - task.remaining;
      task.report(`Level ${this.levels.length + 1}`, soFar);
    };
    this.chains = drawn.map((sample) => [sampler.start(sample)]);
    let size = this.levelSize() + drawn.length / 8;

    for (;;) {
      // Equal scores can hide what lies beyond them, so a level that shows no way down grows until one does.
      let threshold: number | undefined;
      for (; threshold === undefined && task.remaining > 0; size *= 1.5) {
        yield* this.levels.length === 0
          ? sampler.addIndependent(this.chains, size, report)
          : sampler.extend(this.chains, size, report);
        threshold = nextThreshold(this.chains.flat());
        if (size > samplesThatFit(task.dimension) * 4) break;
      }
      const isLast =
        threshold === undefined || threshold < 0 || task.remaining < LEAST_LEVEL || this.reached < DEEPEST;
      if (isLast) break;
      this.descendTo(threshold!);
      size = this.levelSize();
      if (sampler.acceptance < 0.05) this.doubts.push(STUCK_CHAINS);
      sampler.retune();
    }
    this.cost = budget - task.remaining;
  }

  finding(): Finding {
    const states = this.chains.flat();
    const failing = states.filter(fails);
    const samples = [
      ...this.store.weighted(),
      ...states.map((state) => ({ ...state, weight: this.reached / states.length })),
    ];
    if (failing.length === 0) {
      // A chain's states are far from independent, so each chain counts as one trial.
      const [, reachedAtMost] = logNormalInterval(this.reached, logError(this.levels));
      const deepest = { probability: this.reached, relativeError: logError(this.levels) };
      const ofLevel = reachedAtMost * binomialInterval(0, this.chains.length)[1];
      // A last level of few chains can say less than the independent samples of the first.
      const ofFirst = this.levels.length > 0 ? binomialInterval(0, this.founders)[1] : 1;
      return { ...bound(Math.min(ofLevel, ofFirst), '', samples), deepest };
    }
    const levels = [...this.levels, measureLevel(this.chains, fails, 0)];
    const probability = this.reached * levels.at(-1)!.fraction;
    // The paper's bound takes levels two apart as independent. Where few first-level samples have all
    // the failing descendants, that is untrue, and the spread among their families is the larger error.
    const families = effectiveCount(familySizes(failing));
    const relativeError = Math.max(
      logError(levels),
      Math.sqrt(Math.max(0, 1 / families - 1 / this.founders)),
    );
    const doubts = families < 2 && levels.length > 1 ? [FEW_FAMILIES] : this.doubts.slice(0, 1);
    return {
      probability,
      interval: logNormalInterval(probability, relativeError),
      relativeError,
      doubts,
      summary: '',
      samples,
    };
  }

  /** The probability of the event that the current level samples. */
  private get reached(): number {
    return this.levels.reduce((product, { fraction }) => product * fraction, 1);
  }

  private descendTo(threshold: number): void {
    const isInside = (state: State): boolean => state.score <= threshold;
    const states = this.chains.flat();
    if (this.levels.length === 0)
      [this.founders, this.atMost] = [
        states.length,
        binomialInterval(states.filter(fails).length, states.length)[1],
      ];
    for (const state of states) if (!isInside(state)) this.store.add(state, this.reached / states.length);
    this.levels.push(measureLevel(this.chains, isInside, threshold));
    this.chains = states.filter(isInside).map((seed) => [{ ...seed, ceiling: threshold }]);
  }

  /** Enough for the error target, but so that the levels still to come fit into the budget. */
  private levelSize(): number {
    const { task, earlier } = this;
    const levelsLeft = Math.max(1, Math.log(this.predictedRate() / this.reached) / Math.log(LEVEL_FRACTION));
    const precisionNeeded = task.relError ** -2 - (earlier?.relativeError ?? Infinity) ** -2;
    const chainedLevels = this.levels.length + levelsLeft - 1;
    const wanted = (LEVEL_VARIANCE.independent + LEVEL_VARIANCE.chained * chainedLevels) * precisionNeeded;
    const affordable =
      task.remaining / ((1 - LEVEL_FRACTION) * (levelsLeft < 1.3 ? levelsLeft : levelsLeft + 0.5));
    return Math.max(LEAST_LEVEL, Math.min(wanted, affordable, samplesThatFit(task.dimension)));
  }

  /** Extends the fall of the score so far, on a scale of sigmas. It only sizes the levels. */
  private predictedRate(): number {
    if (this.earlier) return this.earlier.probability;
    const scores = this.chains.flat().map(({ score }) => score);
    const last = this.levels.at(-1);
    const [near, far] = last
      ? [
          { score: this.levels.at(-2)?.threshold ?? 1, rate: Math.min(0.5, this.reached / last.fraction) },
          { score: last.threshold, rate: this.reached },
        ]
      : [0.5, LEVEL_FRACTION].map((rate) => ({ score: quantile(scores, rate), rate }));
    const sigmasPerScore = (sigmaOf(far.rate) - sigmaOf(near.rate)) / (near.score - far.score);
    const rate = normalTail(sigmaOf(far.rate) + far.score * sigmasPerScore);
    return clamp(Number.isNaN(rate) ? 0 : rate, Math.min(1e-9, this.reached * 1e-3), this.reached);
  }
}

/** Averages independent passes by their cost. One that was cut short above the failure says little. */
function pool(descents: Descent[]): Finding {
  const all = descents.map((descent) => ({ descent, ...descent.finding() }));
  const complete = all.filter(({ relativeError }) => relativeError !== null);
  const levels = (complete[0] ?? all[0]).descent.levels.length + 1;
  const [{ atMost }] = descents;
  const passes = complete.length > 1 ? `, in ${complete.length} passes` : '';
  const summary = `Subset simulation went through ${formatCount(levels)} level${levels > 1 ? 's' : ''}${passes}`;
  if (complete.length === 0)
    return {
      ...bound(all[0].probability, `${summary} and met no failure.`),
      samples: all[0].samples,
      deepest: all[0].deepest,
      atMost,
    };

  const cost = sum(complete.map(({ descent }) => descent.cost));
  const shares = complete.map(({ descent }) => descent.cost / cost);
  const probability = sum(complete.map((pass, i) => shares[i] * pass.probability));
  const relativeError = Math.hypot(...complete.map((pass, i) => shares[i] * pass.relativeError!));
  const store = new SampleStore(all[0].samples[0].point.length);
  complete.forEach(({ samples }, i) =>
    samples.forEach((sample) => store.add(sample, sample.weight * shares[i])),
  );
  const { doubts } = complete[shares.indexOf(Math.max(...shares))];
  const interval = logNormalInterval(probability, relativeError);
  return {
    probability,
    interval,
    relativeError,
    doubts,
    summary: `${summary}.`,
    samples: store.weighted(),
    atMost,
  };
}

const STUCK_CHAINS: Warning = {
  code: 'stuck-chains',
  message:
    'The Markov chains hardly moved, so the interval may be too narrow. Compare with another seed or method.',
};

const FEW_FAMILIES: Warning = {
  code: 'stuck-chains',
  message:
    'Nearly all failures descend from one sample, so other ways to fail may have been missed. Allow more simulations.',
};
