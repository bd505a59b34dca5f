// The ways to fail that are known.
import { normalTail, sigmaOf } from '../../../stats/normal';
import { median, sum } from '../../../stats/summary';
import { norm } from '../../../stats/vectors';
import { brokenLimit, type Sample, type Steps } from '../../problem';
import type { StackUp } from '../stack-up/stack-up';
import { depthOf, encloses, LEAST_OFFSET, isDear, regionAt, SAME_PLANE, type Region } from '../region';
import { crossRay, HORIZON, narrow } from '../search/boundary';
import { findRegion } from '../search/design-point';
import type { SearchTask } from '../search/noise';
import { profiled } from '../search/profile';
import { findOpposite, findTwins } from './twins';

/** Later regions are taken to be as rough as these. */
const MOST_PROFILES = 8;
/** A boundary rougher than this, beside its noise, costs more to sample than one more gradient does. */
const ROUGH = 0.15;
/** A polished region is kept unless it is further off by this many sigmas. */
const LOST_BY_POLISH = 0.3;
/** Of the error that is asked for: a region that adds less does not matter. */
const NEGLIGIBLE = 1e-3;
const POLYHEDRAL = { regions: 6, share: 0.6 };
/** Regions that overlap can add up to any sum, and a depth must stay positive. */
const MOST_PROBABILITY = 0.4;

export class Atlas {
  /** All that were found, whether they matter or not. */
  regions: Region[] = [];
  /** Stands in for regions without number. */
  stackUp?: StackUp;
  private readonly profiles: Region[] = [];
  private isGuessing = false;

  constructor(readonly task: SearchTask) {}

  /** As though no two overlapped. */
  get probability(): number {
    return sum(this.regions.map((region) => normalTail(depthOf(region)))) + (this.stackUp?.probability ?? 0);
  }

  /** The distance of a single flat boundary that is as likely as all the regions together. */
  get depth(): number {
    return sigmaOf(Math.min(MOST_PROBABILITY, this.probability));
  }

  get relevantWithin(): number {
    return Math.min(HORIZON, sigmaOf(normalTail(this.depth) * this.task.relError * NEGLIGIBLE));
  }

  get relevant(): Region[] {
    const { relevantWithin } = this;
    return this.regions.filter((region) => depthOf(region) <= relevantWithin);
  }

  get isEmpty(): boolean {
    return !this.stackUp && this.relevant.length === 0;
  }

  /** Whether the failure is a union of many planes. What made the first few look rough was then their neighbours. */
  get isPolyhedral(): boolean {
    const { relevant, task } = this;
    const flat = relevant.filter(({ isFlat, limit }) => isFlat && task.noise[limit] === 0);
    return flat.length >= POLYHEDRAL.regions && flat.length > POLYHEDRAL.share * relevant.length;
  }

  get toSample(): Region[] {
    const { relevant, isPolyhedral } = this;
    const sharpened = (region: Region): Region => ({ ...region, offset: norm(region.centre), roughness: 0 });
    return relevant.map((region) =>
      isPolyhedral && !region.isFlat && !region.corner ? sharpened(region) : region,
    );
  }

  /** The known region that a new one would only repeat. */
  holding(found: Region): Region | undefined {
    if (found.isFlat) return regionAt(found.centre, this.regions, SAME_PLANE);
    return regionAt(found.centre, this.regions) ?? this.regions.find((known) => encloses(known, found));
  }

  /** Searches from a failing sample to its region, which is added if it is new. */
  *trace(sample: Sample): Steps<{ region: Region; isNew: boolean }> {
    const { task, regions, relevantWithin } = this;
    const limit = brokenLimit(sample);
    const start = yield* narrow({ passing: task.nominal, failing: sample }, limit);
    return yield* this.add(yield* findRegion(task, { limit, start, known: regions, relevantWithin }));
  }

  *add(found: Region): Steps<{ region: Region; isNew: boolean }> {
    const region = this.holding(found) ?? (yield* this.measured(found));
    // Another search may have ended there meanwhile.
    const known = this.holding(region);
    if (known) return { region: known, isNew: false };
    this.regions.push(region);
    if (depthOf(region) <= this.relevantWithin) yield* this.addGuesses(region);
    return { region, isNew: true };
  }

  addAll(regions: Region[]): void {
    for (const region of regions) if (!regionAt(region.centre, this.regions)) this.regions.push(region);
  }

  private *addGuesses(region: Region): Steps<void> {
    const { task } = this;
    const strays: Sample[] = [];
    if (this.regions.length <= 2) this.addAll(yield* findOpposite(task, region, this.regions, strays));
    for (const stray of strays) yield* this.trace(stray);
    // Two searches side by side would try the same twins.
    if (this.isGuessing) return;
    this.isGuessing = true;
    this.addAll(yield* findTwins(task, region, this.regions));
    this.isGuessing = false;
  }

  private *measured(found: Region): Steps<Region> {
    const { task, profiles } = this;
    if (task.dimension <= 2 || found.offset >= HORIZON || found.corner || found.isFlat) return found;
    if (profiles.length >= MOST_PROFILES || depthOf(found) > this.relevantWithin + 1)
      return this.likeProfiled(found);
    let region = yield* profiled(task, found);
    const isOff =
      region === found || region.bendsAway
        ? found.isSmooth
        : region.roughness > ROUGH + 2 * task.noise[region.limit];
    const isUnpolished = isOff && isDear(region);
    if (isUnpolished && !task.verdict && profiles.length < 2 && depthOf(region) <= this.relevantWithin)
      region = yield* this.polished(region);
    profiles.push(region);
    return region;
  }

  private likeProfiled(region: Region): Region {
    const alike = this.profiles.filter(({ limit }) => limit === region.limit);
    if (alike.length === 0) return region;
    const shift = median(alike.map(({ centre, offset }) => offset - norm(centre)));
    const roughness = median(alike.map((other) => other.roughness));
    return {
      ...region,
      offset: Math.max(LEAST_OFFSET, region.offset + Math.min(0, shift)),
      roughness,
      isFlat: alike.every(({ isFlat }) => isFlat),
    };
  }

  private *polished(region: Region): Steps<Region> {
    const { task, regions: known, relevantWithin } = this;
    const { limit, normals, centre } = region;
    const start = yield* crossRay(task.nominal, centre, limit, HORIZON);
    if (!('failing' in start)) return region;
    const found = yield* findRegion(task, { limit, start, normals, known, relevantWithin, polishes: 1 });
    const polished = known.includes(found) ? found : yield* profiled(task, found);
    return depthOf(polished) < depthOf(region) + LOST_BY_POLISH ? polished : region;
  }
}
