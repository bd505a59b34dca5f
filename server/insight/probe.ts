// New samples for a question that a run's own samples do not reach. They are drawn around where its ways to fail
// would then lie, and weighted, so an answer is again an average over real simulations.
import type { FailureRegion, Point, Sample, WeightedSample } from '../estimators/problem';
import { sigmaOf } from '../stats/normal';
import type { Random } from '../stats/random';
import { sum } from '../stats/summary';
import { addTo, dot, norm, scaled, unit } from '../stats/vectors';
import { evidenceOf, type Evidence } from './evidence';

/** At points of independent normals. It may do fewer than it is asked. */
export type Simulate = (points: Point[]) => Promise<Sample[]>;

export interface Aim {
  point: Point;
  share: number;
}

const SAMPLES = 128;
/** Along the way to an aim. The wide layer bounds the weights where the aim is off. */
const LAYERS = [
  { share: 0.7, spread: 0.45 },
  { share: 0.3, spread: 1 },
];
/** Regions with less than this part of the largest one's share are left out. */
const LEAST_SHARE = 1e-3;

export async function sampleAround(
  aims: Aim[],
  random: Random,
  simulate: Simulate,
  count = SAMPLES,
): Promise<WeightedSample[]> {
  const total = sum(aims.map(({ share }) => Math.sqrt(share)));
  const components = aims.flatMap(({ point, share }) =>
    LAYERS.map((layer) => ({
      ...layer,
      share: (layer.share * Math.sqrt(share)) / total,
      direction: unit(point),
      radius: norm(point),
    })),
  );
  let [chosen, edge] = [0, components[0].share];
  const start = random.uniform();
  const points = random.points(count, aims[0].point.length).map((point, i) => {
    while ((i + start) / count > edge && chosen < components.length - 1) edge += components[++chosen].share;
    const { direction, radius, spread } = components[chosen];
    return addTo(point, direction, radius + (spread - 1) * dot(point, direction));
  });
  const samples = await simulate(points);
  const densityAt = (point: Point): number =>
    sum(
      components.map(({ share, direction, radius, spread }) => {
        const along = dot(point, direction);
        return (share / spread) * Math.exp((along ** 2 - ((along - radius) / spread) ** 2) / 2);
      }),
    );
  return samples.length < count
    ? []
    : samples.map((sample, i) => ({ ...sample, weight: 1 / (count * densityAt(points[i])) }));
}

/** Evidence of where one limit would have the rate `wanted`. Its regions have `probability` together with the others. */
export async function probeLimit(
  { regions, probability }: { regions: FailureRegion[]; probability: number },
  limit: number,
  wanted: number,
  random: Random,
  simulate: Simulate,
): Promise<Evidence | undefined> {
  const own = regions.filter(
    (region) => region.limit === limit && region.share > LEAST_SHARE * regions[0].share,
  );
  const rate = probability * sum(own.map(({ share }) => share));
  if (own.length === 0 || Math.max(rate, wanted) > 0.3) return undefined;
  const [from, to] = [sigmaOf(rate), sigmaOf(wanted)];
  // Many regions each lie further out than their joint rate says, and one that bends away lies nearer.
  const factorFor = (radius: number): number =>
    radius < from ? to / from : Math.sqrt(1 + (to ** 2 - from ** 2) / radius ** 2);
  const aims = own.map(({ point, share }) => ({ point: scaled(point, factorFor(norm(point))), share }));
  const samples = await sampleAround(aims, random, simulate);
  return samples.length > 0
    ? evidenceOf({ samples, probability: 1, interval: [0, 1], relativeError: null })
    : undefined;
}
