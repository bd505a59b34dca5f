// The product of the boundary-element matrix with a block of vectors, for one mesh and its displaced copies.
import type { Panel } from '../geometry/geometry';
import { InputError } from '../protocol/failure';
import { sharedFloats, sharedIntegers } from './vector-blocks';
import { makeFacets } from './facets';
import { DEGREE, TERMS } from './harmonics';
import { buildOctree, enclose, findInteractions, type Ball, type Cell, type Octree } from './octree';
import { gatherMultipoles, spreadLocals, type Lists, type Operator, type Vectors } from './passes';
import type { Team } from './team';

/** 4 GB. */
const MOST_NEAR_ENTRIES = 2 ** 29;
const HARMLESS_RATIO = 4;

/** Takes a block of vectors in the tree's order, and returns a new one. */
export type LinearMap = (block: Float64Array, width: number) => Promise<Float64Array>;

export class Multipole {
  /** The length that counts as 1, in metres. It keeps high powers of distances within range. */
  readonly unit: number;
  readonly tree: Octree;
  /** How many times more accurate than usual the equations of the interfaces must be. */
  readonly amplification: number;
  private nominalBalls?: Ball[];
  // Shared memory is freed only once every thread has collected it, so the large arrays are reused.
  private readonly buffers = new Map<string, Float64Array>();

  constructor(
    panels: Panel[],
    private readonly team: Team,
  ) {
    const origin = panels[0].corners;
    this.unit = panels.reduce(
      (most, { corners }) => Math.max(most, ...corners.map((value, at) => Math.abs(value - origin[at % 3]))),
      0,
    );
    this.amplification = Math.max(1, permittivityRatio(panels) / HARMLESS_RATIO);
    this.tree = buildOctree(makeFacets(panels, this.unit));
  }

  /** The first call gives the nominal geometry. Each call overwrites the operator of the one before. */
  async assemble(panels: Panel[]): Promise<Operator> {
    const { cells, order } = this.tree;
    const facets = makeFacets(
      order.map((index) => panels[index]),
      this.unit,
      (length) => this.zeros('facets', length),
    );
    // The error of a field falls with this power of the distance.
    const balls = enclose(cells, facets, this.amplification ** (1 / DEGREE));
    const { far, near } = findInteractions(cells, (this.nominalBalls ??= balls), balls);
    const { runs, entries } = layOutRuns(cells, near);
    if (entries > MOST_NEAR_ENTRIES)
      throw new InputError(
        `These ${panels.length} panels need more than 4 GB. Use fewer, or cut up those that are much longer than their neighbours.`,
      );
    const operator = {
      facets,
      centres: this.zeros('centres', 3 * cells.length),
      parents: sharedIntegers(cells.map(({ parent }) => parent)),
      firstFacets: sharedIntegers(cells.map(({ start }) => start)),
      leafSizes: sharedIntegers(
        cells.map(({ start, end, children }) => (children.length > 0 ? 0 : end - start)),
      ),
      far: toLists(far),
      near: toLists(runs),
      nearEntries: this.zeros('near', entries),
      toMultipole: this.zeros('toMultipole', TERMS * panels.length),
      fromLocal: this.zeros('fromLocal', TERMS * panels.length),
    };
    operator.centres.set(balls.flatMap(({ centre }) => centre));
    await this.team.run('assemble', operator, this.vectors(0));
    return operator;
  }

  productWith(operator: Operator): LinearMap {
    return async (block, width) => {
      const vectors = this.vectors(width);
      vectors.input.set(block);
      await this.team.run('expand', operator, vectors);
      gatherMultipoles(operator, vectors);
      await this.team.run('interact', operator, vectors);
      spreadLocals(operator, vectors);
      await this.team.run('evaluate', operator, vectors);
      return vectors.output.slice();
    };
  }

  private vectors(width: number): Vectors {
    const { cells, order } = this.tree;
    return {
      width,
      input: this.buffer('input', order.length * width),
      output: this.buffer('output', order.length * width),
      multipoles: this.buffer('multipoles', TERMS * cells.length * width),
      locals: this.buffer('locals', TERMS * cells.length * width),
    };
  }

  private zeros(name: string, length: number): Float64Array {
    return this.buffer(name, length).fill(0);
  }

  private buffer(name: string, length: number): Float64Array {
    let buffer = this.buffers.get(name);
    // Spare room costs nothing until it is written.
    if (!buffer || buffer.length < length)
      this.buffers.set(name, (buffer = sharedFloats(Math.ceil(1.2 * length))));
    return buffer.subarray(0, length);
  }
}

/** Free charge is a small difference of total charges, so errors in flux grow by this much. */
function permittivityRatio(panels: Panel[]): number {
  const values = new Set(
    panels.flatMap(({ conductor, outer, inner }) => (conductor < 0 ? [outer, inner] : [])),
  );
  return values.size > 0 ? Math.max(...values) / Math.min(...values) : 1;
}

/** Joins source leaves that follow each other, because long rows multiply faster. */
function layOutRuns(cells: Cell[], near: number[][]): { runs: number[][]; entries: number } {
  let entries = 0;
  const runs = near.map((sources, target) => {
    const triples: number[] = [];
    let previousEnd = -1;
    for (const source of sources.toSorted((a, b) => a - b)) {
      const { start, end } = cells[source];
      if (start === previousEnd) triples[triples.length - 2] += end - start;
      else triples.push(start, end - start, entries);
      entries += (end - start) * (cells[target].end - cells[target].start);
      previousEnd = end;
    }
    return triples;
  });
  return { runs, entries };
}

function toLists(lists: number[][]): Lists {
  const starts = [0];
  for (const list of lists) starts.push(starts[starts.length - 1] + list.length);
  return { starts: sharedIntegers(starts), items: sharedIntegers(lists.flat()) };
}
