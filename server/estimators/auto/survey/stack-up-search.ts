// When a stack-up is worth the simulations that it takes to fit, and whether the fit can be trusted.
import { mean, variance } from '../../../stats/summary';
import { norm } from '../../../stats/vectors';
import type { Point, Sample, Steps } from '../../problem';
import { inParallel, sampleAt } from '../../steps';
import { actingVariables, depthOf, isToothed, type Region } from '../region';
import { slopesAt } from '../search/slope';
import { fitTurned, simulationsToTurn } from '../shapes/stack-up/turned-terms';
import { fitSeparately, SIMULATIONS_PER_VARIABLE, type Fit } from '../shapes/stack-up/separate-terms';
import { StackUp } from '../shapes/stack-up/stack-up';
import type { Atlas } from './atlas';

const MOST_VARIABLES = { separate: 600, turned: 100 };
/** A fit takes at most this part of the budget that is left. */
const BUDGET_SHARE = 0.3;
/** Among so many variables, the idle ones are first found in groups. */
const SCREEN = { above: 100, step: 3, idle: 1e-3 };
const MOST_BENT = 4;
/** A single variable's effect cannot be told from more noise than this. */
const MOST_NOISE = 0.02;
const CHECK = { samples: 24, rounds: 3 };
/** In units that change the rate by a factor of e: how far off a fit may be in the mean, and in its spread. */
const MISFIT = { mean: 0.3, spread: 0.6 };
/** The other variables bring a boundary nearer by this many sigmas where it curves around nominal. */
const CURVED = { separate: 0.08, turned: 0.2 };
/** A fit that foresees a rate outside these is no picture of a rare failure. */
const PLAUSIBLE_RATE = { least: 1e-40, most: 0.1 };

interface Attempt {
  name: keyof typeof MOST_VARIABLES;
  fit: typeof fitSeparately;
  variables: number[];
  cost: number;
  /** It is worth trying once so much has been spent on regions that are so curved. */
  due: { spent: number; curved: number };
}

export class StackUpSearch {
  constructor(private readonly atlas: Atlas) {}

  isDue(spent: number): boolean {
    const due = this.next?.due;
    if (!due || spent < due.spent) return false;
    const { relevant, regions } = this.atlas;
    const isCurved = ({ centre, offset, roughness }: Region): boolean =>
      norm(centre) - offset + roughness > due.curved;
    return relevant.length === 0
      ? regions.length > 1
      : relevant.filter(isCurved).length > Math.max(1, relevant.length / 2);
  }

  /** Gives each of a few regions that bend away, as sums of tolerances do, a stack-up of its own around its centre. */
  *fitBentRegions(): Steps<boolean> {
    const { task, relevant, regions, tried } = this.atlas;
    const bent = relevant.filter(
      (region) => region.bendsAway && !tried.includes(region) && task.noise[region.limit] < MOST_NOISE,
    );
    if (bent.length === 0 || relevant.length > MOST_BENT) return false;
    task.report('Fitting the shape of the failure');
    const allowance = (BUDGET_SHARE * task.remaining) / bent.length;
    const stackUps = yield* inParallel(bent.map((region) => this.fitAround(region, allowance)));
    bent.forEach((region, i) => {
      if (stackUps[i])
        regions[regions.indexOf(region)] = {
          ...region,
          shape: stackUps[i],
          bendsAway: false,
          corner: undefined,
        };
    });
    return stackUps.some((stackUp) => stackUp);
  }

  private *fitAround(region: Region, allowance: number): Steps<StackUp | undefined> {
    const { limit, normals, centre } = region;
    this.atlas.tried.push(region);
    const variables = actingVariables(normals);
    if (variables.length < 2 || costOf(SIMULATIONS_PER_VARIABLE * variables.length) > allowance)
      return undefined;
    const fitted = yield* fitSeparately(this.atlas.task, limit, variables, yield* sampleAt(centre));
    return fitted && (yield* this.checked(limit, fitted));
  }

  *tryAll(leastRate = 0): Steps<boolean> {
    while (this.next) if (yield* this.tryNext(leastRate)) return true;
    return false;
  }

  /** Puts a stack-up in the atlas, in the place of the regions that it explains, if one fits. */
  *tryNext(leastRate = 0): Steps<boolean> {
    const { atlas } = this;
    const { name, fit, variables } = this.next!;
    atlas.tried.push(name);
    atlas.task.report('Fitting the shape of the failure');
    const limit = atlas.regions.toSorted((a, b) => depthOf(a) - depthOf(b))[0]?.limit ?? 0;
    const fitted = yield* fit(
      atlas.task,
      limit,
      variables.length > SCREEN.above ? yield* this.screened(limit) : variables,
    );
    const stackUp = fitted && (yield* this.checked(limit, fitted));
    if (!stackUp || stackUp.probability < leastRate) return false;
    atlas.regions = atlas.regions.filter((region) => region.limit !== limit || !stackUp.holds(region.centre));
    atlas.bodies.push(stackUp);
    return true;
  }

  /** The variables whose large moves do anything. */
  private *screened(limit: number): Steps<number[]> {
    const { nominal, random } = this.atlas.task;
    const change = function* (point: Point): Steps<number[]> {
      return [(yield* sampleAt(point)).margins[limit] - nominal.margins[limit]];
    };
    const query = { at: nominal.point, change, quantities: 1, step: SCREEN.step, idle: SCREEN.idle };
    const [slope] = yield* slopesAt(query, random);
    return [...slope.keys()].filter((i) => slope[i] !== 0);
  }

  private get next(): Attempt | undefined {
    const { task, regions, bodies, tried } = this.atlas;
    if (bodies.length > 0 || regions.some(isToothed)) return undefined;
    const all = [...task.nominal.point.keys()];
    const seen = actingVariables(regions.slice(0, 50).flatMap(({ normals }) => normals));
    const acting = seen.length > all.length / 2 || seen.length === 0 ? all : seen;
    const separate = all.length <= MOST_VARIABLES.separate ? all : acting;
    const turned = simulationsToTurn(acting.length);
    const attempts: Attempt[] = [
      // Whether effects add up is known after a few simulations.
      {
        name: 'separate',
        fit: fitSeparately,
        variables: separate,
        cost: SIMULATIONS_PER_VARIABLE * separate.length,
        due: { spent: 0, curved: CURVED.separate },
      },
      // This waits until listing has cost as much, so that whichever is wrong for the circuit wastes half at most.
      {
        name: 'turned',
        fit: fitTurned,
        variables: acting,
        cost: turned,
        due: { spent: turned, curved: CURVED.turned },
      },
    ];
    return attempts.find(
      ({ name, variables: { length }, cost }) =>
        !tried.includes(name) &&
        length > 1 &&
        length <= MOST_VARIABLES[name] &&
        costOf(cost) < BUDGET_SHARE * task.remaining,
    );
  }

  /** Holds a fit against the circuit at the failures that it foresees, and moves its limit by what they show. */
  private *checked(limit: number, { terms, scale, base }: Fit): Steps<StackUp | undefined> {
    const { dimension, random } = this.atlas.task;
    const limitOfHarm = scale(base.margins[limit]);
    const excessOf = ({ margins }: Sample): number =>
      scale(base.margins[limit] - margins[limit]) - limitOfHarm;
    for (let round = 0, shift = 0; round < CHECK.rounds; round++) {
      const stackUp = new StackUp(limit, terms, limitOfHarm - shift);
      const { probability, steepness } = stackUp;
      if (!(probability > PLAUSIBLE_RATE.least && probability < PLAUSIBLE_RATE.most && steepness > 0))
        return undefined;
      const samples = yield Array.from({ length: CHECK.samples }, () =>
        stackUp.drawFailure(dimension, random),
      );
      // Only those near the boundary tell of it.
      const misses = samples
        .map((sample) => ({ foreseen: stackUp.excessAt(sample.point), real: excessOf(sample) }))
        .sort((a, b) => a.foreseen - b.foreseen)
        .slice(0, (2 * CHECK.samples) / 3)
        .map(({ foreseen, real }) => real - foreseen);
      const [off, spread] = [mean(misses), Math.sqrt(variance(misses))];
      shift += off;
      if (!(spread * steepness < MISFIT.spread)) return undefined;
      if (Math.abs(off) * steepness < MISFIT.mean)
        return new StackUp(limit, terms, limitOfHarm - shift, spread);
    }
    return undefined;
  }
}

function costOf(samplesOfFit: number): number {
  return samplesOfFit + CHECK.samples * (CHECK.rounds + 1);
}
