import type { Place } from './diagnostic';

/** Why a circuit fails and what to change. Values are in physical units; shifts are in sigmas. */
export interface Guidance {
  /** Most important first. Empty until a few failures have been seen. */
  parameters: ParameterGuidance[];
  devices: DeviceGuidance[];
  /** What the devices to blame would need, with matched partners together. Absent in a run that was cut short, or stored without it. */
  remedies?: Remedy[];
  /** The ways to fail, the likeliest first. */
  regions: RegionGuidance[];
  /** What keeping to the parameters' ranges achieves; null if none has a range. */
  ranges: RangeCheck | null;
  /** For each limit, where it would have to be for the run to meet the target rate. */
  limits: LimitAdvice[];
  arrays: ArrayYield[];
  /** For each limit, if every variable is bounded. */
  worstCases?: WorstCase[];
  /** Guidance's own simulations. They are not among the estimate's. */
  simulations: number;
}

export interface ParameterGuidance {
  name: string;
  /** Its part of the blame, from 0 to 1. */
  share: number;
  /** Its mean among the failures of the region in which it matters most. */
  shift: number;
  /** The values to keep it within; null for all but the top few. */
  range: [low: number, high: number] | null;
  nominal: number;
  sigma: number;
  /** Its device's line, or the line that makes it vary. */
  place: Place;
}

export interface DeviceGuidance {
  name: string;
  share: number;
  place: Place;
  /** The rate if all its sigmas were halved, as four times the area does. */
  halvedSigma: HalvedRate;
  /** The factor on its area, and on its partners', that meets the target rate; null where that alone cannot. Its remedy says why. */
  areaForTarget: number | null;
}

export type HalvedRate = WhatIf<{ probability: number; interval: [low: number, high: number] }>;

/** It assumes that nominal behaviour stays as it is, and that no way to fail takes over that the run did not find. */
export interface Remedy {
  /** A device and its matched partners. */
  devices: string[];
  /** It is the leading groups all at once. */
  isCombination?: true;
  /** What sets their spread. No size sets a `global` one's, such as that of a model's parameter. */
  lever: 'area' | 'tolerance' | 'global';
  share: number;
  place: Place;
  target: number;
  /** As it is now, if they have one in common. A relative one is a fraction of nominal. */
  tolerance?: { key: 'tol' | 'sigma'; value: number; isRelative: boolean };
  /**
   * The factors on their sigmas, and so on their area, that meet the target. `isSimulated`: new samples with those
   * sigmas bore it out. `floor`: the rate that is left however little they vary.
   */
  needed: { sigma: number; area: number; isSimulated: boolean } | { refused: string; floor?: number };
  halvedSigma: HalvedRate;
}

/** An answer from samples, or why they cannot give one. */
export type WhatIf<Answer> = Answer | { refused: string };

export interface RegionGuidance {
  spec: string;
  side: 'below' | 'above';
  share: number;
  /** Of its likeliest failing point from nominal, in sigmas. */
  distance: number;
  /** The variables that are furthest from nominal there. */
  point: { name: string; value: number; shift: number }[];
  /** A simulated failure near that point, for `replay`. */
  sample: number | null;
}

export interface RangeCheck {
  /** The share of all circuits that lie within the ranges. */
  inside: number;
  /** The failure rate among those, by reweighting; null if no such failure was seen, and only the interval's upper end is known. */
  probability: number | null;
  interval: [low: number, high: number];
  /** New simulations spread evenly over the ranges, corners included, and how many of them failed. */
  checked: number;
  failed: number;
}

export interface LimitAdvice {
  spec: string;
  side: 'below' | 'above';
  /** The limit as it stands. */
  limit: number;
  /** The rate for the whole run; its limits take equal parts of it. */
  target: number;
  needed: WhatIf<{ value: number; interval: [low: number, high: number] }>;
}

/** The worst value that a search found with every variable within its bounds. */
export interface WorstCase {
  spec: string;
  expression: string;
  side: 'below' | 'above';
  limit: number;
  /** Null if the circuit gave no measurement there. */
  value: number | null;
  fails: boolean;
  /** For `replay`. */
  sample: number;
}

/** The share of dies on which none of so many cells fails. */
export interface ArrayYield {
  cells: number;
  yield: number;
  interval: [low: number, high: number];
  /** The cells have die-wide variables in common, so their failures are not independent. */
  isClustered?: boolean;
  /** How much they cluster was not measured. `yield` is that of independent cells, and the true one is higher. */
  isLeast?: boolean;
}

/** For independent cells. */
export function arrayYield(cells: number, probability: number, [low, high]: [number, number]): ArrayYield {
  const yieldAt = (rate: number): number => Math.exp(cells * Math.log1p(-rate));
  return { cells, yield: yieldAt(probability), interval: [yieldAt(high), yieldAt(low)] };
}
