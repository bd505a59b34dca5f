// Sizing: search on worst-case distances, then prove the result with new estimates. What an estimate finds that the
// search did not know becomes new rays and a corrected target, and the search goes on.
import { fails, type Margins, type Sample, type Steps } from '../estimators/problem';
import type { SizingStatus } from '../protocol/sizing';
import { Random } from '../stats/random';
import { Designs, type Design } from './designs';
import { OBJECTIVE, trialOf, type Proof, type SizingProblem } from './problem';
import { Search } from './search';
import { overall } from './step';

/** A design on the way, with the rate that its rays predict for the goal that is furthest above its `max=`. */
export interface Waypoint {
  values: number[];
  objective: number;
  goal: number;
  probability: number;
}

export interface SizingOptions {
  seed: number;
  signal?: AbortSignal;
  onWaypoint?: (waypoint: Waypoint) => void;
}

export interface Sized<Evidence> {
  status: SizingStatus;
  /** Absent if no design could be simulated. */
  design?: Pick<Design, 'values' | 'objective'>;
  /** By goal: the estimates of that design, as far as they were made. */
  proofs: (Evidence | undefined)[];
  /** With `unmet`: the goals that stand in the way. */
  conflict: number[];
  /** The tuned values that changed no margin. */
  idle: number[];
}

const MOST_PROOFS = 8;
/** Simulations for one goal's estimate: what the search leaves for it, and the fewest to start with. */
const FOR_PROOF = { reserve: 350, least: 40, mostOfBudget: 0.5 };
/** A proven design is given up for another only if that gains this part of the objective, or these sigmas. */
const WORTH_A_PROOF = { objective: 0.015, sigmas: 0.05 };
/** Where the rate is the objective it is estimated to the error asked for, unless it is within this factor of `max=`. */
const NEAR_MAX = 3;

export function size<Evidence extends Proof>(
  problem: SizingProblem<Evidence>,
  options: SizingOptions,
): Promise<Sized<Evidence>> {
  return new Sizing(problem, options).run();
}

interface Proven<Evidence> {
  design: Design;
  proofs: (Evidence | undefined)[];
}

class Sizing<Evidence extends Proof> {
  private readonly designs: Designs;
  private readonly search: Search;
  /** The estimates' seeds, in a stream apart from the search's. */
  private readonly seeds: Random;
  private met?: Proven<Evidence>;
  private last?: Proven<Evidence>;
  private isOutOfBudget = false;

  constructor(
    private readonly problem: SizingProblem<Evidence>,
    private readonly options: SizingOptions,
  ) {
    this.designs = new Designs(problem, new Random(options.seed));
    this.seeds = new Random(~options.seed);
    this.search = new Search(this.designs, (design) => options.onWaypoint?.(this.waypointOf(design)));
  }

  async run(): Promise<Sized<Evidence>> {
    const { search, designs } = this;
    if (!(await this.drive(search.start(), 0))) return this.conclude();
    // Without a slope to follow, only an estimate can say where a goal fails.
    const blind = [...designs.targets.keys()].filter(
      (goal) => this.isAimedAt(goal) && designs.distanceOf(search.design, goal) === Infinity,
    );
    if (blind.length > 0 && search.isFeasible) await this.learnFrom(await this.prove(blind));

    for (let round = 0; round < MOST_PROOFS && !this.isStopped && !this.isInDoubt; round++) {
      await this.drive(this.improve());
      if (this.options.signal?.aborted || (this.met && !this.beats(this.met.design))) break;
      if (this.last?.proofs.every(Boolean) && isSame(this.last.design, search.design)) break;
      const proven = await this.prove([...designs.targets.keys()], !search.isFeasible || this.isOutOfBudget);
      if (proven.proofs.every((proof) => proof?.passes)) this.met = proven;
      await this.learnFrom(proven);
    }
    if (!this.met && this.last) await this.complete(this.last, [...designs.targets.keys()], true);
    return this.conclude();
  }

  private get isStopped(): boolean {
    return this.isOutOfBudget || this.options.signal?.aborted === true;
  }

  /** No other sizes would mend it. */
  private get isInDoubt(): boolean {
    return this.last?.proofs.some((proof) => proof?.isWithheld) ?? false;
  }

  private *improve(): Steps<void> {
    const { search } = this;
    yield* search.improve();
    if (!search.isFeasible && !this.met && !this.last && (yield* search.lookAround()))
      yield* search.improve();
  }

  private conclude(): Sized<Evidence> {
    const { search, met, last, problem } = this;
    const isCancelled = this.options.signal?.aborted;
    const status = isCancelled ? 'cancelled' : met ? 'met' : this.isOutOfBudget ? 'budget' : 'unmet';
    const reached = search.design as Design | undefined;
    const { design, proofs } = met ?? (!isCancelled && last ? last : { design: reached, proofs: [] });
    const objecting = [...problem.goals.keys()].filter((goal) => proofs[goal] && !proofs[goal].passes);
    const conflict = new Set([
      ...objecting,
      ...(objecting.length > 0 && !search.isFeasible ? search.conflict : []),
    ]);
    return {
      status,
      design: design && this.designs.isMeasured(design) ? design : undefined,
      proofs,
      conflict: status === 'unmet' ? [...conflict].sort((a, b) => a - b) : [],
      idle: search.idleValues,
    };
  }

  private beats(proven: Design): boolean {
    const { search, designs } = this;
    const { design } = search;
    if (!search.isFeasible) return false;
    if (designs.hasObjective)
      return proven.objective - design.objective > WORTH_A_PROOF.objective * Math.abs(proven.objective);
    return !isSame(design, proven) && this.overallOf(design) > this.overallOf(proven) + WORTH_A_PROOF.sigmas;
  }

  private async prove(goals: number[], isClosing = true): Promise<Proven<Evidence>> {
    const proven = { design: this.search.design, proofs: this.problem.goals.map(() => undefined) };
    this.last = proven;
    await this.complete(proven, goals, isClosing);
    return proven;
  }

  /** Estimates the goals, the likeliest to object first. Unless these close the run, the safe ones wait while one objects. */
  private async complete(
    { design, proofs }: Proven<Evidence>,
    goals: number[],
    isClosing: boolean,
  ): Promise<void> {
    const { problem } = this;
    const waiting = goals
      .filter((goal) => !proofs[goal])
      .sort((a, b) => this.excessOf(design, b) - this.excessOf(design, a) || a - b);
    for (const [done, goal] of waiting.entries()) {
      const excess = this.excessOf(design, goal);
      if (!isClosing && excess < 1 / NEAR_MAX ** 2 && proofs.some((proof) => proof?.passes === false)) return;
      const [left, others] = [problem.remaining, waiting.length - done - 1];
      const simulations = Math.floor(Math.max(left / (others + 1), left - others * FOR_PROOF.reserve));
      this.isOutOfBudget ||= simulations < FOR_PROOF.least;
      if (this.options.signal?.aborted || simulations < FOR_PROOF.least) return;
      const isNear = Math.abs(Math.log(excess)) < Math.log(NEAR_MAX);
      const wantsVerdict =
        problem.goals[goal].max !== undefined && (problem.objective !== undefined || isNear);
      const terms = { seed: this.seeds.below(2 ** 32), simulations };
      proofs[goal] = await problem.prove(design.values, goal, {
        ...terms,
        until: wantsVerdict ? 'verdict' : 'error',
      });
    }
  }

  private async learnFrom(proven: Proven<Evidence>): Promise<void> {
    const { search, designs } = this;
    if (this.isInDoubt) return;
    for (const [goal, proof] of proven.proofs.entries()) {
      if (!proof || !this.isAimedAt(goal) || this.isStopped) continue;
      const { regions = proof.outcome.deepest?.regions, samples } = proof.outcome;
      const learning = regions
        ? designs.withRegions(search.design, goal, regions)
        : designs.withFailures(search.design, goal, samples.filter(fails));
      proven.design = search.design = (await this.drive(learning, 0)) ?? search.design;
      designs.targets[goal].learn(proof, designs.distanceOf(search.design, goal));
    }
  }

  /** Undefined if the run is cancelled, or the steps would take what the estimates need. */
  private async drive<T>(steps: Steps<T>, reserve = this.reserve): Promise<T | undefined> {
    const { problem } = this;
    for (let step = steps.next([]); ;) {
      if (step.done) return step.value;
      const points = step.value;
      this.isOutOfBudget ||= points.length > problem.remaining - reserve;
      if (this.isStopped) return undefined;
      const trials = points.map((point) => trialOf(point, problem.tunables.length));
      const ofObjective = trials.filter(({ bench }) => bench === OBJECTIVE);
      const objectives =
        ofObjective.length > 0 ? await problem.objective!(ofObjective.map(({ values }) => values)) : [];
      const margins = await problem.margins(trials.filter(({ bench }) => bench !== OBJECTIVE));
      if (this.isStopped) return undefined;
      const next = (bench: number): Margins =>
        bench === OBJECTIVE
          ? Float64Array.of(objectives.shift()!)
          : margins.shift()!.map((margin) => (Number.isNaN(margin) ? -Infinity : margin));
      step = steps.next(
        trials.map(({ bench }, i): Sample => ({ index: i, point: points[i], margins: next(bench) })),
      );
    }
  }

  private get reserve(): number {
    const { goals, remaining } = this.problem;
    return Math.min(FOR_PROOF.reserve * goals.length, FOR_PROOF.mostOfBudget * remaining);
  }

  /** Whether the search minds the goal's rate, and not only its nominal value. */
  private isAimedAt(goal: number): boolean {
    return this.problem.goals[goal].max !== undefined || !this.designs.hasObjective;
  }

  private rateOf(design: Design, goal: number): number {
    const failsAtNominal = design.rays.some((ray) => ray.goal === goal && !ray.direction && ray.distance < 0);
    return failsAtNominal ? 1 : this.designs.targets[goal].rateAt(this.designs.distanceOf(design, goal));
  }

  /** The predicted rate over `max=`. */
  private excessOf(design: Design, goal: number): number {
    return this.rateOf(design, goal) / (this.problem.goals[goal].max ?? 1);
  }

  private overallOf({ rays }: Design): number {
    const distances = rays.map(({ distance }) => distance);
    return overall({ rays, targets: this.designs.targets }, distances).distance;
  }

  private waypointOf(design: Design): Waypoint {
    const goals = [...this.problem.goals.keys()];
    const goal = goals.reduce((a, b) => (this.excessOf(design, b) > this.excessOf(design, a) ? b : a));
    return {
      values: design.values,
      objective: design.objective,
      goal,
      probability: this.rateOf(design, goal),
    };
  }
}

function isSame(a: Design, b: Design): boolean {
  return a.values.every((value, i) => value === b.values[i]);
}
