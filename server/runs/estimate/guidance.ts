// Guidance in the netlist's names and units.
import { marginForRate } from '../../insight/what-if';
import type {
  DeviceGuidance,
  Guidance,
  LimitAdvice,
  ParameterGuidance,
  RegionGuidance,
  WorstCase,
} from '../../protocol/guidance';
import { norm } from '../../stats/vectors';
import { physicalValue } from '../../study/variation/variables';
import { arraysByRate } from './arrays';
import type { Explanation } from './explanation';
import { blameOwners, listed, reweightedForHalf, type BlamedOwner } from './remedies';

const LISTED = { regions: 12, inPoint: 8 };

export function describeGuidance(explanation: Explanation): Guidance {
  const { plan } = explanation;
  const owners = blameOwners(explanation);
  const places = new Map(owners.flatMap(({ variables, place }) => variables.map((index) => [index, place])));
  const parameters = explanation.ranking.map(({ index, share, shift }): ParameterGuidance => {
    const variable = plan.study.variables[index];
    const { name, nominal, sigma } = variable;
    const sigmas = explanation.ranges?.box[explanation.ranges.variables.indexOf(index)];
    const ends = sigmas?.map((z) => physicalValue(variable, z));
    return {
      name,
      share,
      shift,
      range: ends ? [Math.min(...ends), Math.max(...ends)] : null,
      nominal,
      sigma,
      place: places.get(index)!,
    };
  });
  return {
    parameters,
    devices: listed(owners).map((owner) => describeDevice(explanation, owner)),
    remedies: explanation.remedies?.groups,
    regions: describeRegions(explanation),
    ranges: explanation.ranges?.check ?? null,
    limits: adviseLimits(explanation),
    arrays: explanation.arrays ?? arraysByRate(explanation),
    worstCases: describeWorstCases(explanation),
    simulations: explanation.simulations,
  };
}

function describeDevice(
  explanation: Explanation,
  { name, share, place, variables }: BlamedOwner,
): DeviceGuidance {
  const { groups = [], halved } = explanation.remedies ?? {};
  const remedy = groups.find(({ devices }) => devices.includes(name));
  const needed = remedy?.lever === 'global' ? undefined : remedy?.needed;
  return {
    name,
    share,
    place,
    halvedSigma: halved?.get(name) ?? reweightedForHalf(explanation, variables),
    areaForTarget: needed && 'area' in needed ? needed.area : null,
  };
}

function describeRegions({ regions, sides, plan }: Explanation): RegionGuidance[] {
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

function describeWorstCases({ worstCases, sides }: Explanation): WorstCase[] | undefined {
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

function adviseLimits({ sides, evidence, target, neededMargins }: Explanation): LimitAdvice[] {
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
