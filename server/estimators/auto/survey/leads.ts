// The ways to fail that one gradient points to: one for each limit, or for each part that a margin is made of.
import { clamp } from '../../../stats/summary';
import { distance, norm, scaled, unit } from '../../../stats/vectors';
import type { Point, Sample, Steps } from '../../problem';
import { inParallel, sampleAt, viewed } from '../../steps';
import { regionAround, SAME_PLANE, type Region } from '../region';
import { crossRay, HORIZON } from '../search/boundary';
import { findCorner } from '../search/corner';
import { deceitAlong, distanceTo, type Lead, type Start } from '../search/deceit';
import { findRegion, regionAcross } from '../search/design-point';
import { searchTaskWith, type SearchTask } from '../search/noise';
import { profiled } from '../search/profile';
import { idleShare, slopesAt } from '../search/slope';
import { wallAt, type Wall } from '../search/wall';
import { nearestBeyond, Wedge } from '../wedge';
import type { Atlas } from './atlas';

const STEP = 0.4;
const BESIDE_TIE = 0.15;
/** A margin that is better than at nominal in no more of the plain samples has a kink or a summit there. */
const MOST_BETTER_AT_SUMMIT = 0.13;
/** A ray is first tried no nearer or further than this. */
const FIRST_TRY = { nearest: 0.1, furthest: 7 };
/** Of the ways among parts, the nearest are searched, and the rest placed by what those show. */
const SEARCHED = { forError: 6, forVerdict: 2 };
/** Ways that look further than the nearest by this factor are left to the scouts. */
const FURTHEST_WAY = 1.5;
const MOST_WAYS = 2500;
/** Of a way's distance: it is where its plane said. */
const AS_FORESEEN = 0.015;

/** The nearest first. `plain` are samples of the true distribution. */
export function* findLeads(task: SearchTask, plain: Sample[]): Steps<Lead[]> {
  const { nominal, ways = [] } = task;
  task.report('Finding the variables that matter');
  const whole = [...nominal.margins.keys()].filter((limit) => !ways.some((way) => way.limit === limit));
  const conditions = [
    ...whole.map((limit) => [(sample: Sample): number => sample.margins[limit]]),
    ...ways.map((way) => way.conditions.map((condition) => (sample: Sample) => condition(sample.parts!))),
  ];
  const all = conditions.flat();
  // Equal conditions tie at nominal, and slopes across a tie are neither's. Without noise, a little beside it is as good.
  const isExact = whole.length > 0 && task.noise.every((noise) => noise === 0);
  const base =
    offSummit(nominal, plain, whole) ??
    (isExact ? yield* sampleAt(scaled(plain[0].point, BESIDE_TIE)) : nominal);
  const levels = all.map((condition) => condition(base));
  const change = function* (at: Point): Steps<number[]> {
    const sample = yield* sampleAt(at);
    return all.map((condition, q) => condition(sample) - levels[q]);
  };
  const noise = Math.max(...task.noise);
  const query = { at: base.point, change, quantities: all.length, step: STEP, idle: idleShare(task), noise };
  const slopes = yield* slopesAt(query, task.random);

  const wallOf = new Map(all.map((condition, q) => [condition, wallAt(base, levels[q], slopes[q])]));
  const leads = conditions.flatMap((own, w): Lead[] => {
    // A condition that nothing moves is no wall if it holds, and bars the way if not.
    if (own.some((condition) => !wallOf.get(condition) && !(condition(base) < 0))) return [];
    const walls = own.flatMap((condition) => wallOf.get(condition) ?? []);
    if (w < whole.length && whole.length <= SEARCHED.forError) return leadBeyond(whole[w], walls);
    const marginOf = (sample: Sample): number => Math.max(...own.map((condition) => condition(sample)));
    return leadBeyond(whole[w] ?? ways[w - whole.length].limit, walls, marginOf);
  });
  return leads.sort((a, b) => norm(a.target) - norm(b.target));
}

export function leadBeyond(limit: number, walls: Wall[], marginOf?: Lead['marginOf']): Lead[] {
  if (walls.length === 0) return [];
  const target =
    walls.length > 1
      ? nearestBeyond(walls).point
      : scaled(walls[0].normal, Math.max(FIRST_TRY.nearest, walls[0].offset));
  return norm(target) > 0 ? [{ limit, walls, target, marginOf }] : [];
}

/** Where a margin falls on all sides of nominal, as a magnitude does, slopes mean more at this plain sample. */
function offSummit(nominal: Sample, plain: Sample[], limits: number[]): Sample | undefined {
  for (const limit of limits) {
    const ranked = plain
      .filter(({ margins }) => Number.isFinite(margins[limit]))
      .sort((a, b) => a.margins[limit] - b.margins[limit]);
    const worse = ranked.filter(({ margins }) => margins[limit] < nominal.margins[limit]);
    if (worse.length >= (1 - MOST_BETTER_AT_SUMMIT) * plain.length) return ranked[0];
  }
  return undefined;
}

export function* followLeads(atlas: Atlas, leads: Lead[]): Steps<void> {
  const { task } = atlas;
  task.report('Finding the likeliest failures');
  yield* followWays(atlas, distinct(leads.filter(({ marginOf }) => marginOf)));
  const whole = leads.filter(({ marginOf }) => !marginOf);
  const starts = yield* inParallel(whole.map((lead) => crossing(task, lead)));
  const order = [...whole.keys()].sort((a, b) => distanceTo(starts[a]) - distanceTo(starts[b]));
  const follow = function* (i: number): Steps<void> {
    const found = yield* search(task, atlas, whole[i], starts[i]);
    if (found) yield* atlas.add(found);
  };
  // The nearest says which of the others matter.
  for (const batch of [order.slice(0, 1), order.slice(1)]) yield* inParallel(batch.map(follow));
}

/** Those that may matter, less any that nearly repeat one, as the neighbouring points of a sweep do. */
function distinct(ways: Lead[]): Lead[] {
  const kept: Lead[] = [];
  for (const way of ways) {
    if (kept.length >= MOST_WAYS || norm(way.target) > FURTHEST_WAY * norm(ways[0].target) + 1) break;
    if (kept.every(({ target, limit }) => limit !== way.limit || distance(target, way.target) > SAME_PLANE))
      kept.push(way);
  }
  return kept;
}

function crossing({ nominal }: SearchTask, { target, limit }: Lead): Steps<Start> {
  const reach = clamp(norm(target), FIRST_TRY.nearest, FIRST_TRY.furthest);
  return crossRay(nominal, scaled(unit(target), reach), limit, HORIZON);
}

function* search(task: SearchTask, atlas: Atlas, lead: Lead, start: Start): Steps<Region | undefined> {
  const { limit, walls } = lead;
  const { regions: known, relevantWithin } = atlas;
  if (known.some((region) => region.limit === limit && region.rate)) return undefined;
  const deceit = yield* deceitAlong(task, lead, start, Math.min(relevantWithin, FIRST_TRY.furthest));
  atlas.regions.push(...deceit.regions);
  atlas.sheets.push(...deceit.sheets);
  if (deceit.isJagged) atlas.jagged.push(limit, ...deceit.regions.map((region) => region.limit));
  atlas.isTrendless ||= deceit.isTrendless;
  if (deceit.isTrendless || deceit.regions.length + deceit.sheets.length > 0) return undefined;
  if ('failing' in start)
    return yield* findRegion(task, { limit, start, normals: [walls[0].normal], known, relevantWithin });
  // A margin that stops falling along its own slope may have another condition to meet.
  const isKnown = known.some((region) => region.corner && region.limit === limit);
  return walls[0].offset < relevantWithin && !isKnown ? yield* findCorner(task, limit, walls) : undefined;
}

function* followWays(atlas: Atlas, leads: Lead[]): Steps<void> {
  const count = atlas.task.verdict ? SEARCHED.forVerdict : SEARCHED.forError;
  const follow = (
    lead: Lead,
    steps: (task: SearchTask) => Steps<Region | undefined>,
  ): Steps<Region | undefined> => {
    const view = (sample: Sample): Sample => {
      const margin = lead.marginOf!(sample);
      return {
        ...sample,
        margins: sample.margins.with(lead.limit, Number.isNaN(margin) ? -Infinity : margin),
      };
    };
    return viewed(steps(searchTaskWith(atlas.task, { nominal: view(atlas.task.nominal) })), view);
  };
  const searched = yield* inParallel(
    leads.slice(0, count).map((lead) =>
      follow(lead, function* (task) {
        if (lead.walls.length > 1) return yield* findCorner(task, lead.limit, lead.walls);
        const found = yield* search(task, atlas, lead, yield* crossing(task, lead));
        return found && (yield* profiled(task, found));
      }),
    ),
  );
  const isLinear = searched.every(
    (region, i) => region?.isFlat && Math.abs(region.offset / norm(leads[i].target) - 1) < AS_FORESEEN,
  );
  const roughness = Math.max(0, ...searched.map((region) => region?.roughness ?? 0));
  const placed = yield* inParallel(
    leads.slice(count).map((lead) =>
      follow(lead, function* (task) {
        const { limit, walls, target } = lead;
        const normals = walls.map(({ normal }) => normal);
        const corner = walls.length > 1 ? new Wedge(walls) : undefined;
        if (isLinear) return { ...regionAround(limit, target, normals), corner, roughness, isFlat: true };
        if (corner) return yield* findCorner(task, limit, walls);
        const start = yield* crossing(task, lead);
        return 'failing' in start ? { ...regionAcross(task, start, limit, normals), roughness } : undefined;
      }),
    ),
  );
  // Near neighbours are kept apart, since each is known to be a way of its own.
  atlas.regions.push(...[...searched, ...placed].filter((region) => region !== undefined));
}
