// The classifier of the blockade methods: an SVM on the few directions in which the margins change.
import type { Random } from '../../stats/random';
import { median, quantile } from '../../stats/summary';
import { trainSvm, type Kernel } from '../../stats/svm';
import { addTo, axis, dot, norm, orthonormal, unit } from '../../stats/vectors';
import type { Point, Sample } from '../problem';
import type { Score } from '../score';
import { largest, momentsOf, slopeOf } from './sample-statistics';

const MOST_SLOPES = 4;
const MOST_CURVED = 4;
/** Standard errors by which a variable's spread in the tail must exceed 1 for it to become a feature. */
const SIGNIFICANCE = 4;
const MOST_EXAMPLES = 600;
const INNER_PART = 0.95;

export interface Candidate {
  point: Point;
  /** How far it lies on the open side of the classifier. */
  clearance: number;
}

/** Orthonormal directions: the slopes of the nearest limits, and variables that act on both sides. */
export function featureDirections(plain: Sample[], score: Score): Point[] {
  const slopes = Array.from(plain[0].margins, (_, limit) => limit).flatMap((limit) => {
    const measured = plain.filter(({ margins }) => Number.isFinite(margins[limit]));
    if (measured.length === 0) return [];
    const margins = measured.map((sample) => sample.margins[limit]);
    const slope = slopeOf(measured, margins);
    return norm(slope) > 0 ? [{ slope: unit(slope), nearness: norm(slope) / Math.abs(median(margins)) }] : [];
  });
  const edge = quantile(plain.map(score), 0.1);
  const { variances, effective } = momentsOf(plain.filter((sample) => score(sample) <= edge));
  const curved = largest(variances, MOST_CURVED).filter(
    (j) => variances[j] > 1 + SIGNIFICANCE * Math.sqrt(2 / effective),
  );
  const nearness = slopes.map((limit) => limit.nearness);
  return orthonormal([
    ...largest(nearness, MOST_SLOPES).map((limit) => slopes[limit].slope),
    ...curved.map((j) => axis(variances.length, j)),
  ]);
}

export class Classifier {
  /** Points of the true distribution that it has judged. */
  screened = 0;
  private readonly decide: (features: Point) => number;
  private readonly edge: number;
  /** Most points lie so much nearer to nominal than any example of the tail that they need no kernel. */
  private readonly innerRadius: number;

  /** It learns the `relaxed` threshold, and is then opened until it passes every example within `strict`. */
  constructor(
    private readonly directions: Point[],
    kernel: Kernel,
    samples: Sample[],
    score: Score,
    { strict, relaxed }: { strict: number; relaxed: number },
  ) {
    const inside = samples.filter((sample) => score(sample) <= relaxed);
    const outside = samples.filter((sample) => score(sample) > relaxed);
    const examples = [...thinned(inside), ...thinned(outside)];
    const features = examples.map(({ point }) =>
      Float64Array.from(directions, (direction) => dot(direction, point)),
    );
    const isInside = examples.map((sample) => score(sample) <= relaxed);
    this.decide = trainSvm(features, isInside, kernel);
    const needed = features.filter((_, i) => score(examples[i]) <= strict).map(this.decide);
    this.edge = Math.min(0, ...needed);
    this.innerRadius = INNER_PART * Math.min(...features.filter((_, i) => isInside[i]).map(norm));
  }

  /** Screens points until `wanted` have passed or `most` were judged. */
  screen(random: Random, wanted: number, most: number): Candidate[] {
    const { directions } = this;
    const passed: Candidate[] = [];
    const features = new Float64Array(directions.length);
    for (let judged = 0; judged < most && passed.length < wanted; judged++) {
      this.screened++;
      for (let k = 0; k < features.length; k++) features[k] = random.normal();
      if (norm(features) < this.innerRadius) continue;
      const clearance = this.decide(features) - this.edge;
      if (clearance < 0) continue;
      // The other directions are independent of the verdict, so only a point that passes needs them.
      const point = random.point(directions[0].length);
      directions.forEach((direction, k) => addTo(point, direction, features[k] - dot(direction, point)));
      passed.push({ point, clearance });
    }
    return passed;
  }
}

function thinned(samples: Sample[]): Sample[] {
  const stride = Math.ceil(samples.length / MOST_EXAMPLES);
  return samples.filter((_, i) => i % stride === 0);
}
