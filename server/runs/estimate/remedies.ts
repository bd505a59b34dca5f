// How much larger, or how much tighter: what the devices most to blame would need for the target rate.
import type { Sample } from '../../estimators/problem';
import { explainRegions } from '../../insight/blame';
import { evidenceOf } from '../../insight/evidence';
import { planeOfLimit, planesOfRegions, type Plane } from '../../insight/planes';
import { Scaling, type Scale } from '../../insight/scaling';
import { GREATEST_FALL, HALVED, halvedTogether, reweightedRate } from '../../insight/what-if';
import { formatProbability } from '../../protocol/format';
import type { HalvedRate, Remedy } from '../../protocol/guidance';
import { deviationAt, isBounded, normalAt, type Law } from '../../stats/deviation';
import type { Random } from '../../stats/random';
import { sum } from '../../stats/summary';
import { correlate } from '../../study/variation/correlation';
import { ownersOf, partnersAmong, type Owner } from '../../study/variation/partners';
import type { Explanation } from './explanation';

export interface BlamedOwner extends Owner {
  share: number;
}

const MOST_DEVICES = 12;
const LEAST_SHARE = 1e-4;
/** How many of the first groups, and of the first devices, get simulations of their own, and how many those are in all. */
const SIMULATED = { groups: 3, devices: 2, most: 320 };
/** Groups are taken together up to this part of the blame, and at most so many. */
const TOGETHER = { share: 0.95, most: 6 };
const UNSURE =
  'New samples did not bear out what this run predicts for it. Change the netlist and estimate again, or size it.';
const IRREGULAR =
  'A trimmed, peaked or counted failure does not scale like an ordinary limit. Change the netlist and estimate again, or size it.';

/** Every owner, the most to blame first. */
export function blameOwners({ plan, ranking }: Explanation): BlamedOwner[] {
  const shares = new Map(ranking.map(({ index, share }) => [index, share]));
  return ownersOf(plan.study, plan.design)
    .map((owner) => ({ ...owner, share: sum(owner.variables.map((index) => shares.get(index) ?? 0)) }))
    .sort((a, b) => b.share - a.share);
}

export function listed(owners: BlamedOwner[]): BlamedOwner[] {
  return owners.filter(({ share }) => share >= LEAST_SHARE).slice(0, MOST_DEVICES);
}

/** `simulate` takes the variables' underlying normals. Without it, the run's own samples must do. */
export async function findRemedies(
  explanation: Explanation,
  random: Random,
  simulate?: (normals: Float64Array[]) => Promise<Sample[]>,
): Promise<Explanation['remedies']> {
  const { study } = explanation.plan;
  const laws = study.variables.map(({ draw }): Law => draw);
  const owners = blameOwners(explanation);
  const named = listed(owners);
  let left = SIMULATED.most;
  const scaling = new Scaling(planesOf(explanation, laws), laws, random, async (points, scale) => {
    // A bounded variable cannot be simulated beyond its bounds.
    const isOutside = scale.factor > 1 && scale.variables.some((i) => isBounded(laws[i]));
    if (!simulate || isOutside || points.length > left) return [];
    left -= points.length;
    return simulate(points.map((point) => scaled(correlate(point, study.correlations), laws, scale)));
  });
  const adviser = new Adviser(explanation, scaling);

  const groups = (partnersAmong(owners, study) as BlamedOwner[][])
    .filter((group) => named.includes(group[0]))
    .sort((a, b) => shareOf(b) - shareOf(a));
  const drawn = groups.filter((group) => group.every(({ lever }) => lever !== 'global'));
  const leading = drawn
    .filter((_, i) => shareOf(drawn.slice(0, i).flat()) < TOGETHER.share * shareOf(drawn.flat()))
    .slice(0, TOGETHER.most);
  const asked = [...groups, ...(leading.length > 1 ? [leading.flat()] : [])];
  // The factors come first, since the simulations may not last for all.
  const needs: Remedy['needed'][] = [];
  for (const [i, group] of asked.entries())
    needs.push(await adviser.needed(group, i < SIMULATED.groups || i >= groups.length));
  const remedies: Remedy[] = [];
  for (const [i, group] of asked.entries()) {
    remedies.push({
      devices: group.toSorted((a, b) => a.variables[0] - b.variables[0]).map(({ name }) => name),
      isCombination: i >= groups.length || undefined,
      lever: group.some(({ lever }) => lever === 'global') ? 'global' : group[0].lever,
      share: shareOf(group),
      place: group[0].place,
      target: explanation.target!,
      tolerance: toleranceOf(group, explanation),
      needed: needs[i],
      halvedSigma: await adviser.halved(group, i < SIMULATED.groups),
    });
  }
  const halved = new Map<string, HalvedRate>();
  for (const [i, owner] of named.entries()) {
    const alone = remedies.find(({ devices }) => devices.length === 1 && devices[0] === owner.name);
    halved.set(owner.name, alone?.halvedSigma ?? (await adviser.halved([owner], i < SIMULATED.devices)));
  }
  return { groups: remedies, halved };
}

/** From the run's own samples, by weighting them differently. */
export function reweightedForHalf(
  { plan: { study, options }, evidence, outcome, regions }: Explanation,
  variables: number[],
): HalvedRate {
  const draws = variables.map((index) => study.variables[index].draw);
  if (
    draws.some(({ distribution, clip }) => distribution === 'binary' || clip !== undefined) ||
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
  const normals = variables.filter((_, v) => draws[v].distribution === 'normal');
  const uniforms = variables.filter((_, v) => draws[v].distribution === 'uniform');
  const ofNormals = evidence.isIrregular
    ? ({ point }: Sample): number => normals.reduce((ratio, i) => ratio * HALVED.normal(point[i]), 1)
    : halvedTogether(normals, regions);
  return reweightedRate(evidence, (sample) =>
    uniforms.reduce((ratio, i) => ratio * HALVED.uniform(sample.point[i]), ofNormals(sample)),
  );
}

class Adviser {
  constructor(
    private readonly explanation: Explanation,
    private readonly scaling: Scaling,
  ) {}

  async needed(group: Owner[], maySimulate: boolean): Promise<Remedy['needed']> {
    const variables = group.flatMap((owner) => owner.variables);
    const obstacle = this.obstacleTo(variables);
    if (obstacle) return { refused: obstacle };
    const found = await this.scaling.factorFor(variables, this.explanation.target!, maySimulate);
    if (!found) return { refused: UNSURE };
    if ('floor' in found) {
      const refused = `The other variables would still fail at about ${formatProbability(found.floor)} by themselves.`;
      return { refused, floor: found.floor };
    }
    const [sigma, area] = [found.factor, found.factor ** -2].map((factor) => Number(factor.toPrecision(3)));
    return { sigma, area, isSimulated: found.isSimulated };
  }

  async halved(group: Owner[], maySimulate: boolean): Promise<HalvedRate> {
    const { explanation, scaling } = this;
    const variables = group.flatMap((owner) => owner.variables);
    const reweighted = reweightedForHalf(explanation, variables);
    const splitsCorrelation = explanation.plan.study.correlations.some(({ indices }) =>
      indices.some((index) => variables.includes(index) !== variables.includes(indices[0])),
    );
    if (!('refused' in reweighted) || splitsCorrelation || this.obstacleTo(variables)) return reweighted;
    const scale = { variables, factor: 0.5 };
    if (scaling.isOutOfReach(scale))
      return { refused: 'The ways to fail that this run found would then lie beyond the tolerances.' };
    const found = maySimulate ? await scaling.rateWith(scale) : undefined;
    if (!found || variables.length === explanation.plan.study.variables.length) return found ?? reweighted;
    // New samples see only the ways to fail that the run found. Those too rare for it may be all that is left.
    const [low, high] = found.interval;
    return { ...found, interval: [low, Math.max(high, explanation.outcome.probability / GREATEST_FALL)] };
  }

  private obstacleTo(variables: number[]): string | undefined {
    const { plan, failsAtNominal, outcome, isInDoubt } = this.explanation;
    if (failsAtNominal) return 'The circuit fails at nominal, which less spread cannot mend.';
    if (variables.some((index) => plan.study.variables[index].draw.distribution === 'binary'))
      return 'A two-valued variable has no spread to scale.';
    if (outcome.isIrregular) return IRREGULAR;
    return isInDoubt ? 'The estimate itself is in doubt. See its warnings.' : undefined;
  }
}

/** Over the independent normals. A limit that was never broken may still be, once the others are mended. */
function planesOf(explanation: Explanation, laws: Law[]): Plane[] {
  const { outcome, plan, sides } = explanation;
  const isPlain = plan.study.correlations.length === 0;
  const evidence = isPlain ? explanation.evidence : evidenceOf(outcome);
  const regions = isPlain ? explanation.regions : explainRegions(evidence, outcome.regions);
  if (explanation.failsAtNominal || regions.length === 0) return [];
  const unbroken = [...sides.keys()].filter((limit) => !regions.some((region) => region.limit === limit));
  const far = unbroken.flatMap((limit) => planeOfLimit(explanation.independentSamples, limit, laws) ?? []);
  return [...planesOfRegions(regions, evidence, laws), ...far.filter(({ threshold }) => threshold > 0)];
}

function scaled(normals: Float64Array, laws: Law[], { variables, factor }: Scale): Float64Array {
  const moved = normals.slice();
  for (const i of variables) moved[i] = normalAt(laws[i], factor * deviationAt(laws[i], normals[i]));
  return moved;
}

function shareOf(group: BlamedOwner[]): number {
  return sum(group.map(({ share }) => share));
}

/** If each has one variable, and all the same spread. */
function toleranceOf(group: Owner[], { plan }: Explanation): Remedy['tolerance'] {
  if (group.some(({ lever, variables }) => lever !== 'tolerance' || variables.length > 1)) return undefined;
  const all = group.map(({ variables: [index] }) => {
    const { distribution, nominal, sigma, spread } = plan.study.variables[index];
    const { key, amount: width }: NonNullable<typeof spread> =
      spread ??
      (distribution === 'uniform'
        ? { key: 'tol', amount: sigma * Math.sqrt(3) }
        : { key: 'sigma', amount: sigma });
    const isRelative = distribution === 'lognormal' || Math.abs(nominal) > width;
    const value = isRelative && distribution !== 'lognormal' ? width / Math.abs(nominal) : width;
    return { key, value: Number(value.toPrecision(6)), isRelative };
  });
  return all.every(({ key, value }) => key === all[0].key && value === all[0].value) ? all[0] : undefined;
}
