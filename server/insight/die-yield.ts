// The share of dies on which none of many cells fails, where the cells have some variables in common. Failures then
// cluster on bad dies. Each way to fail is taken for a plane, which gives a cell's rate on any die. The dies that decide
// an array are milder than the likeliest single failure, so new samples on those move the planes to where cells really fail.
import type { FailureRegion, Point } from '../estimators/problem';
import type { Interval } from '../stats/intervals';
import { normalDensity, normalTail, sigmaOf } from '../stats/normal';
import type { Random } from '../stats/random';
import { clamp, mean, sum, variance } from '../stats/summary';
import { addTo, dot, norm, orthonormal, plus, scaled, unit, type Vector } from '../stats/vectors';
import type { Simulate } from './probe';

const DIES = { count: 6000, plain: 0.25 };
const MOST_WAYS = 200;
/** Of a way's direction: with less that is local, it fails a whole die or none of it. */
const LEAST_LOCAL = 0.02;
const LINES = { count: 24, rounds: 3, step: 0.4, leastCrossed: 0.9 };
/** In a cell's sigmas: a shift that needs no second look, the scatter that no plane stands for, and the least doubt. */
const SHIFT = { settled: 0.15, mostScatter: 0.4, leastDoubt: 0.02 };
const ERRORS_IN_INTERVAL = 2.3;
/** For the average over so many dies. */
const SAMPLING_ERROR = 0.05;

/** A cell fails so where its own variables go along `local` by more than `depth`, less `pull` times the die's. */
interface Way {
  limit: number;
  local: Vector;
  depth: number;
  /** In the directions that the dies are drawn in. */
  pull: Vector;
}

interface Die {
  coordinates: Vector;
  weight: number;
  /** By way. */
  depths: number[];
}

export class DieYield {
  private readonly directions: Vector[];
  private readonly ways: Way[];
  private readonly dies: Die[];

  /** `regions` lie among the independent normals, of which `isDieWide` marks those that the cells share. */
  constructor(
    regions: FailureRegion[],
    isDieWide: boolean[],
    private readonly random: Random,
    private readonly simulate: Simulate,
  ) {
    const partOf = (point: Point, isShared: boolean): Vector =>
      unit(point).map((x, i) => (isDieWide[i] === isShared ? x : 0));
    const kept = regions.slice(0, MOST_WAYS);
    this.directions = orthonormal(
      kept.map(({ point }) => partOf(point, true)).filter((part) => norm(part) > 0),
    );
    this.ways = kept.map(({ limit, point }) => {
      const own = partOf(point, false);
      const size = Math.max(LEAST_LOCAL, norm(own));
      const pull = Float64Array.from(this.directions, (direction) => dot(unit(point), direction) / size);
      return {
        limit,
        local: scaled(own, norm(own) > LEAST_LOCAL ? 1 / size : 0),
        depth: norm(point) / size,
        pull,
      };
    });
    this.dies = this.drawDies(Math.max(...kept.map(({ point }) => norm(point))) + 1);
  }

  /** Nothing, if the samples could not be made, or show that planes do not stand for the failure. */
  async of(cells: number): Promise<{ yield: number; interval: Interval } | undefined> {
    for (let round = 0, shift = 0; round < LINES.rounds; round++) {
      const measured = await this.measureShift(cells, shift);
      if (!measured) return undefined;
      shift += measured.shift;
      if (Math.abs(measured.shift) > SHIFT.settled) continue;
      const doubt = Math.hypot(SHIFT.leastDoubt, ERRORS_IN_INTERVAL * measured.error);
      const [most, loss, least] = [-doubt, 0, doubt].map((off) => this.lossOf(cells, shift + off));
      const slack = SAMPLING_ERROR * loss * (1 - loss);
      return { yield: 1 - loss, interval: [Math.max(0, 1 - most - slack), Math.min(1, 1 - least + slack)] };
    }
    return undefined;
  }

  /** Dies of every badness up to `reach` sigmas, towards each way in turn, so that they serve for arrays of any size. */
  private drawDies(reach: number): Die[] {
    const towards = this.ways.filter(({ pull }) => norm(pull) > 0).map(({ pull }) => unit(pull));
    const plain = towards.length > 0 ? DIES.plain : 1;
    const ratioAt = (along: number): number =>
      (normalTail(along - reach) - normalTail(along)) / reach / normalDensity(along);
    return Array.from({ length: DIES.count }, (_, i) => {
      const coordinates = this.random.point(this.directions.length);
      const share = ((i + 0.5) / DIES.count - plain) / (1 - plain);
      if (share > 0) addTo(coordinates, towards[i % towards.length], share * reach);
      const ratio =
        plain + (1 - plain) * (mean(towards.map((direction) => ratioAt(dot(coordinates, direction)))) || 0);
      return {
        coordinates,
        weight: 1 / ratio,
        depths: this.ways.map(({ depth, pull }) => depth - dot(pull, coordinates)),
      };
    });
  }

  private lossOf(cells: number, shift: number): number {
    const lost = this.dies.map((die) => -die.weight * Math.expm1(cells * Math.log1p(-cellRate(die, shift))));
    return sum(lost) / sum(this.dies.map(({ weight }) => weight));
  }

  /** How much further out than the planes real cells fail, on the dies where that would change the yield most. */
  private async measureShift(
    cells: number,
    shift: number,
  ): Promise<{ shift: number; error: number } | undefined> {
    const isLocal = this.ways.map(({ local }) => Number(norm(local) > 0));
    const partsOf = ({ depths }: Die): number[] =>
      depths.map((depth, w) => isLocal[w] * normalTail(depth + shift));
    const stakes = this.dies.map(
      (die) => die.weight * sum(partsOf(die)) * Math.exp(-cells * cellRate(die, shift)),
    );
    if (!(sum(stakes) > 0)) return { shift: 0, error: 0 };
    const lines = Array.from({ length: LINES.count }, (_, i) => {
      const die = this.dies[indexAt(stakes, (i + 0.5) / LINES.count)];
      const w = indexAt(partsOf(die), this.random.uniform());
      const { limit, local } = this.ways[w];
      const depth = die.depths[w] + shift;
      const point = this.random.point(local.length);
      this.directions.forEach((direction, d) =>
        addTo(point, direction, die.coordinates[d] - dot(point, direction)),
      );
      return { limit, local, depth, point: addTo(point, local, depth - dot(point, local)) };
    });

    const marginsAt = async (places: number[]): Promise<number[]> => {
      const samples = await this.simulate(lines.map(({ point, local }, i) => plus(point, local, places[i])));
      return lines.map(({ limit }, i) => samples[i]?.margins[limit] ?? NaN);
    };
    const first = await marginsAt(lines.map(() => 0));
    const second = await marginsAt(lines.map(() => LINES.step));
    const slopes = first.map((margin, i) => (margin - second[i]) / LINES.step);
    const guesses = first.map((margin, i) => (slopes[i] > 0 ? clamp(margin / slopes[i], -3, 3) || 0 : 0));
    const third = await marginsAt(guesses);
    const crossed = [...lines.keys()].filter(
      (i) => slopes[i] > 0 && Math.abs(third[i] / slopes[i]) < LINES.step,
    );
    if (crossed.length < LINES.leastCrossed * lines.length) return undefined;

    const offs = crossed.map((i) => guesses[i] + third[i] / slopes[i]);
    const [depth, scatter] = [mean(crossed.map((i) => lines[i].depth)), Math.sqrt(variance(offs))];
    if (scatter > SHIFT.mostScatter) return undefined;
    // Cells that cross early add more than those that cross late take away.
    const ratio = mean(
      crossed.map((i, c) => normalTail(lines[i].depth + offs[c]) / normalTail(lines[i].depth)),
    );
    return { shift: sigmaOf(ratio * normalTail(depth)) - depth, error: scatter / Math.sqrt(offs.length) };
  }
}

function cellRate({ depths }: Die, shift: number): number {
  return Math.min(1, sum(depths.map((depth) => normalTail(depth + shift))));
}

/** The item that holds this share of the way through the weights. */
function indexAt(weights: number[], share: number): number {
  let left = share * sum(weights);
  return Math.max(
    0,
    weights.findIndex((weight) => (left -= weight) < 0),
  );
}
