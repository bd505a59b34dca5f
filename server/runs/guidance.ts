// Guidance in the netlist's names and units.
import { HALVED, halvedTogether, marginForRate, reweightedRate } from '../insight/what-if';
import type { Place } from '../protocol/diagnostic';
import {
  arrayYield,
  type DeviceGuidance,
  type Guidance,
  type LimitAdvice,
  type ParameterGuidance,
  type RegionGuidance,
  type WorstCase,
} from '../protocol/guidance';
import { sum } from '../stats/summary';
import { norm } from '../stats/vectors';
import { deviceOf, physicalValue } from '../study/variables';
import type { Insight } from './insight';

const LISTED = { devices: 12, regions: 12, inPoint: 8 };
const LEAST_DEVICE_SHARE = 1e-4;
const ARRAY_SIZES = [1024, 1024 ** 2];

export function describeGuidance(insight: Insight): Guidance {
  const { plan, outcome } = insight;
  const { devices, instances } = plan.design.circuit;
  const places = new Map<string, Place>([
    ...devices.map(({ path, place }) => [path, place] as const),
    ...instances.map(({ scope }) => [scope.path, scope.place] as const),
    // A wrapper's one device stands in the PDK, and its X line in the user's file.
    ...instances.flatMap(({ scope, devices: inside }) =>
      inside.length === 1 ? [[inside[0].path, scope.place] as const] : [],
    ),
  ]);
  for (const { geometry, place } of plan.study.wires)
    for (const name of geometry.conductors)
      if (!places.has(name.toLowerCase())) places.set(name.toLowerCase(), place);
  const owners = plan.study.variables.map((variable) => deviceOf(variable, places));
  const parameters = insight.ranking.map(({ index, share, shift }): ParameterGuidance => {
    const variable = plan.study.variables[index];
    const { name, nominal, sigma } = variable;
    const sigmas = insight.ranges?.box[insight.ranges.variables.indexOf(index)];
    const ends = sigmas?.map((z) => physicalValue(variable, z));
    return {
      name,
      share,
      shift,
      range: ends ? [Math.min(...ends), Math.max(...ends)] : null,
      nominal,
      sigma,
      place: places.get(owners[index]) ?? variable.place,
    };
  });
  const sizes = plan.options.cells ? [plan.options.cells] : ARRAY_SIZES;
  return {
    parameters,
    devices: describeDevices(insight, owners, parameters),
    regions: describeRegions(insight),
    ranges: insight.ranges?.check ?? null,
    limits: adviseLimits(insight),
    arrays: sizes.map((cells) => arrayYield(cells, outcome.probability, outcome.interval)),
    worstCases: describeWorstCases(insight),
    simulations: insight.simulations,
  };
}

function describeDevices(
  insight: Insight,
  owners: string[],
  parameters: ParameterGuidance[],
): DeviceGuidance[] {
  const devices = new Map<string, { share: number; place: Place; variables: number[] }>();
  insight.ranking.forEach(({ index, share }, rank) => {
    const device = devices.get(owners[index]) ?? { share: 0, place: parameters[rank].place, variables: [] };
    devices.set(owners[index], {
      ...device,
      share: device.share + share,
      variables: [...device.variables, index],
    });
  });
  const ranked = [...devices]
    .filter(([, { share }]) => share >= LEAST_DEVICE_SHARE)
    .sort(([, a], [, b]) => b.share - a.share);
  return ranked.slice(0, LISTED.devices).map(([name, { share, place, variables }]) => ({
    name,
    share,
    place,
    halvedSigma: withHalvedSigma(insight, variables),
  }));
}

function withHalvedSigma(
  { plan: { study, options }, evidence, outcome, regions }: Insight,
  variables: number[],
): DeviceGuidance['halvedSigma'] {
  const kinds = variables.map((index) => study.variables[index].draw.distribution);
  if (
    kinds.includes('binary') ||
    variables.some((index) => study.variables[index].draw.clip !== undefined) ||
    study.correlations.some(({ indices }) => indices.some((index) => variables.includes(index)))
  ) {
    return {
      refused:
        'Correlated, clipped and two-valued variables cannot be reweighted. Change the netlist and estimate again.',
    };
  }
  // Some methods' samples only show where failures lie, and do not add up to the rate.
  const isWeighted =
    Math.abs(Math.log(sum(evidence.failures.map(({ weight }) => weight)) / outcome.probability)) < 0.5;
  if (!isWeighted || options.method === 'sss')
    return { refused: 'The samples of this method cannot be reweighted. Estimate with auto.' };
  const normals = variables.filter((_, v) => kinds[v] === 'normal');
  const uniforms = variables.filter((_, v) => kinds[v] === 'uniform');
  const ofNormals = halvedTogether(normals, regions);
  return reweightedRate(evidence, (sample) =>
    uniforms.reduce((ratio, i) => ratio * HALVED.uniform(sample.point[i]), ofNormals(sample)),
  );
}

function describeRegions({ regions, sides, plan }: Insight): RegionGuidance[] {
  return regions.slice(0, LISTED.regions).map(({ limit, share, point, nearest }) => {
    const distance = norm(point);
    const furthest = [...point.keys()]
      .filter((i) => Math.abs(point[i]) > 0.03 * distance)
      .sort((a, b) => Math.abs(point[b]) - Math.abs(point[a]));
    const described = furthest.slice(0, LISTED.inPoint).map((i) => {
      const variable = plan.study.variables[i];
      return { name: variable.name, value: physicalValue(variable, point[i]), shift: point[i] };
    });
    return {
      spec: sides[limit].spec.name,
      side: sides[limit].side,
      share,
      distance,
      point: described,
      sample: nearest?.index ?? null,
    };
  });
}

function describeWorstCases({ worstCases, sides }: Insight): WorstCase[] | undefined {
  return worstCases?.flatMap((sample, index) => {
    if (!sample) return [];
    const { spec, side, limit } = sides[index];
    const margin = sample.margins[index];
    const value = Number.isFinite(margin) ? sides[index].valueAt(margin) : null;
    return [
      {
        spec: spec.name,
        expression: spec.expression,
        side,
        limit,
        value,
        fails: margin < 0,
        sample: sample.index,
      },
    ];
  });
}

function adviseLimits({ sides, evidence, target, neededMargins }: Insight): LimitAdvice[] {
  if (target === undefined) return [];
  return sides.map((side, index) => {
    const found = neededMargins?.[index] ?? marginForRate(evidence, index, target / sides.length);
    const advice = { spec: side.spec.name, side: side.side, limit: side.limit, target };
    if ('refused' in found) return { ...advice, needed: found };
    const ends = found.interval.map((margin) => side.valueAt(margin));
    return {
      ...advice,
      needed: { value: side.valueAt(found.margin), interval: [Math.min(...ends), Math.max(...ends)] },
    };
  });
}
