// Sequential quadratic programming within a trust region, on worst-case distances.
import type { Steps } from '../estimators/problem';
import { inParallel } from '../estimators/steps';
import { latinHypercube } from '../stats/latin-hypercube';
import { normalTail } from '../stats/normal';
import { sum } from '../stats/summary';
import { scaled } from '../stats/vectors';
import { curvatureOf, type Survey } from './curvature';
import { demandsOn } from './demands';
import type { Design, Designs } from './designs';
import {
  bestStep,
  changeBy,
  distancesAfter,
  overall,
  PENALTY,
  shortfallsAt,
  violationOf,
  type Model,
  type Step,
} from './step';

/** In the axes' units, in which 0.7 is a factor of two. */
const TRUST = { first: 0.7, most: 1.5, least: 0.004 };
/** Of the gain that the model promised: enough to take a step, and enough to widen the region. */
const KEPT = { enough: 0.1, well: 0.6 };
/** A step that gains less of the objective, and fewer sigmas of shortfall, is not worth its simulations. */
const LEAST_GAIN = { objective: 1e-3, sigmas: 4e-3 };
/** In sigmas. The aim below `max=` leaves room for this much. */
const TOLERATED_SHORTFALL = 0.04;
const MOST_STEPS = 60;
const SURVEYS_KEPT = 5;
/** A sigma of shortfall weighs this many times its price when two designs are compared. */
const PRICE_FACTOR = 1.5;
/** Designs that are tried in each round of a look around, and how far the rounds reach; the last, everywhere. */
const LOOK_AROUND = { designs: 12, reaches: [0.5, 1.5, Infinity, Infinity] };

/** Holds the best design so far, so that a search can be cut short at any simulation. */
export class Search {
  design!: Design;
  /** The goals that could not be met, or only at the cost of one that could not. */
  conflict: number[] = [];
  private surveys: Survey[] = [];
  private prices = new Map<number, number>();

  constructor(
    private readonly designs: Designs,
    private readonly onDesign: (design: Design) => void,
  ) {}

  get isFeasible(): boolean {
    return shortfallsOf(this.design, this.designs).every((shortfall) => shortfall <= TOLERATED_SHORTFALL);
  }

  /** False if no design was found that can be simulated. */
  *start(): Steps<boolean> {
    const { designs } = this;
    const values = designs.axes.map((axis) => axis.allowed(axis.tunable.start));
    this.design = yield* designs.at(values, []);
    if (!designs.isMeasured(this.design) && !(yield* this.lookAround())) return false;
    this.take(yield* designs.withFirstRays(this.design));
    return true;
  }

  /** Tries designs at random, further and further out, for one that falls less short. For where slopes say nothing. */
  *lookAround(): Steps<boolean> {
    const { designs, design } = this;
    const badnessOf = (tried: Design): number =>
      designs.isMeasured(tried) ? violationOf(shortfallsOf(tried, designs)) : Infinity;
    for (const reach of LOOK_AROUND.reaches) {
      const points = latinHypercube(LOOK_AROUND.designs, designs.axes.length, designs.random);
      const candidates = points.map((point) =>
        designs.axes.map((axis, i) => {
          const [low, high] = [-reach, reach].map((by) => axis.moved(design.values[i], by));
          return axis.moved(low, normalTail(point[i]) * axis.between(low, high));
        }),
      );
      const tried = yield* inParallel(candidates.map((values) => designs.at(values, design.rays)));
      const best = tried.reduce((a, b) => (badnessOf(b) < badnessOf(a) ? b : a));
      if (badnessOf(best) >= badnessOf(design) - TOLERATED_SHORTFALL) continue;
      this.surveys = [];
      this.take(best);
      return true;
    }
    return false;
  }

  /** Steps until no step gains. */
  *improve(): Steps<void> {
    let [radius, setbacks] = [TRUST.first, 0];
    yield* this.survey();
    for (let count = 0; count < MOST_STEPS && radius >= TRUST.least; count++) {
      const box = this.boxOf(radius, setbacks);
      const { model, step } = this.plan(box);
      const judge = this.judgeOf(model, step);
      if (!judge) {
        // What was learnt of the curvature far from here may hold the steps back.
        if (this.surveys.splice(0, this.surveys.length - 1).length > 0) continue;
        return;
      }
      let trial = yield* this.tryOut(model, step);
      const isFirstRate = judge(trial) >= KEPT.well;
      if (!isFirstRate) {
        const second = yield* this.corrected(model, step, trial, box);
        if (second && judge(second) > judge(trial)) trial = second;
      }
      const length = Math.max(...step.move.map(Math.abs));
      if (judge(trial) < KEPT.enough) {
        [radius, setbacks] = [Math.min(radius, length) / 2.5, setbacks + 1];
        continue;
      }
      if (judge(trial) >= KEPT.well) radius = Math.min(TRUST.most, Math.max(radius, 2 * length));
      setbacks = 0;
      this.take(trial);
      yield* this.survey();
    }
  }

  /** The values that changed nothing in the last survey. */
  get idleValues(): number[] {
    const rays = [...(this.surveys.at(-1)?.rays.values() ?? [])];
    const acts = (i: number): boolean =>
      rays.some(({ slopes, cliffs }) => slopes[i] !== 0 || cliffs[i] !== 0);
    return rays.length === 0 ? [] : [...this.designs.axes.keys()].filter((i) => !acts(i));
  }

  private take(design: Design): void {
    this.design = design;
    this.onDesign(design);
  }

  private *survey(): Steps<void> {
    const { designs, surveys } = this;
    this.design = yield* designs.withRaysTurned(this.design);
    this.surveys = [...surveys, yield* designs.survey(this.design, surveys.at(-1))].slice(-SURVEYS_KEPT);
  }

  /** After a setback no cliff is crossed, and after two a value with long steps stays where it is. */
  private boxOf(radius: number, setbacks: number): [number, number][] {
    const rays = [...this.surveys.at(-1)!.rays].filter(([id]) => this.prices.get(id));
    return this.designs.axes.map((axis, i) => {
      const value = this.design.values[i];
      const endAt = (side: number): number => {
        if (setbacks > 0 && rays.some(([, { cliffs }]) => cliffs[i] === side)) return value;
        return setbacks < 2
          ? axis.beside(value, side * radius)
          : axis.moved(value, side * radius, side < 0 ? Math.ceil : Math.floor);
      };
      return [endAt(-1), endAt(1)];
    });
  }

  /** The curvature needs prices and the prices a step, so the step is planned twice. */
  private plan(box: [number, number][]): { model: Model; step: Step } {
    const { design, designs, surveys } = this;
    const { rays } = design;
    const present = surveys.at(-1)!;
    const once = (): { model: Model; step: Step } => {
      const model: Model = {
        rays,
        distances: rays.map(({ distance }) => distance),
        slopes: rays.map(({ id }) => present.rays.get(id)!.slopes),
        objective: present.objective && scaled(present.objective.slopes, 1 / this.objectiveScale),
        hessian: curvatureOf(surveys, this.objectiveScale, this.prices),
        targets: designs.targets,
        demands: demandsOn(rays, designs.targets),
      };
      const step = bestStep(model, designs.axes, design.values, box);
      this.prices = new Map(rays.map(({ id }, r) => [id, step.prices.rays[r]]));
      return { model, step };
    };
    once();
    const { model, step } = once();
    const shortfalls = shortfallsAt(model, model.distances);
    const isInConflict = (d: number): boolean =>
      shortfalls[d] > TOLERATED_SHORTFALL || step.prices.demands[d] > PENALTY / 10;
    this.conflict = [...new Set(model.demands.filter((_, d) => isInConflict(d)).map(({ goal }) => goal))];
    return { model, step };
  }

  /** The objective's change over one unit of every axis. Near a least value, its bends tell that. */
  private get objectiveScale(): number {
    const { slopes = [], bends = [] } = this.surveys.at(-1)!.objective ?? {};
    return Math.max(...[slopes, bends].map((terms) => sum([...terms].map(Math.abs)))) || 1;
  }

  /** Gives the part of the step's promise that a trial keeps. Undefined if it promises too little. */
  private judgeOf(model: Model, { move, prices }: Step): ((trial: Design) => number) | undefined {
    const { design, designs, objectiveScale } = this;
    const violation = violationOf(shortfallsAt(model, model.distances));
    const mended = violation - violationOf(shortfallsAt(model, distancesAfter(model, move)));
    const change = changeBy(model, move);
    const price = Math.min(PENALTY, PRICE_FACTOR * Math.max(LEAST_GAIN.objective, ...prices.demands));
    // Rounding up to a step may cost more than the price, and must still count as a gain.
    const weight = mended > LEAST_GAIN.sigmas ? Math.max(price, (2 * change) / mended) : price;
    const promised = weight * mended - change;
    const isWorthIt = mended > LEAST_GAIN.sigmas || -change > LEAST_GAIN.objective;
    if (!isWorthIt || promised <= 0) return undefined;
    const meritOf = (tried: Design): number => {
      const distances = tried.rays.map(({ distance }) => distance);
      const objective = designs.hasObjective
        ? tried.objective / objectiveScale
        : -overall(model, distances).distance;
      return objective + weight * violationOf(shortfallsAt(model, distances));
    };
    return (trial) => (isUsable(trial) ? (meritOf(design) - meritOf(trial)) / promised : -Infinity);
  }

  private tryOut(model: Model, { values, move }: Step): Steps<Design> {
    const distances = distancesAfter(model, move);
    return this.designs.at(
      values,
      model.rays.map((ray, r) => ({ ...ray, distance: distances[r] })),
    );
  }

  /** The step planned again with what the trial showed the model to lack, which makes up for a curve or a jump. */
  private *corrected(
    model: Model,
    step: Step,
    trial: Design,
    box: [number, number][],
  ): Steps<Design | undefined> {
    if (!isUsable(trial)) return undefined;
    const expected = distancesAfter(model, step.move);
    const distances = model.distances.map((distance, r) => distance + trial.rays[r].distance - expected[r]);
    const second = bestStep({ ...model, distances }, this.designs.axes, this.design.values, box);
    return yield* this.tryOut({ ...model, distances }, second);
  }
}

function shortfallsOf({ rays }: Design, { targets }: Designs): number[] {
  const distances = rays.map(({ distance }) => distance);
  return shortfallsAt({ demands: demandsOn(rays, targets), targets }, distances);
}

function isUsable({ objective, rays }: Design): boolean {
  return Number.isFinite(objective) && rays.every(({ distance }) => Number.isFinite(distance));
}
