// Tracing one round's failures to their regions, and what that says of the regions that are still unseen.
import { normalTail } from '../../../stats/normal';
import { clamp, sum } from '../../../stats/summary';
import { distance, dot } from '../../../stats/vectors';
import { brokenLimit, fails, type Point, type Sample, type Steps } from '../../problem';
import { inLanes, sampleAt } from '../../steps';
import { chanceOfMeeting } from '../promise';
import { depthOf, isDear, isInside, NEARLY_INSIDE, type Region } from '../region';
import { adjoins, fallsAlong } from '../search/alignment';
import { descend } from '../search/descent';
import type { Atlas } from './atlas';
import { DRAW_IN, expectedMeetings, weightOfMeeting, type Round, type Suspect } from './scouts';
import { steerClear } from './steering';

/**
 * Among few regions, tracing one kind of failure ends once a boundary as near as the known ones would have been met so often among the
 * failures that were traced. It also ends once searches in a row have cost so much and found nothing that matters:
 * sooner if they led back to known regions, than if they showed that there are far ones to rank among.
 */
const ENOUGH = { meetings: 4, searches: 2, simulations: { returning: 60, amongFar: 400 } };

/** With this many regions from scouts, there is no telling how many more there are but by counting. */
export const CROWD = 3;
/** Searches side by side. The number goes by what was found, never by the workers, which must not change a result. */
const LANES = { least: 4, step: 2, most: 24 };
/** A region is smooth enough to have no near neighbours. */
const SMOOTH = 0.12;
/** Samples around one centre see nothing of another that is so many sigmas away. A nearer one is partly seen. */
const OUT_OF_REACH = 2.5;
/** The new regions that are assumed when a round has met none. */
const ASSUMED_NEW = 0.5;

const NONE_WASTED = { simulations: 0, searches: 0, returns: 0 };

export class Examination {
  /** The new regions that failures were traced to. */
  readonly fresh: Region[] = [];
  /** The failures that were traced, or recognised, as belonging to regions that were known before the round. */
  returns = 0;
  private readonly repeats: Region[] = [];
  private lanes: number;
  private expected?: number;
  private examined = 0;
  private readonly wasted = new Map<string, typeof NONE_WASTED>();
  private readonly lost: Suspect[] = [];
  private readonly knownBefore: number;

  /** `scouted` is the number of regions that matter and that earlier rounds found. */
  constructor(
    private readonly atlas: Atlas,
    private readonly round: Round,
    private scouted: number,
  ) {
    this.knownBefore = atlas.regions.length;
    this.lanes = scouted >= CROWD ? 2 * LANES.least : 1;
  }

  get found(): number {
    return this.scouted;
  }

  /** How often the scouts met regions that were unknown, and how often they would have met the known ones in their place. */
  get meetings(): { unknown: number; known: number } {
    const { atlas, round, fresh, repeats } = this;
    this.expected ??= expectedMeetings(atlas, round);
    const share = round.suspects.length > 0 ? this.examined / round.suspects.length : 1;
    const earlier = atlas.regions.slice(0, this.knownBefore);
    const weightOf = weightOfMeeting(atlas, round);
    const outOfReach = ({ centre }: Region): number =>
      Math.min(1, ...earlier.map((other) => (distance(centre, other.centre) / OUT_OF_REACH) ** 3));
    return {
      unknown: sum([...fresh, ...repeats].map((region) => outOfReach(region) * weightOf(region))),
      known: share * this.expected,
    };
  }

  /** `isEnough` ends it early. */
  *run(isEnough: () => boolean): Steps<void> {
    const waiting = [...this.round.suspects];
    yield* inLanes((running) => {
      if (running >= this.lanes) return undefined;
      const next = waiting.findIndex((suspect) => this.scouted >= CROWD || !this.isPointless(suspect));
      return next < 0 || isEnough() ? undefined : this.examine(waiting.splice(next, 1)[0]);
    });
    if (!isEnough()) yield* this.followLost();
  }

  /** Failures that no search could place are witnesses all the same. */
  private *followLost(): Steps<void> {
    const { atlas, round } = this;
    const isKnown = (point: Point): boolean =>
      atlas.regions.some((region) => isInside(point, region, NEARLY_INSIDE));
    const lost = this.lost.filter(({ sample }) => !isKnown(sample.point));
    if (lost.length === 0) return;
    atlas.task.report('Following failures that have no slope');
    const trail = {
      failures: lost.map(({ sample }) => sample),
      sigma: Math.max(1, ...lost.map(({ sigma }) => sigma)),
      rate: lost.length / round.sigmas.length,
    };
    const region = yield* descend(atlas.task, trail, normalTail(atlas.relevantWithin - 1), isKnown);
    if (!region || depthOf(region) > atlas.relevantWithin) return;
    atlas.regions.push(region);
    this.fresh.push(region);
    this.scouted++;
  }

  private wastedOn(suspect: Suspect): typeof NONE_WASTED {
    return this.wasted.get(kindOf(suspect)) ?? NONE_WASTED;
  }

  private isPointless(suspect: Suspect): boolean {
    const { simulations, searches, returns } = this.wastedOn(suspect);
    const { sigmas, depth } = this.round;
    // The suspects are ranked, so all that fail at a lower sigma than the next have been examined.
    const chanceAt = (sigma: number): number =>
      suspect.isAbrupt ? chanceOfMeeting(normalTail(depth), sigma) : normalTail(depth / sigma);
    const meetings = sum(sigmas.map((own) => chanceAt(Math.min(own, DRAW_IN.factor * suspect.sigma))));
    const most = ENOUGH.simulations[returns >= ENOUGH.searches ? 'returning' : 'amongFar'];
    return searches >= ENOUGH.searches && (meetings >= ENOUGH.meetings || simulations >= most);
  }

  private *examine(suspect: Suspect): Steps<void> {
    const { atlas } = this;
    const before = atlas.task.remaining;
    const sample = yield* this.outsideFresh(suspect);
    const known = sample && (yield* this.recognise({ ...suspect, sample }));
    if (sample && !known) {
      atlas.task.report(`Tracing failures (${atlas.relevant.length} regions so far)`);
      const count = atlas.relevant.length;
      const { region, isNew = false } = (yield* atlas.trace(sample)) ?? {};
      if (!region) this.lost.push({ ...suspect, sample });
      else if (isNew) this.fresh.push(region);
      else this.noteKnown(region);
      const matters = isNew && depthOf(region!) <= atlas.relevantWithin;
      // Twins that came with it are a crowd too.
      if (matters)
        this.scouted += this.scouted === 0 ? 1 : Math.max(1, Math.min(CROWD, atlas.relevant.length - count));
      // Searches side by side that end in one region are wasted.
      if (this.scouted > 1 || this.lanes > 1)
        this.lanes = clamp(this.lanes + (isNew ? 1 : -1) * LANES.step, LANES.least, LANES.most);
      const { simulations, searches, returns } = this.wastedOn(suspect);
      if (matters) this.wasted.clear();
      else
        this.wasted.set(kindOf(suspect), {
          simulations: simulations + before - atlas.task.remaining,
          searches: searches + 1,
          returns: isNew ? 0 : returns + 1,
        });
    }
    if (known) this.noteKnown(known);
    this.examined++;
  }

  private noteKnown(region: Region): void {
    if (this.atlas.regions.indexOf(region) < this.knownBefore) this.returns++;
    else this.repeats.push(region);
  }

  /** The suspect, or if it lies in a region that was found since, a point beside that which still fails. */
  private *outsideFresh({ sample, sigma }: Suspect): Steps<Sample | undefined> {
    const { atlas } = this;
    const holder = atlas.regions
      .slice(this.knownBefore)
      .find((region) => isInside(sample.point, region, NEARLY_INSIDE));
    if (!holder) return sample;
    this.repeats.push(holder);
    const point = steerClear(
      sample.point.slice(),
      sigma,
      atlas.regions,
      this.round.clearance,
      atlas.task.random,
    );
    const moved = yield* sampleAt(point);
    return fails(moved) ? moved : undefined;
  }

  /** The known region that a failure belongs to, if a few simulations can tell. */
  private *recognise(suspect: Suspect): Steps<Region | undefined> {
    const { sample } = suspect;
    const { task, relevant } = this.atlas;
    const nearness = ({ direction, offset }: Region): number => dot(sample.point, direction) / offset;
    const [nearest] = relevant
      .filter(({ limit }) => sample.margins[limit] < 0)
      .sort((a, b) => nearness(b) - nearness(a));
    if (!nearest) return undefined;
    const isAligned = yield* fallsAlong(task, sample, nearest.limit, nearest.direction);
    // Beyond a cliff, the margin may have the same slope as on the way to a region that is much further out.
    if (isAligned)
      return nearness(nearest) >= NEARLY_INSIDE || (yield* adjoins(sample, nearest)) ? nearest : undefined;
    const hasNoNeighbour =
      isAligned === undefined ||
      this.wastedOn(suspect).searches > 0 ||
      (isDear(nearest) && nearest.roughness < SMOOTH + 2 * task.noise[nearest.limit]);
    const mayAdjoin = hasNoNeighbour && this.scouted < CROWD && nearness(nearest) > 0;
    return mayAdjoin && (yield* adjoins(sample, nearest)) ? nearest : undefined;
  }
}

/** Many far failures of one kind must not use up the patience for a dead state, which looks different. */
function kindOf({ sample, isAbrupt = false }: Suspect): string {
  const limit = brokenLimit(sample);
  return `${limit} ${isAbrupt} ${Number.isFinite(sample.margins[limit])}`;
}

/** The probability that is still unseen, over that which is known. */
export function unseenShare({ unknown, known }: Examination['meetings']): number {
  return (unknown + ASSUMED_NEW) / known;
}
