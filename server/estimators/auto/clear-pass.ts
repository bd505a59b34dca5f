// A Pass for a circuit with room to spare. If the passing circuits form a convex set, and at s times the sigmas they
// reach z sigma, then at the true sigmas they reach s·z (Landau and Shepp, 1970). Where two conditions must meet they
// form none, so the margin's own slope is followed too.
import { formatCount } from '../../protocol/format';
import { normalTail, sigmaOf } from '../../stats/normal';
import { norm, scaled, unit } from '../../stats/vectors';
import { bound, fails, type Finding, type Steps } from '../problem';
import { inParallel } from '../steps';
import type { Region } from './region';
import { seekCorner } from './search/corner';
import type { SearchTask } from './search/noise';
import type { Lead } from './survey/leads';

/** So many, at this part of the threshold's distance, are as sure to meet a hidden failure as a round of scouts. */
const SCOUTS = { count: 120, first: 24, width: 0.6 };
const CONFIDENCE = 0.95;
/** No lead may reach a failure that looks within this factor of the threshold. */
const ROOM = 1e4;
const MOST_LEADS = 6;

/** There is no finding if anything fails. Corners that were found on the way need not be searched for again. */
export function* passClearly(
  task: SearchTask,
  leads: Lead[],
  passBelow: number,
): Steps<{ finding?: Finding; corners?: Region[] }> {
  const nearest = leads.slice(0, MOST_LEADS);
  if (nearest.length === 0) return {};
  const reach = sigmaOf(passBelow / ROOM);
  const ends = yield nearest.map(({ target }) => scaled(unit(target), reach));
  if (ends.some(fails)) return {};
  // Their slopes promised a failure that did not come.
  const stalled = nearest.filter(({ target }) => norm(target) < reach);
  const corners = yield* inParallel(stalled.map(({ limit, walls }) => seekCorner(task, limit, walls, reach)));
  if (corners.some((corner) => corner !== 'beyond'))
    return { corners: corners.filter((corner) => typeof corner === 'object') };

  task.report('Scouting for failures');
  const sigma = Math.max(1, SCOUTS.width * sigmaOf(passBelow));
  for (const count of [SCOUTS.first, SCOUTS.count - SCOUTS.first])
    if ((yield task.random.points(count, task.dimension, sigma)).some(fails)) return {};
  const upper = normalTail(sigma * sigmaOf(1 - (1 - CONFIDENCE) ** (1 / SCOUTS.count)));
  const summary = `None of ${formatCount(SCOUTS.count)} samples at ${sigma.toFixed(1)} times the sigmas failed, nor did the steepest way towards a limit. The limit on the rate follows from that, unless a failure lies in a narrow pocket.`;
  const samples = ends.map((sample) => ({ ...sample, weight: normalTail(reach) }));
  return upper < passBelow ? { finding: bound(upper, summary, samples) } : {};
}
