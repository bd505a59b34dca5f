// Finding every way to fail that matters. The slope at nominal points to the obvious ones. Scouts
// at widened sigmas, steered away from what is known, must then stop turning up new ones.
import { normalTail, sigmaOf } from '../../stats/normal';
import { clamp, sum } from '../../stats/summary';
import { addTo, dot, norm, plus, scaled, unit } from '../../stats/vectors';
import { fails, type Point, type Sample, type Steps, type Task } from '../problem';
import { inParallel, sampleAt } from '../steps';
import { crossRay, HORIZON, narrow } from './boundary';
import { findRegion } from './design-point';
import { measureProfile } from './profile';
import { actingVariables, depthOf, encloses, FEW, type Region } from './region';
import { slopesAt } from './slope';
import { findTwins } from './twins';

/** A round of scouts: sigmas as fractions of the failure's distance, and how many at each. */
const ROUND = [
  { width: 0.35, count: 8 },
  { width: 0.55, count: 16 },
  { width: 0.85, count: 44 },
];
/** Searches from unexplained failures end once this many simulations in a row have found nothing that matters. */
const PATIENCE = { simulations: 60, searches: 2 };
const MOST_BLIND_SCOUTS = 2000;
const MOST_PROFILES = 8;
/** A boundary rougher than this costs more to sample than one more gradient does. */
const ROUGH = 0.15;
const MOST_REGIONS = 1000;

/** `diffuse`: failures come from too many directions to be listed. */
export type Verdict = 'complete' | 'diffuse';

interface Suspect {
  sample: Sample;
  /** The least sigma at which its direction was seen to fail. */
  sigma: number;
}

export class Survey {
  /** All that were found, whether they matter or not. */
  readonly regions: Region[] = [];

  constructor(private readonly task: Task) {}

  /** The distance of a single flat boundary that is as likely as all the regions together. */
  get depth(): number {
    return sigmaOf(Math.min(0.4, sum(this.regions.map((region) => normalTail(depthOf(region))))));
  }

  /** Further than this, a region adds under a thousandth of the error that is asked for. */
  get relevantWithin(): number {
    return Math.min(HORIZON, sigmaOf(normalTail(this.depth) * this.task.relError * 1e-3));
  }

  get relevant(): Region[] {
    const { relevantWithin } = this;
    return this.regions.filter((region) => depthOf(region) <= relevantWithin);
  }

  *run(allowance: number): Steps<Verdict> {
    const { task } = this;
    const floor = task.remaining - allowance;
    yield* this.followNominalSlopes();
    const start = { remaining: task.remaining, regions: this.regions.length };
    for (let blind = 0; ;) {
      task.report('Scouting for other ways to fail');
      const { suspects, scouts, halfFailAt } = yield* this.scout();
      const before = this.regions.length;
      const isFruitful = yield* this.examine(suspects);
      const fresh = this.regions.slice(before).map(({ centre }) => norm(centre));
      if (this.relevant.length === 0) {
        // Failures that lead to no region within the horizon are either very far, or everywhere at once.
        if (suspects.length > 0) return halfFailAt < Infinity ? 'diffuse' : 'complete';
        if ((blind += scouts) > Math.min(MOST_BLIND_SCOUTS, allowance / 3)) return 'complete';
      } else if (!isFruitful) {
        // Many far regions can add up. If half of all directions fail at sigma s, Gaussian
        // concentration keeps their sum beyond the nearest one's distance times 1 - 1/s.
        return Math.min(...fresh) * (1 - 1 / halfFailAt) < this.depth ? 'diffuse' : 'complete';
      } else if (this.regions.length > MOST_REGIONS) {
        return 'diffuse';
      } else if (this.relevant.length > 8) {
        const costEach = (start.remaining - task.remaining) / (this.regions.length - start.regions);
        const left = 0.5 / normalTail(Math.min(...fresh) / halfFailAt);
        if (halfFailAt < Infinity && left * costEach > task.remaining - floor) return 'diffuse';
      }
    }
  }

  /** Searches from a failing sample. Tells whether that found a new region that matters. */
  *searchFrom(sample: Sample): Steps<boolean> {
    const { task, regions, relevantWithin } = this;
    const limit = sample.margins.findIndex((margin) => margin < 0);
    const start = yield* narrow({ passing: task.nominal, failing: sample }, limit);
    return yield* this.add(yield* findRegion(task, { limit, start, known: regions, relevantWithin }));
  }

  private *add(found: Region): Steps<boolean> {
    const { task, regions } = this;
    if (regions.some((known) => known === found || encloses(known, found))) return false;
    let region = found;
    if (task.dimension > 2 && regions.length < MOST_PROFILES && region.offset < HORIZON) {
      yield* measureProfile(task, region);
      const isUnpolished = region.roughness > ROUGH && actingVariables(region.normals).length > FEW;
      if (isUnpolished && depthOf(region) <= this.relevantWithin) region = yield* this.polish(region);
      if (regions.includes(region)) return false;
    }
    regions.push(region);
    if (depthOf(region) > this.relevantWithin) return false;
    regions.push(...(yield* findTwins(region, regions)));
    return true;
  }

  private *polish(region: Region): Steps<Region> {
    const { task, regions, relevantWithin } = this;
    const { limit, normals, centre } = region;
    const start = yield* crossRay(task.nominal, centre, limit, HORIZON);
    if (!('failing' in start)) return region;
    const polished = yield* findRegion(task, {
      limit,
      start,
      normals,
      known: regions,
      relevantWithin,
      polishes: 1,
    });
    if (!regions.includes(polished)) yield* measureProfile(task, polished);
    return depthOf(polished) < depthOf(region) + 0.3 ? polished : region;
  }

  private *followNominalSlopes(): Steps<void> {
    const { task } = this;
    const { point, margins } = task.nominal;
    task.report('Finding the variables that matter');
    const change = function* (at: Point): Steps<number[]> {
      return Array.from((yield* sampleAt(at)).margins, (margin, limit) => margin - margins[limit]);
    };
    const slopes = yield* slopesAt({ at: point, change, quantities: margins.length, step: 0.4 }, task.random);

    task.report('Finding the likeliest failures');
    const leads = slopes.flatMap((slope, limit) =>
      norm(slope) > 0
        ? [{ limit, normal: scaled(unit(slope), -1), reach: margins[limit] / norm(slope) }]
        : [],
    );
    const crossings = yield* inParallel(
      leads.map(({ limit, normal, reach }) =>
        crossRay(task.nominal, scaled(normal, clamp(reach, 0.1, 7)), limit, HORIZON),
      ),
    );
    const starts = crossings.flatMap((start, i) => ('failing' in start ? [{ start, ...leads[i] }] : []));
    for (const { limit, normal, start } of starts.sort(
      (a, b) => norm(a.start.failing.point) - norm(b.start.failing.point),
    )) {
      yield* this.add(
        yield* findRegion(task, {
          limit,
          start,
          normals: [normal],
          known: this.regions,
          relevantWithin: this.relevantWithin,
        }),
      );
    }
  }

  /** One round. The failures that no known region explains come back, the nearest first. */
  private *scout(): Steps<{ suspects: Suspect[]; scouts: number; halfFailAt: number }> {
    const { task } = this;
    const depth = this.relevant.length > 0 ? clamp(this.depth, 2.5, 8) : 6;
    const effort = clamp(Math.sqrt(0.1 / task.relError), 1, 4);
    const suspects: Suspect[] = [];
    let scouts = 0;
    let halfFailAt = Infinity;
    for (const { width, count } of ROUND) {
      const points = this.scoutPoints(Math.ceil((count * effort) / 2), width * depth, depth + 2.5);
      const failures = (yield points).filter(fails);
      scouts += points.length;
      suspects.push(...failures.map((sample) => ({ sample, sigma: width * depth })));
      // Wider scouts would all fail, and show nothing.
      if (failures.length > points.length / 2) halfFailAt = width * depth;
      if (failures.length > points.length * 0.75) break;
    }
    // Drawing the failures in towards nominal leaves those that are likeliest to matter.
    for (let survivors = suspects; survivors.length > 3 && survivors[0].sigma > 0.5;) {
      const widest = Math.max(...survivors.map(({ sigma }) => sigma));
      const drawn = survivors.filter(({ sigma }) => sigma === widest);
      const samples = yield drawn.map(({ sample }) => scaled(sample.point, 0.8));
      const kept = drawn.filter(
        (suspect, i) =>
          fails(samples[i]) && Object.assign(suspect, { sample: samples[i], sigma: 0.8 * widest }),
      );
      if (widest === halfFailAt && kept.length > 0.7 * drawn.length) halfFailAt *= 0.8;
      survivors = survivors.filter((suspect) => suspect.sigma < widest || kept.includes(suspect));
    }
    return { suspects: suspects.sort((a, b) => a.sigma - b.sigma), scouts, halfFailAt };
  }

  /** Opposite pairs, with no variable further out than a failure that matters could need. */
  private scoutPoints(pairs: number, sigma: number, furthest: number): Point[] {
    const drawn = this.task.random
      .points(pairs, this.task.dimension, sigma)
      .flatMap((point) => [point, scaled(point, -1)]);
    return drawn.map((point) => this.awayFromKnown(point.map((x) => clamp(x, -furthest, furthest))));
  }

  private awayFromKnown(point: Point): Point {
    for (const { centre, offset } of this.regions) {
      const radius = norm(centre);
      const along = dot(point, centre) / radius;
      if (along > offset / 2)
        addTo(point, centre, ((offset / 2) * this.task.random.uniform() - along) / radius);
    }
    return point;
  }

  private *examine(suspects: Suspect[]): Steps<boolean> {
    const { task } = this;
    let isFruitful = false;
    let wasted = { simulations: 0, searches: 0 };
    const known = this.regions.length;
    for (const suspect of suspects) {
      if (wasted.simulations >= PATIENCE.simulations && wasted.searches >= PATIENCE.searches) break;
      const before = task.remaining;
      const { point } = suspect.sample;
      const isInNew = this.regions
        .slice(known)
        .some(({ centre }) => dot(point, centre) > 0.9 * dot(centre, centre));
      const sample = isInNew ? yield* sampleAt(this.awayFromKnown(point.slice())) : suspect.sample;
      if (!fails(sample) || (yield* this.adjoinsKnown(sample))) continue;
      task.report(`Tracing a failure (${this.relevant.length} regions so far)`);
      const isNew = yield* this.searchFrom(sample);
      isFruitful ||= isNew;
      wasted = isNew
        ? { simulations: 0, searches: 0 }
        : { simulations: wasted.simulations + before - task.remaining, searches: wasted.searches + 1 };
    }
    return isFruitful;
  }

  /** Whether the way from a failure to the nearest known region fails throughout. */
  private *adjoinsKnown({ point, margins }: Sample): Steps<boolean> {
    const candidates = this.relevant.filter(
      ({ limit, centre }) => margins[limit] < 0 && dot(point, centre) > 0,
    );
    const nearest = candidates.sort((a, b) => dot(point, unit(b.centre)) - dot(point, unit(a.centre)))[0];
    if (!nearest) return false;
    for (const share of [0.5, 0.25]) {
      if (!fails(yield* sampleAt(plus(scaled(point, share), nearest.centre, 1.05 * (1 - share)))))
        return false;
    }
    return true;
  }
}
