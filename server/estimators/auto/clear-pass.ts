// A Pass for a circuit with room to spare. If the passing circuits form a convex set, and at s times the sigmas they
// reach z sigma, then at the true sigmas they reach s·z (Landau and Shepp, 1970). Where two conditions must meet they
// form none, so the margin's own slope is followed too.
import { formatCount } from '../../protocol/format';
import { normalTail, sigmaOf } from '../../stats/normal';
import { norm, scaled, unit } from '../../stats/vectors';
import { bound, fails, type Finding, type Steps } from '../problem';
import { inParallel } from '../steps';
import { scoutsOwed } from './promise';
import type { Region } from './region';
import { seekCorner } from './search/corner';
import type { SearchTask } from './search/noise';
import { scan } from './search/scan';
import { keepsToSlope, type Lead } from './search/deceit';
import type { Suspect } from './survey/scouts';

/** Of the threshold's distance. Narrower scouts take more to keep the promise, and wider ones meet far failures. */
const SCOUTS = { first: 24, width: 0.75 };
const CONFIDENCE = 0.95;
/** No lead may reach a failure that looks within this factor of the threshold. */
const ROOM = 1e4;
const MOST_LEADS = 6;

export interface Look {
  /** There is none if anything fails. */
  finding?: Finding;
  /** Given where a slope has misled, so that tighter limits would too. Those listed need not be searched for again. */
  corners?: Region[];
  suspects?: Suspect[];
}

export function* passClearly(task: SearchTask, leads: Lead[], passBelow: number): Steps<Look> {
  const nearest = leads.slice(0, MOST_LEADS);
  if (nearest.length === 0) return {};
  const reach = sigmaOf(passBelow / ROOM);
  const ends = yield nearest.map(({ target }) => scaled(unit(target), reach));
  if (ends.some(fails)) return {};
  const strayed = nearest.filter((lead, i) => lead.walls.length === 1 && !keepsToSlope(task, lead, ends[i]));
  const scans = yield* inParallel(strayed.map(({ limit, target }) => scan(task, limit, unit(target), reach)));
  if (scans.some(({ isJagged, sheet }) => isJagged || sheet)) return { corners: [] };
  // Their slopes promised a failure that did not come.
  const stalled = nearest.filter(({ target }) => norm(target) < reach);
  const corners = yield* inParallel(stalled.map(({ limit, walls }) => seekCorner(task, limit, walls, reach)));
  const found = corners.filter((corner) => typeof corner === 'object');
  if (corners.some((corner) => corner !== 'beyond')) return found.length > 0 ? { corners: found } : {};

  task.report('Scouting for failures');
  const sigma = Math.max(1, SCOUTS.width * sigmaOf(passBelow));
  const count = Math.max(4 * SCOUTS.first, scoutsOwed(passBelow, sigma));
  for (const batch of [SCOUTS.first, count - SCOUTS.first]) {
    const failures = (yield task.random.points(batch, task.dimension, sigma)).filter(fails);
    if (failures.length > 0) return { suspects: failures.map((sample) => ({ sample, sigma })) };
  }
  const upper = normalTail(sigma * sigmaOf(1 - (1 - CONFIDENCE) ** (1 / count)));
  const summary = `None of ${formatCount(count)} samples at ${sigma.toFixed(1)} times the sigmas failed, nor did the steepest way towards a limit. The limit on the rate follows from that, unless a failure lies in a narrow pocket.`;
  const samples = ends.map((sample) => ({ ...sample, weight: normalTail(reach) }));
  return upper < passBelow ? { finding: bound(upper, summary, samples) } : {};
}
