// Designs as the search knows them: by their objective, and by the distance of each way to fail.
import { slopesAt } from '../estimators/auto/search/slope';
import type { FailureRegion, Margins, Sample, Steps } from '../estimators/problem';
import { inParallel } from '../estimators/steps';
import type { Random } from '../stats/random';
import { dot, norm, scaled, unit, type Vector } from '../stats/vectors';
import { Axis } from './axis';
import type { Survey } from './curvature';
import { raysOf, Target } from './demands';
import { marginsIn, OBJECTIVE, type SizingProblem } from './problem';
import { cross, SLOPE_STEP, turn, type Crossing, type Ray } from './ray';
import { sensitivityOf, type Sensitivity } from './sensitivity';
import { among } from './step';

export interface Design {
  values: number[];
  /** 0 if the failure rate is the objective, and Infinity if it cannot be had. */
  objective: number;
  /** By bench. */
  nominal: Margins[];
  rays: Ray[];
}

/** In sigmas: how far beyond its target a ray is simulated, and how far if there is none. */
const REACH = { beyond: 1.5, open: 9 };
/** In sigmas: how far a margin's slope is trusted for a distance, and for a difference of distances. */
const TRUSTED = { distance: 0.1, difference: 0.5 };
/** In the axes' units. A jump is located only roughly, so its slopes need longer steps. */
const SIZE_STEP = { smooth: 0.03, abrupt: 0.1 };
/** Rays whose directions have a greater cosine are one. */
const SAME_WAY = 0.95;
const MOST_RAYS_OF_GOAL = 64;
/** Failures that are followed to a ray, and how many of them may lead to a known one. */
const [MOST_FOLLOWED, MOST_REPEATS] = [16, 2];
const LEAST_SHARE = 1e-3;
/** The made-up sigmas in the whole scale of a margin that no variable moves. */
const NOMINAL_SIGMAS = 5;
/** The opposite way counts too if it fails no further out than this factor, as with an absolute value. */
const MIRRORED = 1.5;

/** Simulates designs. */
export class Designs {
  readonly axes: Axis[];
  readonly targets: Target[];
  readonly hasObjective: boolean;
  private readonly origin: Vector;
  private nextId = 0;

  constructor(
    private readonly problem: SizingProblem,
    readonly random: Random,
  ) {
    this.axes = problem.tunables.map((tunable) => new Axis(tunable));
    this.targets = problem.goals.map((goal) => new Target(goal));
    this.hasObjective = problem.objective !== undefined;
    this.origin = new Float64Array(problem.dimension);
  }

  /** The design with these values. The search along each ray starts at its `distance`. */
  *at(values: number[], rays: Ray[]): Steps<Design> {
    const benches = Array.from({ length: 1 + Math.max(...this.problem.goals.map(({ bench }) => bench)) });
    const [[objective], ...nominal] = yield* inParallel([
      this.objectiveAt(values),
      ...benches.map((_, bench) => marginsIn({ bench, values, point: this.origin })),
    ]);
    const design = {
      values,
      objective: Number.isFinite(objective) ? objective : Infinity,
      nominal,
      rays: [],
    };
    return { ...design, rays: yield* this.crossAll(design, rays) };
  }

  /** Whether the objective and every margin have a value at nominal. */
  isMeasured({ objective, nominal }: Design): boolean {
    return objective < Infinity && this.limitsIn(nominal).every(({ margin }) => margin > -Infinity);
  }

  /** Gives each limit a ray down its slope at nominal, or a watch on its nominal margin. */
  *withFirstRays(design: Design): Steps<Design> {
    const { values, nominal } = design;
    const slopes = yield* inParallel(
      nominal.map((margins, bench) => {
        const change = function* (point: Vector): Steps<number[]> {
          return [...(yield* marginsIn({ bench, values, point }))].map((margin, i) => margin - margins[i]);
        };
        return slopesAt(
          { at: this.origin, change, quantities: margins.length, step: SLOPE_STEP },
          this.random,
        );
      }),
    );
    const rays = yield* inParallel(
      this.limitsIn(nominal).map((limit) => this.firstRays(design, limit, slopes[limit.bench][limit.limit])),
    );
    return { ...design, rays: rays.flat() };
  }

  /** Adds the ways to fail that an estimate has found. */
  *withRegions(design: Design, goal: number, regions: FailureRegion[]): Steps<Design> {
    const found = regions
      .filter(({ share, point }) => share >= LEAST_SHARE && norm(point) > 0)
      .slice(0, MOST_RAYS_OF_GOAL)
      .map(({ limit, point }) => this.rayThrough(design, goal, limit, point));
    return { ...design, rays: distinct([...design.rays, ...(yield* this.crossAll(design, found))]) };
  }

  /** The same from a method that told no regions apart: each failure that no ray accounts for leads to a new one. */
  *withFailures(design: Design, goal: number, failures: Sample[]): Steps<Design> {
    let { rays } = design;
    const isAccountedFor = ({ point }: Sample): boolean =>
      rays.some((ray) => ray.goal === goal && ray.direction && dot(ray.direction, point) >= ray.distance);
    const waiting = failures
      .filter(({ point }) => norm(point) > 0)
      .sort((a, b) => norm(a.point) - norm(b.point));
    for (let [tried, repeats] = [0, 0]; tried < MOST_FOLLOWED && repeats < MOST_REPEATS; tried++) {
      const next = waiting.findIndex((failure) => !isAccountedFor(failure));
      if (next < 0) break;
      const { point, margins } = waiting.splice(0, next + 1)[next];
      const through = this.rayThrough(design, goal, margins.indexOf(Math.min(...margins)), point);
      const crossing = this.crossing(design, through);
      const more = distinct([...rays, yield* turn(yield* cross(through, crossing), crossing, this.random)]);
      repeats += Number(more.length <= rays.length);
      rays = more;
    }
    return { ...design, rays };
  }

  /** Turns the rays that matter towards their likeliest points. */
  *withRaysTurned(design: Design): Steps<Design> {
    const near = design.rays.filter((ray) => this.matters(design, ray));
    const turned = yield* inParallel(near.map((ray) => turn(ray, this.crossing(design, ray), this.random)));
    return { ...design, rays: distinct(design.rays.map((ray) => turned[near.indexOf(ray)] ?? ray)) };
  }

  /** What `earlier` knows of a far ray is kept, and a value that did nothing to a ray there is not tried on it again. */
  *survey(design: Design, earlier?: Survey): Steps<Survey> {
    const { axes } = this;
    const { values } = design;
    const ofRay = function* (ray: Ray, crossing: Crossing, matters: boolean): Steps<Sensitivity> {
      const known = earlier?.rays.get(ray.id);
      if (known && !matters) return known;
      const isBeyond = ray.distance > crossing.reach;
      const distanceIn = function* (moved: number[]): Steps<number> {
        const found = yield* cross(ray, { ...crossing, values: moved, trusted: TRUSTED.difference });
        // The nominal margin is this design's, so a steepness from it would be wrong for the other.
        const isLike = isBeyond && found.radius === ray.radius;
        return isLike ? ray.distance + (found.margin - ray.margin) / ray.steepness : found.distance;
      };
      const isIdle = (i: number): boolean =>
        !ray.isAbrupt && known?.slopes[i] === 0 && known.cliffs[i] === 0 && known.slopes.some(Boolean);
      const step = SIZE_STEP[ray.isAbrupt ? 'abrupt' : 'smooth'];
      return yield* sensitivityOf(distanceIn, { values, quantity: ray.distance }, axes, step, isIdle);
    };
    const objectiveAt = this.objectiveAt.bind(this);
    const objectiveIn = function* (moved: number[]): Steps<number> {
      return (yield* objectiveAt(moved))[0];
    };
    const sensitivities = yield* inParallel([
      ...design.rays.map((ray) => ofRay(ray, this.crossing(design, ray), this.matters(design, ray))),
      ...(this.hasObjective
        ? [sensitivityOf(objectiveIn, { values, quantity: design.objective }, axes, SIZE_STEP.smooth)]
        : []),
    ]);
    return {
      position: Float64Array.from(values, (value, i) => axes[i].positionOf(value)),
      rays: new Map(design.rays.map(({ id }, r) => [id, sensitivities[r]])),
      objective: sensitivities[design.rays.length],
    };
  }

  /** Of all a goal's rays together. */
  distanceOf({ rays }: Design, goal: number): number {
    const distances = rays.map(({ distance }) => distance);
    return among(raysOf(goal, rays), distances, this.targets[goal].sharpness).distance;
  }

  /** `own` counts within the goal's limits. */
  private rayThrough(design: Design, goal: number, own: number, point: Vector): Ray {
    const { bench, limits } = this.problem.goals[goal];
    const [limit, radius] = [limits?.[own] ?? own, norm(point)];
    const steepness = Math.abs(design.nominal[bench][limit]) / radius || 1;
    const direction = unit(point);
    return {
      id: this.nextId++,
      goal,
      bench,
      limit,
      direction,
      radius,
      distance: radius,
      margin: 0,
      steepness,
    };
  }

  private *firstRays(
    design: Design,
    of: Pick<Ray, 'goal' | 'bench' | 'limit' | 'margin'>,
    slope: Vector,
  ): Steps<Ray[]> {
    const steepness = norm(slope);
    const hasRate = this.problem.goals[of.goal].max !== undefined || !this.hasObjective;
    if (!hasRate || steepness === 0) return [yield* this.watchOnNominal(design, of)];
    const distance = of.margin / steepness;
    const [down, up] = yield* this.crossAll(
      design,
      [-1, 1].map((sign) => {
        const direction = scaled(slope, sign / steepness);
        return { ...of, id: this.nextId++, direction, steepness, distance, radius: distance };
      }),
    );
    const isMirrored = of.margin >= 0 && up.margin < of.margin && up.distance < MIRRORED * down.distance;
    return isMirrored ? [down, up] : [down];
  }

  private *watchOnNominal(
    { values }: Design,
    of: Pick<Ray, 'goal' | 'bench' | 'limit' | 'margin'>,
  ): Steps<Ray> {
    const point = this.origin;
    const marginIn = function* (moved: number[]): Steps<number> {
      return (yield* marginsIn({ bench: of.bench, values: moved, point }))[of.limit];
    };
    const { slopes } = yield* sensitivityOf(
      marginIn,
      { values, quantity: of.margin },
      this.axes,
      SIZE_STEP.smooth,
    );
    const steepness = (Math.max(Math.abs(of.margin), norm(slopes)) || 1) / NOMINAL_SIGMAS;
    return { ...of, id: this.nextId++, radius: 0, steepness, distance: of.margin / steepness };
  }

  private crossAll(design: Design, rays: Ray[]): Steps<Ray[]> {
    return inParallel(rays.map((ray) => cross({ ...ray, radius: ray.distance }, this.crossing(design, ray))));
  }

  private crossing({ values, nominal }: Design, { goal, bench, limit }: Ray): Crossing {
    const target = this.hasObjective ? this.targets[goal].distance : undefined;
    return {
      values,
      dimension: this.problem.dimension,
      nominal: nominal[bench][limit],
      reach: target === undefined ? REACH.open : Math.max(0, target) + REACH.beyond,
      trusted: TRUSTED.distance,
    };
  }

  private matters(design: Design, ray: Ray): boolean {
    const nearest = Math.min(
      ...design.rays.map(({ direction, distance }) => (direction ? distance : Infinity)),
    );
    return (
      !ray.direction || ray.distance <= Math.max(this.crossing(design, ray).reach, nearest + REACH.beyond)
    );
  }

  private *objectiveAt(values: number[]): Steps<Margins> {
    if (!this.hasObjective) return Float64Array.of(0);
    return yield* marginsIn({ bench: OBJECTIVE, values, point: this.origin });
  }

  private limitsIn(nominal: Margins[]): Pick<Ray, 'goal' | 'bench' | 'limit' | 'margin'>[] {
    return this.problem.goals.flatMap(({ bench, limits }, goal) =>
      (limits ?? [...nominal[bench].keys()]).map((limit) => ({
        goal,
        bench,
        limit,
        margin: nominal[bench][limit],
      })),
    );
  }
}

/** Of rays that lead the same way, the nearest stays. */
function distinct(rays: Ray[]): Ray[] {
  const isSame = (a: Ray, b: Ray): boolean =>
    a.goal === b.goal &&
    a.limit === b.limit &&
    !!a.direction &&
    !!b.direction &&
    dot(a.direction, b.direction) > SAME_WAY;
  const kept: Ray[] = [];
  for (const ray of rays.toSorted((a, b) => a.distance - b.distance || a.id - b.id))
    if (!kept.some((other) => isSame(other, ray))) kept.push(ray);
  return kept.sort((a, b) => a.id - b.id);
}
