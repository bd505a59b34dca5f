// The sampling density. It differs from the true distribution only in the few directions that
// matter, so weights stay tame among hundreds of variables.
import gammaln from '@stdlib/math-base-special-gammaln';
import type { Random } from '../../../stats/random';
import { clamp, sum } from '../../../stats/summary';
import { axis, dot, orthonormal } from '../../../stats/vectors';
import type { Point } from '../../problem';
import { spanOf, type Body, type Density, type Space } from '../shapes/shape';
import { NEW_DIRECTION, type Cloud } from './cloud';
import { actingVariables } from '../region';

/** A part of the mixture, which reshapes the true distribution within some of its dimensions. */
interface Component {
  share: number;
  space: Space;
  /** Turns standard normal coordinates in that space into this component's. */
  reshape(normals: number[], random: Random): number[];
  /** The logarithm of its density over the true one. */
  logRatio(coordinates: number[]): number;
}

/** Each cloud is sampled in layers. The close one is efficient; the others bound the weights where it is wrong. */
const LAYERS = [
  { share: 0.65, spread: (fitted: number): number => fitted },
  { share: 0.24, spread: (fitted: number): number => Math.max(1, fitted) },
  { share: 0.11, spread: (fitted: number): number => 1.6 * Math.max(1, fitted) },
];
/** Of a body's two layers. */
const CLOSE_SHARE = 0.8;
/** It starts a little inside the nearest failure, whose distance is not exact, and its tail is longer than the true one. */
const SHELL = { leastShare: 0.1, mostShare: 0.6, mostDirections: 10, inside: 0.98, thickness: 3.5 };
/** The true distribution caps every weight, but that pays only where failures are common. */
const PLAIN = { perRate: 20, least: 0.01, most: 0.25 };
/** Small regions get more than their part, by this power, since their size is only a guess. */
const POWER_OF_CLAIM = 0.7;

export class Mixture {
  private readonly components: Component[];

  /** `shellShare` is the part of the failures that lay outside the clouds, if that is known. */
  constructor(
    readonly clouds: Cloud[],
    private readonly dimension: number,
    readonly bodies: Body[],
    shellShare = 0,
  ) {
    const probabilities = [...clouds, ...bodies].map(({ probability }) => probability);
    const total = sum(probabilities);
    const plain = normalComponent(clamp(PLAIN.perRate * total, PLAIN.least, PLAIN.most), spanOf([]), [], []);
    const shell = shellComponent(
      bodies.length > 0 ? [] : clouds.filter(({ region }) => !region.shape),
      clamp(shellShare, SHELL.leastShare, SHELL.mostShare),
    );
    const claims = probabilities.map((probability) => (probability / total) ** POWER_OF_CLAIM);
    const scale = (1 - plain.share - shell.share) / sum(claims);
    const layers = clouds.flatMap((cloud, c) => layersOf(cloud, scale * claims[c]));
    const ofBodies = bodies.flatMap((body, b) => layersOfBody(body, scale * claims[clouds.length + b]));
    this.components = [...layers, ...ofBodies, plain, shell];
  }

  /** Each component gets its share of a batch to within one sample. */
  draw(count: number, random: Random): Point[] {
    const points = random.points(count, this.dimension);
    let edge = random.uniform();
    for (const component of this.components) {
      const first = Math.floor(edge);
      edge += count * component.share;
      const { space } = component;
      for (const point of points.slice(first, Math.floor(edge)))
        space.move(point, component.reshape(space.coordinatesOf(point), random));
    }
    return points;
  }

  /** The true density over the mixture's, and the parts that each cloud and the shell have in the latter. */
  weigh(point: Point): { weight: number; parts: number[]; inShell: number } {
    let coordinates: number[] = [];
    const logRatios = this.components.map((component, i) => {
      if (component.space !== this.components[i - 1]?.space)
        coordinates = component.space.coordinatesOf(point);
      return Math.log(component.share) + component.logRatio(coordinates);
    });
    const peak = logRatios.reduce((a, b) => Math.max(a, b));
    const ratios = logRatios.map((logRatio) => Math.exp(logRatio - peak));
    const inClouds = this.clouds.map(
      (_, c) => sum(ratios.slice(c * LAYERS.length, (c + 1) * LAYERS.length)) + Number.MIN_VALUE,
    );
    const [whole, inAnyCloud] = [sum(ratios), sum(inClouds)];
    return {
      weight: Math.exp(-peak) / whole,
      parts: inClouds.map((part) => part / inAnyCloud),
      inShell: ratios.at(-1)! / whole,
    };
  }
}

function layersOf(
  { directions, means, spreads, wedges, region: { shape } }: Cloud,
  whole: number,
): Component[] {
  const space = spanOf(directions);
  const own = shape?.layers() ?? wedges ?? [];
  const ownSpace = shape?.space ?? spanOf(wedges?.[0].directions ?? []);
  return LAYERS.map(({ share, spread }, layer) =>
    own[layer]
      ? componentOf(whole * share, ownSpace, own[layer])
      : normalComponent(whole * share, space, means, spreads.map(spread)),
  );
}

function layersOfBody(body: Body, whole: number): Component[] {
  return body
    .layers()
    .map((density, layer) =>
      componentOf(whole * (layer === 0 ? CLOSE_SHARE : 1 - CLOSE_SHARE), body.space, density),
    );
}

function componentOf(share: number, space: Space, density: Density): Component {
  return {
    share,
    space,
    reshape: (_, random) => density.draw(random),
    logRatio: (coordinates) => density.logRatio(coordinates),
  };
}

function normalComponent(share: number, space: Space, means: number[], spreads: number[]): Component {
  const logVolume = sum(spreads.map(Math.log));
  return {
    share,
    space,
    reshape: (normals) => normals.map((z, i) => means[i] + spreads[i] * z),
    logRatio: (coordinates) =>
      coordinates.reduce(
        (total, x, i) => total + (x * x - ((x - means[i]) / spreads[i]) ** 2) / 2,
        -logVolume,
      ),
  };
}

/**
 * Every direction among the variables that act, just beyond the nearest failure. It covers what lies
 * between and beside the clouds, as on a curved ridge. Among many variables it would cover nothing.
 */
function shellComponent(clouds: Cloud[], share: number): Component {
  const none = normalComponent(0, spanOf([]), [], []);
  if (clouds.length === 0) return none;
  const regions = clouds.map(({ region }) => region);
  const { length } = regions[0].centre;
  const acting =
    length <= SHELL.mostDirections
      ? [...regions[0].centre.keys()]
      : actingVariables(regions.flatMap(({ normals }) => normals));
  const isFew = acting.length <= SHELL.mostDirections;
  const directions = isFew
    ? acting.map((i) => axis(length, i))
    : orthonormal(
        regions.slice(0, 2 * SHELL.mostDirections).map(({ direction }) => direction),
        NEW_DIRECTION,
      );
  const k = directions.length;
  if (k < 2 || k > (clouds.length > 1 ? SHELL.mostDirections : 3)) return none;

  // The squared radius is exponential beyond its least, with a longer tail than the true one's.
  const least =
    SHELL.inside *
    Math.min(...regions.map(({ centre, offset }) => (isFew ? dot(centre, centre) : offset ** 2)));
  const thickness = SHELL.thickness + k / 2;
  const logNormalizer = (k / 2) * Math.LN2 + gammaln(k / 2) - Math.log(thickness);
  return {
    share: k <= 3 ? Math.max(share, 2 * SHELL.leastShare) : share,
    space: spanOf(directions),
    reshape(normals, random) {
      const radius = Math.sqrt(least - thickness * Math.log(1 - random.uniform()));
      return normals.map((z) => (z * radius) / Math.hypot(...normals));
    },
    logRatio(coordinates) {
      const square = Math.hypot(...coordinates) ** 2;
      return square < least
        ? -Infinity
        : logNormalizer - (square - least) / thickness + square / 2 - (k / 2 - 1) * Math.log(square);
    },
  };
}
