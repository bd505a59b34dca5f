// Finding every way to fail that matters. Rounds of scouts go on until they show that little is still unseen.
import { DEFAULT_TARGETS } from '../../../protocol/options';
import { normalTail, sigmaOf } from '../../../stats/normal';
import { clamp } from '../../../stats/summary';
import { norm } from '../../../stats/vectors';
import type { Steps } from '../../problem';
import { StackUpSearch } from './stack-up-search';
import { depthOfAll, isBlank, rateOf, type Chart } from '../chart';
import { depthOf } from '../region';
import type { Lead } from '../search/deceit';
import type { SearchTask } from '../search/noise';
import { revised, type Atlas, type Revision } from './atlas';
import { takeCensus, isCensusDue } from './census';
import { followLeads } from './leads';
import { CROWD, Examination, unseenShare } from './examination';
import { scout, type Round, type Suspect } from './scouts';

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

export interface Brief {
  leads: Lead[];
  /** Failures that earlier scouts met. */
  suspects: Suspect[];
  allowance: number;
  /** Lets regions that decide a Fail stand for all. */
  mayEndEarly: boolean;
}

/** Follows the leads, and then scouts. */
export function survey(task: SearchTask, chart: Chart, { leads, ...brief }: Brief): Steps<Revision<Ending>> {
  return revised(task, chart, brief.allowance, function* (atlas) {
    yield* followLeads(atlas, leads);
    if (atlas.isTrendless) return 'complete';
    // A survey that is taken up again goes on counting.
    const scouted = leads.length > 0 ? 0 : atlas.relevant.length;
    return yield* new Survey(atlas, leads.length > 0, scouted).run(brief);
  });
}

/** A count has shown that most is known, though not that enough is. */
export function isNearlyComplete({ unseen }: Chart): boolean {
  return unseen > 0 && unseen < NEARLY_COMPLETE;
}

function listCells(task: SearchTask, chart: Chart): Steps<Revision<Ending>> {
  return survey(task, chart, {
    leads: [],
    suspects: [],
    allowance: Math.floor(task.remaining / 2),
    mayEndEarly: false,
  });
}

class Survey {
  private readonly stackUps: StackUpSearch;
  private readonly flown: number[] = [];
  private clearance = CLEARANCE.least;
  private meetings = { unknown: 0, known: 0 };

  constructor(
    readonly atlas: Atlas,
    private readonly hasLeads: boolean,
    private scouted: number,
  ) {
    this.stackUps = new StackUpSearch(atlas);
  }

  *run({ allowance, mayEndEarly, suspects }: Omit<Brief, 'leads'>): Steps<Ending> {
    const { atlas } = this;
    const { task } = atlas;
    const start = task.remaining;
    const decidesFail = (): boolean =>
      mayEndEarly && rateOf(atlas) > VERDICT_ROOM * (task.verdict?.failAbove ?? Infinity);
    for (let blind = 0, earlier = suspects; ; earlier = []) {
      if (!task.verdict) yield* this.stackUps.fitBentRegions();
      task.report('Scouting for other ways to fail');
      const round = yield* scout(
        atlas,
        {
          depth: this.depthToScout,
          effort: this.effort,
          clearance: this.clearance,
          flown: this.flown,
          isOneEnough: decidesFail(),
        },
        earlier,
      );
      this.flown.push(...round.sigmas);
      if (round.suspects.length > 0 && decidesFail()) return 'enough';
      const before = this.scouted;
      const examination = new Examination(atlas, round, before);
      yield* examination.run(
        () =>
          decidesFail() ||
          isCensusDue(atlas) ||
          (before >= CROWD && this.isLittleUnseen(examination)) ||
          (examination.fresh.length > 0 && this.stackUps.isDue(start - task.remaining)),
      );
      this.scouted = examination.found;
      if (decidesFail() && round.suspects.length > 0) return 'enough';

      const isCensus = isCensusDue(atlas);
      if (isCensus || (examination.fresh.length > 0 && this.stackUps.isDue(start - task.remaining))) {
        const hasBody = yield* isCensus ? takeCensus(atlas, listCells) : this.stackUps.tryNext();
        if (hasBody) [this.scouted, this.meetings] = [0, { unknown: 0, known: 0 }];
        // The round was cut short, so its scouts have not kept the promise.
        this.flown.length -= round.sigmas.length;
      } else if (isBlank(atlas, task)) {
        // Failures that lead to no region within the horizon are either very far, or everywhere at once.
        if (round.suspects.length > 0) return round.halfFailAt < Infinity ? 'diffuse' : 'complete';
        const most = MOST_BLIND_SCOUTS[this.hasLeads ? 'withLeads' : 'without'];
        if ((blind += round.sigmas.length) > Math.min(most, allowance / 3)) return 'complete';
      } else if (this.scouted >= CROWD) {
        const isComplete = this.isLittleUnseen(examination);
        this.meetings = this.pooled(examination);
        atlas.unseen = unseenShare(this.meetings);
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

  private get depthToScout(): number {
    const { atlas } = this;
    const { task } = atlas;
    const ofVerdict = task.verdict ? sigmaOf(task.verdict.passBelow) : Infinity;
    return clamp(
      Math.min(isBlank(atlas, task) ? DEPTH.unknown : depthOfAll(atlas), ofVerdict),
      DEPTH.least,
      DEPTH.most,
    );
  }

  private get effort(): number {
    const { task, regions } = this.atlas;
    const ofCrowd = this.scouted >= CROWD ? 1 + regions.length / REGIONS_PER_ROUND : 1;
    return clamp(Math.max(Math.sqrt(DEFAULT_TARGETS.relError / task.relError), ofCrowd), 1, MOST_EFFORT);
  }

  private get toleratedUnseen(): number {
    const { task } = this.atlas;
    const ofVerdict = task.verdict ? (task.verdict.passBelow / rateOf(this.atlas) - 1) / VERDICT_ROOM : 0;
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
    const matters = Math.max(rateOf(this.atlas), (verdict?.passBelow ?? 0) / VERDICT_ROOM);
    return normalTail(nearest * (1 - 1 / halfFailAt)) > matters;
  }
}
