// What is known of the ways to fail. Each stage takes a chart and gives a new one.
import { normalDensity, normalTail, sigmaOf } from '../../stats/normal';
import { sum } from '../../stats/summary';
import type { Task } from '../problem';
import { depthOf, isToothed, type Region } from './region';
import { HORIZON } from './search/boundary';
import type { Sheet } from './search/dip';
import { Counted } from './shapes/counted';
import type { Body } from './shapes/shape';

export interface Chart {
  /** All that were found, whether they matter or not. */
  readonly regions: Region[];
  readonly bodies: Body[];
  readonly sheets: Sheet[];
  /** The regions whose roughness was measured. */
  readonly profiles: Region[];
  /** The shapes that were tried for, and the regions that were, so that none is paid for twice. */
  readonly tried: (string | Region)[];
  /** The probability that is estimated to lie in no known region, over that which does. */
  readonly unseen: number;
  /** The limits whose margins were seen to be jagged. */
  readonly jagged: number[];
  /** One has teeth, and no trend was found among them. */
  readonly isTrendless: boolean;
}

export const BLANK: Chart = {
  regions: [],
  bodies: [],
  sheets: [],
  profiles: [],
  tried: [],
  unseen: 0,
  jagged: [],
  isTrendless: false,
};

/** Of the error that is asked for: a region that adds less does not matter. */
const NEGLIGIBLE = 1e-3;
/** Regions that overlap can add up to any sum, and a depth must stay positive. */
const MOST_PROBABILITY = 0.4;

/** Roughly, and as though no two overlapped. */
export function rateOf({ regions, bodies, sheets }: Chart): number {
  return sum([
    ...regions.map((region) => normalTail(depthOf(region))),
    ...bodies.map(({ probability }) => probability),
    ...sheets.map(({ offset, width }) => width * normalDensity(offset)),
  ]);
}

/** The distance of a single flat boundary that is as likely as all of it. */
export function depthOfAll(chart: Chart): number {
  return sigmaOf(Math.min(MOST_PROBABILITY, rateOf(chart)));
}

/** No region beyond this distance matters. */
export function reachOf(chart: Chart, { relError }: Pick<Task, 'relError'>): number {
  return Math.min(HORIZON, sigmaOf(normalTail(depthOfAll(chart)) * relError * NEGLIGIBLE));
}

export function relevantIn(chart: Chart, task: Pick<Task, 'relError'>): Region[] {
  const reach = reachOf(chart, task);
  return chart.regions.filter((region) => depthOf(region) <= reach);
}

/** With the cells that a census may have missed. */
export function unseenIn({ unseen, bodies }: Chart): number {
  return unseen + Math.max(0, ...bodies.map((body) => body.unseen ?? 0));
}

export function isIrregular({ regions, bodies, sheets }: Chart): boolean {
  return sheets.length > 0 || regions.some(isToothed) || bodies.some((body) => body instanceof Counted);
}

export function isBlank(chart: Chart, task: Task): boolean {
  return chart.bodies.length + chart.sheets.length + relevantIn(chart, task).length === 0;
}

/** The chart with no region likelier than all of them were measured to be. */
export function cappedAt(chart: Chart, rate: number): Chart {
  return {
    ...chart,
    regions: chart.regions.map((region) =>
      normalTail(depthOf(region)) > rate ? { ...region, rate } : region,
    ),
  };
}
