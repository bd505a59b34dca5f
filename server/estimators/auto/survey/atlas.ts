// A stage's working copy of the chart, which its searches share while they run side by side.
import { median } from '../../../stats/summary';
import { norm } from '../../../stats/vectors';
import { brokenLimit, type Sample, type Steps } from '../../problem';
import { within } from '../../steps';
import { reachOf, relevantIn, type Chart } from '../chart';
import { depthOf, encloses, LEAST_OFFSET, regionAt, SAME_PLANE, type Region } from '../region';
import { HORIZON, narrow } from '../search/boundary';
import { findRegion } from '../search/design-point';
import type { Sheet } from '../search/dip';
import type { SearchTask } from '../search/noise';
import { profiled } from '../search/profile';
import type { Body } from '../shapes/shape';
import { findOpposite, findTwins } from './twins';

/** Later regions are taken to be as rough as these. */
const MOST_PROFILES = 8;

export interface Revision<Result> {
  chart: Chart;
  /** Undefined if the allowance cut the work short. The chart then has what was found so far. */
  result: Result | undefined;
}

export function* revised<Result>(
  task: SearchTask,
  chart: Chart,
  allowance: number,
  work: (atlas: Atlas) => Steps<Result>,
): Steps<Revision<Result>> {
  const atlas = new Atlas(task, chart);
  const result = yield* within(allowance, work(atlas));
  const { regions, bodies, sheets, profiles, tried, unseen, jagged, isTrendless } = atlas;
  return { chart: { regions, bodies, sheets, profiles, tried, unseen, jagged, isTrendless }, result };
}

export class Atlas implements Chart {
  regions: Region[];
  readonly bodies: Body[];
  readonly sheets: Sheet[];
  readonly profiles: Region[];
  readonly tried: Chart['tried'];
  unseen: number;
  jagged: number[];
  isTrendless: boolean;
  private isGuessing = false;

  constructor(
    readonly task: SearchTask,
    chart: Chart,
  ) {
    [this.regions, this.bodies, this.sheets] = [[...chart.regions], [...chart.bodies], [...chart.sheets]];
    [this.profiles, this.tried] = [[...chart.profiles], [...chart.tried]];
    [this.unseen, this.jagged, this.isTrendless] = [chart.unseen, [...chart.jagged], chart.isTrendless];
  }

  get relevantWithin(): number {
    return reachOf(this, this.task);
  }

  get relevant(): Region[] {
    return relevantIn(this, this.task);
  }

  /** The known region that a new one would only repeat. */
  holding(found: Region): Region | undefined {
    if (found.isFlat || found.corner) return regionAt(found.centre, this.regions, SAME_PLANE);
    return regionAt(found.centre, this.regions) ?? this.regions.find((known) => encloses(known, found));
  }

  /** Searches from a failing sample to its region, which is added if it is new. Nothing, if the search is lost. */
  *trace(sample: Sample): Steps<{ region: Region; isNew: boolean } | undefined> {
    const { task, regions, relevantWithin } = this;
    const limit = brokenLimit(sample);
    const start = yield* narrow({ passing: task.nominal, failing: sample }, limit);
    const found = yield* findRegion(task, { limit, start, known: regions, relevantWithin });
    return found && (yield* this.add(found));
  }

  *add(found: Region): Steps<{ region: Region; isNew: boolean }> {
    const region = this.holding(found) ?? (yield* this.measured(found));
    // Another search may have ended there meanwhile.
    const known = this.holding(region);
    if (known) return { region: known, isNew: false };
    this.regions.push(region);
    if (depthOf(region) <= this.relevantWithin && !region.rate) yield* this.addGuesses(region);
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
    const hasTeeth = this.jagged.includes(found.limit);
    if (
      hasTeeth ||
      task.dimension <= 2 ||
      found.offset >= HORIZON ||
      found.corner ||
      found.isFlat ||
      found.rate
    )
      return found;
    if (profiles.length >= MOST_PROFILES || depthOf(found) > this.relevantWithin + 1)
      return this.likeProfiled(found);
    const region = yield* profiled(task, found);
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
}
