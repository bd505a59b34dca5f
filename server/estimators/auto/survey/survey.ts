// Finding every way to fail that matters. Rounds of scouts go on until they show that little is still unseen.
import { DEFAULT_TARGETS } from '../../../protocol/options';
import { normalTail, sigmaOf } from '../../../stats/normal';
import { clamp } from '../../../stats/summary';
import { norm } from '../../../stats/vectors';
import type { Steps } from '../../problem';
import { StackUpSearch } from './stack-up-search';
import { depthOf } from '../region';
import type { Atlas } from './atlas';
import { CROWD, Examination, unseenShare } from './examination';
import { scout, type Round } from './scouts';

/** Of the error that is asked for: this much may stay unseen. */
const TOLERATED_UNSEEN = 0.25;
/** For a verdict, what is known and unseen together may come to this part of the threshold, or must be this far above. */
const VERDICT_ROOM = 4;
/** Scouts look for failures at the distance of the known ones, within these bounds, or without any at the last. */
const DEPTH = { least: 2.5, most: 8, unknown: 6 };
const MOST_BLIND_SCOUTS = { withLeads: 300, without: 2000 };
const NEARLY_COMPLETE = 0.25;
const MOST_REGIONS = 1000;
/** Each so many regions add a round's worth of scouts, so that the searches have enough to do side by side. */
const REGIONS_PER_ROUND = 12;
const MOST_EFFORT = 4;
/** Room around regions that are not flat spares searches that only lead back to them, but hides what lies between. */
const CLEARANCE = { least: 0.5, step: 0.15, most: 0.95, tooManyReturns: 6 };

/** `diffuse`: failures come from too many directions to be listed. `enough`: those that are known decide a Fail. */
export type Ending = 'complete' | 'diffuse' | 'enough';

export class Survey {
  /** The probability that is estimated to lie in no known region, over that which does. */
  unseen = 0;
  readonly stackUps: StackUpSearch;
  private scouted = 0;
  private clearance = CLEARANCE.least;
  private meetings = { unknown: 0, known: 0 };

  constructor(
    readonly atlas: Atlas,
    private readonly hasLeads: boolean,
  ) {
    this.stackUps = new StackUpSearch(atlas);
  }

  /** `mayEndEarly` lets regions that decide a Fail stand for all. */
  *run(allowance: number, mayEndEarly: boolean): Steps<Ending> {
    const { atlas } = this;
    const { task } = atlas;
    const start = task.remaining;
    const decidesFail = (): boolean =>
      mayEndEarly && atlas.probability > VERDICT_ROOM * (task.verdict?.failAbove ?? Infinity);
    for (let blind = 0; ;) {
      if (!task.verdict) yield* this.stackUps.fitBentRegions();
      task.report('Scouting for other ways to fail');
      const round = yield* scout(atlas, {
        depth: this.depthToScout,
        effort: this.effort,
        clearance: this.clearance,
      });
      if (round.suspects.length > 0 && decidesFail()) return 'enough';
      const before = this.scouted;
      const examination = new Examination(atlas, round, before);
      yield* examination.run(
        () =>
          decidesFail() ||
          (before >= CROWD && this.isLittleUnseen(examination)) ||
          (examination.fresh.length > 0 && this.stackUps.isDue(start - task.remaining)),
      );
      this.scouted = examination.found;
      if (decidesFail() && round.suspects.length > 0) return 'enough';

      if (examination.fresh.length > 0 && this.stackUps.isDue(start - task.remaining)) {
        if (yield* this.stackUps.tryNext()) [this.scouted, this.meetings] = [0, { unknown: 0, known: 0 }];
      } else if (atlas.isEmpty) {
        // Failures that lead to no region within the horizon are either very far, or everywhere at once.
        if (round.suspects.length > 0) return round.halfFailAt < Infinity ? 'diffuse' : 'complete';
        const most = MOST_BLIND_SCOUTS[this.hasLeads ? 'withLeads' : 'without'];
        if ((blind += round.sigmas.length) > Math.min(most, allowance / 3)) return 'complete';
      } else if (this.scouted >= CROWD) {
        const isComplete = this.isLittleUnseen(examination);
        this.meetings = this.pooled(examination);
        this.unseen = unseenShare(this.meetings);
        if (isComplete) return 'complete';
        if (atlas.regions.length > MOST_REGIONS) return 'diffuse';
        const isTooNear = examination.returns > Math.max(CLEARANCE.tooManyReturns, examination.fresh.length);
        this.clearance = clamp(
          this.clearance + (isTooNear ? -1 : 1) * CLEARANCE.step,
          CLEARANCE.least,
          CLEARANCE.most,
        );
      } else if (this.scouted === before) {
        return this.mayAddUp(round, examination) ? 'diffuse' : 'complete';
      }
    }
  }

  /** A count has shown that most is known, though not that enough is. */
  get isNearlyComplete(): boolean {
    return this.unseen > 0 && this.unseen < NEARLY_COMPLETE;
  }

  private get depthToScout(): number {
    const { depth, isEmpty, task } = this.atlas;
    const ofVerdict = task.verdict ? sigmaOf(task.verdict.passBelow) : Infinity;
    return clamp(Math.min(isEmpty ? DEPTH.unknown : depth, ofVerdict), DEPTH.least, DEPTH.most);
  }

  private get effort(): number {
    const { task, regions } = this.atlas;
    const ofCrowd = this.scouted >= CROWD ? 1 + regions.length / REGIONS_PER_ROUND : 1;
    return clamp(Math.max(Math.sqrt(DEFAULT_TARGETS.relError / task.relError), ofCrowd), 1, MOST_EFFORT);
  }

  private get toleratedUnseen(): number {
    const { task, probability } = this.atlas;
    const ofVerdict = task.verdict ? (task.verdict.passBelow / probability - 1) / VERDICT_ROOM : 0;
    return Math.max(TOLERATED_UNSEEN * task.relError, ofVerdict);
  }

  /** Earlier rounds add their evidence, unless it is of a time when much was still to be found. */
  private pooled({ meetings: now }: Examination): Examination['meetings'] {
    const { unknown, known } = this.meetings;
    const both = { unknown: unknown + now.unknown, known: known + now.known };
    return unseenShare(both) < unseenShare(now) ? both : now;
  }

  private isLittleUnseen(examination: Examination): boolean {
    return unseenShare(this.pooled(examination)) < this.toleratedUnseen;
  }

  /**
   * Many far regions can add up. If half of all directions fail at sigma s, Gaussian concentration keeps their sum
   * beyond the nearest one's distance times 1 - 1/s.
   */
  private mayAddUp({ halfFailAt }: Round, { fresh }: Examination): boolean {
    const nearest = Math.min(...fresh.map((region) => Math.max(depthOf(region), norm(region.centre))));
    const { verdict } = this.atlas.task;
    const matters = Math.max(this.atlas.probability, (verdict?.passBelow ?? 0) / VERDICT_ROOM);
    return normalTail(nearest * (1 - 1 / halfFailAt)) > matters;
  }
}
