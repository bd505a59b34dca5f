// Samples at widened sigmas, steered away from the failures that are known, so that they meet those that are not.
import { normalTail } from '../../../stats/normal';
import { clamp, sum } from '../../../stats/summary';
import { scaled } from '../../../stats/vectors';
import { brokenLimit, fails, type Point, type Sample, type Steps } from '../../problem';
import { depthOf, isInside, type Region } from '../region';
import { outsideSheets } from '../search/dip';
import { scoutsOwed } from '../promise';
import type { Atlas } from './atlas';
import { steerClear } from './steering';

/** A round: sigmas as fractions of the failure's distance, and how many scouts at each. */
const ROUND = [
  { width: 0.35, count: 8 },
  { width: 0.55, count: 16 },
  { width: 0.9, count: 44 },
];
/** If more of the scouts fail than this, wider ones would all fail, and show nothing. */
const SATURATED = 0.75;
/** No variable goes further than this beyond the failure's distance, since none that matters could need it. */
const OVERSHOOT = 2.5;
export const DRAW_IN = { factor: 0.8, untilLeft: 3, leastSigma: 0.5, mostlyKept: 0.7 };
/** Of the nominal margin. One that falls evenly has a fifth left at most, a step before it fails. */
const ABRUPT = 0.5;
/** Rehearsals hide this part of the regions each, and go on until so many were met, or for so many rounds. */
const REHEARSAL = { hidden: 0.08, meetings: 40, rounds: 12 };

export interface Orders {
  /** The distance of the failures that are looked for. */
  depth: number;
  /** Multiplies the number of scouts. */
  effort: number;
  /** See `steerClear`. */
  clearance: number;
  /** The sigmas of the scouts of earlier rounds, which count towards the promise. */
  flown: number[];
  /** All that is asked is whether there is any other way to fail. */
  isOneEnough?: boolean;
}

export interface Suspect {
  sample: Sample;
  /** The least sigma at which its direction was seen to fail. */
  sigma: number;
  /** Its margin was still wide just before it failed. */
  isAbrupt?: boolean;
}

export interface Round extends Orders {
  /** The failures that no known region explains, the nearest first. */
  suspects: Suspect[];
  /** The sigma of each scout. */
  sigmas: number[];
  /** The sigma at which half of the scouts failed. */
  halfFailAt: number;
}

export function* scout(atlas: Atlas, orders: Orders, earlier: Suspect[]): Steps<Round> {
  const { random } = atlas.task;
  const round: Round = {
    ...orders,
    suspects: earlier.filter(({ sample }) => !atlas.regions.some((region) => isInside(sample.point, region))),
    sigmas: [],
    halfFailAt: Infinity,
  };
  for (const { width, count } of ROUND) {
    const sigma = width * orders.depth;
    const owed =
      width === ROUND.at(-1)!.width
        ? scoutsOwed(normalTail(orders.depth), sigma, [...orders.flown, ...round.sigmas])
        : 0;
    const points = Array.from({ length: Math.ceil(Math.max(count * orders.effort, owed) / 2) }, () =>
      drawScout(atlas, sigma, orders),
    )
      .flatMap((point) => [point, scaled(point, -1)])
      .map((point) => steerClear(point, sigma, atlas.regions, orders.clearance, random));
    for (const body of atlas.bodies) points.forEach((point) => body.drawIn(point));
    const failures = (yield* outsideSheets(atlas.task, atlas.sheets, yield points)).filter(fails);
    round.sigmas.push(...points.map(() => sigma));
    round.suspects.push(...failures.map((sample) => ({ sample, sigma })));
    if (orders.isOneEnough && failures.length > 0) return round;
    if (failures.length > points.length / 2) round.halfFailAt = Math.min(round.halfFailAt, sigma);
    if (failures.length > points.length * SATURATED) break;
  }
  return yield* drawnIn(round, atlas.task.nominal);
}

function drawScout({ task }: Atlas, sigma: number, { depth }: Orders): Point {
  return task.random.point(task.dimension, sigma).map((x) => clamp(x, -depth - OVERSHOOT, depth + OVERSHOOT));
}

/** Drawing the failures in towards nominal ranks them: those that still fail are likeliest to matter. */
function* drawnIn(round: Round, nominal: Sample): Steps<Round> {
  const { factor, untilLeft, leastSigma, mostlyKept } = DRAW_IN;
  let { halfFailAt, suspects: survivors } = round;
  const ranked: Suspect[] = [];
  while (survivors.length > untilLeft && survivors[0].sigma > leastSigma) {
    const widest = Math.max(...survivors.map(({ sigma }) => sigma));
    const drawn = survivors.filter(({ sigma }) => sigma === widest);
    const samples = yield drawn.map(({ sample }) => scaled(sample.point, factor));
    const kept = samples.filter(fails).map((sample) => ({ sample, sigma: factor * widest }));
    if (widest === halfFailAt && kept.length > mostlyKept * drawn.length) halfFailAt *= factor;
    drawn.forEach((suspect, i) => {
      const limit = brokenLimit(suspect.sample);
      const isAbrupt = samples[i].margins[limit] > ABRUPT * nominal.margins[limit];
      if (!fails(samples[i])) ranked.push({ ...suspect, isAbrupt });
    });
    survivors = [...survivors.filter(({ sigma }) => sigma < widest), ...kept];
  }
  return { ...round, halfFailAt, suspects: [...survivors, ...ranked].sort((a, b) => a.sigma - b.sigma) };
}

/** Widening favours far regions, so a meeting with one counts by its share of the rate over its share of the meetings. */
export function weightOfMeeting({ regions }: Atlas, { sigmas }: Round): (region: Region) => number {
  const rate = (region: Region, sigma: number): number => normalTail(depthOf(region) / sigma);
  const [widest, total] = [
    sigmas.at(-1)!,
    (sigma: number): number => sum(regions.map((region) => rate(region, sigma))),
  ];
  const typical = total(1) / total(widest);
  return (region) => rate(region, 1) / rate(region, widest) / typical || 0;
}

/**
 * How often the round's scouts would have met the known regions, had those been unknown. It is rehearsed without
 * simulation, by hiding a few regions at a time: steering clear of a region's neighbours keeps scouts from it too.
 */
export function expectedMeetings(atlas: Atlas, round: Round): number {
  const { regions, task } = atlas;
  const weightOf = weightOfMeeting(atlas, round);
  const count = Math.ceil(REHEARSAL.hidden * regions.length);
  let [met, weight, rehearsed] = [0, 0, 0];
  for (; met < REHEARSAL.meetings && rehearsed < REHEARSAL.rounds * round.sigmas.length; rehearsed++) {
    const sigma = round.sigmas[task.random.below(round.sigmas.length)];
    const hidden = new Set<Region>();
    while (hidden.size < count) hidden.add(regions[task.random.below(regions.length)]);
    const others = regions.filter((region) => !hidden.has(region));
    const point = steerClear(drawScout(atlas, sigma, round), sigma, others, round.clearance, task.random);
    // A failure is traced to one region, however many it lies in.
    const found = [...hidden].find((region) => isInside(point, region));
    if (found) [met, weight] = [met + 1, weight + weightOf(found)];
  }
  return ((weight / rehearsed) * round.sigmas.length * regions.length) / count;
}
