// The failures of a margin that has teeth: beyond some depth, a sliver before each tip, which widens with the depth.
import { normalTail } from '../../../stats/normal';
import { dot, orthonormal, type Vector } from '../../../stats/vectors';
import { drawBetween, GridDensity, massBetween } from './grid';
import { evenPlace, truePlace, type Rhythm } from './rhythm';
import { spanOf, type Density, type Shape } from './shape';

export interface Teeth extends Rhythm {
  /** The tips fail beyond `offset` along `direction`, give or take `roughness`. */
  direction: Vector;
  offset: number;
  roughness: number;
  /** The margin falls along this, from one tip to the next. */
  across: Vector;
  /** How much a sliver widens with each sigma of depth. */
  gain: number;
}

const DEPTHS = { before: 3, width: 0.02, count: 400 };
/** A close layer and a wide one: in sigmas of depth, in pitches, and in the scatter of either. */
const LAYERS = [
  { depth: 0.05, pitch: 0.004, scatters: 2 },
  { depth: 0.2, pitch: 0.03, scatters: 5 },
];
/** The root of the chance to fail would give the least variance, but with weights so uneven that samples understate it. */
const POWER_OF_CHANCE = 0.4;

export function sawtoothOf(teeth: Teeth): Shape {
  const { direction, offset, roughness, across, pitch, tip, growth, scatter, gain } = teeth;
  const directions = orthonormal([direction, across]);
  const [ofDepth, ofSide] = directions.map((own) => dot(own, across));
  const along = { ...DEPTHS, from: offset - DEPTHS.before };
  const shareAt = (depth: number, slack: number): number =>
    Math.min(1, (gain * Math.max(0, depth - offset) + slack) / pitch);

  const [close, wide] = LAYERS.map((layer): Density => {
    const blur = layer.depth + (layer.scatters / 2) * roughness;
    const beyond = layer.pitch * pitch + layer.scatters * scatter;
    const slack = 2 * beyond + gain * blur;
    const depths = new GridDensity(
      along,
      (depth) => shareAt(depth, slack) * normalTail((offset - depth) / blur) ** POWER_OF_CHANCE,
    );
    if (directions.length < 2) return depths;
    /** The tooth that a point is on, and where its sliver starts. */
    const toothAt = (depth: number, side: number): number[] => {
      const end =
        tip +
        beyond +
        pitch * Math.ceil((evenPlace(ofDepth * depth + ofSide * side, growth) - tip - beyond) / pitch);
      return [1, shareAt(depth, slack), 0].map(
        (share) => (truePlace(end - share * pitch, growth) - ofDepth * depth) / ofSide,
      );
    };
    return {
      draw(random) {
        const [depth] = depths.draw(random);
        const [, sliver, end] = toothAt(depth, random.normal());
        return [depth, drawBetween(sliver, end, 1 - random.uniform())];
      },
      logRatio([depth, side]) {
        const [start, sliver, end] = toothAt(depth, side);
        const ratio = massBetween(start, end) / massBetween(sliver, end);
        return side < sliver || !Number.isFinite(ratio)
          ? -Infinity
          : depths.logRatio([depth]) + Math.log(ratio);
      },
    };
  });
  const { total } = new GridDensity(along, (depth) => shareAt(depth + roughness, 0));
  return { space: spanOf(directions), probability: total, layers: () => [close, wide] };
}
