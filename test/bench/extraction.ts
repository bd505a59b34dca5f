// npm run bench -- extraction [--match bus|product|preconditioning|variation] [--seeds RUNS] [--write]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { capacitanceAt, extract } from '../../server/extraction/extract';
import { coefficient } from '../../server/extraction/facets';
import { gmres } from '../../server/extraction/gmres';
import { multiplyAdd } from '../../server/extraction/multiply';
import { Multipole } from '../../server/extraction/multipole';
import { localInverse } from '../../server/extraction/preconditioners';
import { FieldSolver, FOUR_PI_EPSILON, type Preconditioning } from '../../server/extraction/solver';
import { Team } from '../../server/extraction/team';
import { displace } from '../../server/geometry/displace';
import type { Geometry } from '../../server/geometry/geometry';
import { formatCount } from '../../server/protocol/format';
import { latinHypercube } from '../../server/stats/latin-hypercube';
import { Random } from '../../server/stats/random';
import { mean } from '../../server/stats/summary';
import { bus, cube, geometryOf, panelFile, plate, type Mesh } from '../support/shapes';
import { isWanted, run, seedsOr, Table } from './table';

const read = (meshes: Record<string, Mesh>, ...annotations: string[]) =>
  geometryOf({ 'bench.qui': panelFile(meshes, ...annotations) });
const percent = (fraction: number) => `${(100 * fraction).toFixed(2)}%`;
const peakMemory = () => `${formatCount(Math.round(process.resourceUsage().maxRSS / 1024))} MB`;
const worstError = (values: number[], truths: number[]) =>
  Math.max(...values.map((value, at) => Math.abs(value / truths[at] - 1)));

async function timed<T>(action: () => Promise<T>) {
  const [before, start] = [process.cpuUsage(), performance.now()];
  const result = await action();
  const { user, system } = process.cpuUsage(before);
  return { result, cpu: (user + system) / 1e6, wall: (performance.now() - start) / 1e3 };
}

/** The same equations, solver and preconditioner, with every entry of the matrix integrated and stored. */
async function solveDensely({ panels, conductors }: Geometry) {
  const multipole = new Multipole(panels, new Team(1));
  const operator = await multipole.assemble(panels);
  const [size, width] = [panels.length, conductors.length];
  const matrix = new Float64Array(size * size);
  for (let row = 0; row < size; row++)
    for (let column = 0; column < size; column++)
      matrix[row * size + column] = coefficient(operator.facets, row, column);
  const owners = multipole.tree.order.map((index) => panels[index].conductor);
  const rightSide = new Float64Array(size * width);
  owners.forEach((owner, row) => (rightSide[row * width + owner] = 1));
  const product = async (block: Float64Array) => {
    const result = new Float64Array(block.length);
    for (let row = 0; row < size; row += 50)
      multiplyAdd(matrix, row * size, Math.min(50, size - row), size, block, 0, result, row, width);
    return result;
  };
  const { solution } = await gmres({
    product,
    precondition: localInverse(operator),
    rightSide,
    width,
    goal: (norm) => 1e-5 * norm,
  });
  const sums = conductors.map(() => conductors.map(() => 0));
  solution.forEach((charge, at) => (sums[owners[Math.floor(at / width)]][at % width] += charge));
  return sums.map((row, i) =>
    row.map((sum, j) => (FOUR_PI_EPSILON * multipole.unit * (sum + sums[j][i])) / 2),
  );
}

async function largeBus() {
  const table = new Table('bus', [
    'Solver',
    'CPU seconds',
    'Peak memory',
    'a1 (aF)',
    'a1 to a2 (aF)',
    'Worst entry against dense',
  ]);
  const geometry = read(bus(10, 50));
  const fast = await timed(() => capacitanceAt(geometry, [], { jobs: 1 }));
  const fastMemory = peakMemory();
  const dense = await timed(() => solveDensely(geometry));
  const cells = (matrix: number[][]) => matrix[0].slice(0, 2).map((farads) => (farads * 1e18).toFixed(1));
  table.row(
    'Multipole',
    fast.cpu.toFixed(1),
    fastMemory,
    ...cells(fast.result),
    percent(worstError(fast.result.flat(), dense.result.flat())),
  );
  table.row('Dense matrix, same GMRES', dense.cpu.toFixed(1), peakMemory(), ...cells(dense.result), '');
  table.row('FastCap 2 at its defaults (recorded, not rerun)', 17, '227 MB', 1015, -371, '');
  table.finish();
}

async function oneProduct() {
  const table = new Table('product', ['Panels', 'Threads', 'CPU ms a product', 'Elapsed ms a product']);
  const width = 20;
  const prepare = async (meshes: Record<string, Mesh>, threads: number) => {
    const { panels } = read(meshes);
    const team = new Team(threads);
    const multipole = new Multipole(panels, team);
    const product = multipole.productWith(await multipole.assemble(panels));
    const block = new Random(1).point(panels.length * width);
    return { size: panels.length, threads, team, multiply: () => product(block, width), runs: [] };
  };
  const cases = [
    await prepare(bus(10, 50), 1),
    await prepare(bus(10, 50), 2),
    await prepare(bus(10, 167, 9), 1),
  ];
  // Taking turns gives each case the same share of a busy machine's quiet moments.
  for (let round = 0; round < 40; round++)
    for (const { multiply, runs } of round % 8 === 0 ? cases : cases.slice(0, 2))
      runs.push(await timed(multiply));
  for (const { size, threads, team, runs } of cases) {
    await team.close();
    const least = (kind: string) =>
      formatCount(Math.round(1e3 * Math.min(...runs.map((times) => times[kind]))));
    table.row(formatCount(size), threads, least('cpu'), least('wall'));
  }
  table.finish();
}

async function preconditioning() {
  const kinds: Record<string, Preconditioning> = {
    Diagonal: { base: 'diagonal' },
    'Spectral, rebuilt': { base: 'diagonal', spectral: 'rebuilt' },
    'Spectral, incremental': { base: 'diagonal', spectral: 'incremental' },
    'Spectral, reused': { base: 'diagonal', spectral: 'reused' },
    'Local (default)': { base: 'local' },
    'Local and spectral, incremental': { base: 'local', spectral: 'incremental' },
  };
  const cases = {
    Plate: read({ a1: plate(32e-6, 16) }, '*@vary a1.wx normal sigma=20%'),
    Cube: read({ a1: cube(1e-6, 12) }, '*@vary a1.wx normal sigma=20%'),
    Crossing: read(bus(2, 25), '*@vary a1.wx normal sigma=20%'),
    Bus: read(bus(10, 7), '*@vary a1.wx normal sigma=20%'),
  };
  const table = new Table('preconditioning', [
    'Mesh',
    'Preconditioner',
    'Nominal iterations',
    'CPU ms',
    'Displaced iterations',
    'CPU ms',
  ]);
  // Warms up the compiler.
  await new FieldSolver(
    cases.Cube.panels,
    1,
    new Team(1),
    kinds['Local and spectral, incremental'],
  ).nominal();
  for (const [name, geometry] of Object.entries(cases))
    for (const [kind, settings] of Object.entries(kinds)) {
      const solver = new FieldSolver(geometry.panels, geometry.conductors.length, new Team(1), settings);
      const nominal = await timed(() => solver.nominal());
      const displaced = await timed(() => solver.displaced(displace(geometry, [1]), nominal.result.charges));
      const cells = [nominal, displaced].flatMap(({ result, cpu }) => [
        result.iterations,
        formatCount(Math.round(1e3 * cpu)),
      ]);
      table.row(`${name}, ${formatCount(geometry.panels.length)}`, kind, ...cells);
    }
  table.finish();
}

async function variation() {
  const table = new Table('variation', [
    'Order',
    'Solves',
    'Worst mean',
    'Worst sigma',
    'CPU seconds',
    'Times cheaper than 3,000 runs',
  ]);
  const geometry = read(
    bus(2, 6, 2, 9),
    '*@vary a1.wx a2.wx b1.wz normal sigma=10%',
    '*@vary a1.x normal sigma=0.1u',
  );
  const points = latinHypercube(seedsOr(3000), geometry.variables.length, new Random(1));
  const samples: number[][] = [];
  const reference = await timed(async () => {
    for (const point of points) samples.push((await capacitanceAt(geometry, point, { jobs: 1 })).flat());
  });
  const means = samples[0].map((_, at) => mean(samples.map((sample) => sample[at])));
  const sigmas = means.map((centre, at) =>
    Math.sqrt(mean(samples.map((sample) => (sample[at] - centre) ** 2))),
  );
  for (const order of [1, 2] as const) {
    const { result, cpu } = await timed(() => extract(geometry, { order, jobs: 1 }));
    const saving = (3000 * reference.cpu) / points.length / cpu;
    table.row(
      order,
      result.solves,
      percent(worstError(result.mean.flat(), means)),
      percent(worstError(result.sigma.flat(), sigmas)),
      cpu.toFixed(2),
      Math.round(saving),
    );
  }
  table.row('Monte Carlo', formatCount(points.length), '', '', reference.cpu.toFixed(0), '');
  table.finish();
}

run(async () => {
  const cache = (process.env.XDG_CACHE_HOME = mkdtempSync(join(tmpdir(), 'sigmalens-bench-')));
  // The bus comes first, because peak memory only ever rises.
  for (const [name, suite] of Object.entries({
    bus: largeBus,
    product: oneProduct,
    preconditioning,
    variation,
  }))
    if (isWanted(name)) await suite();
  rmSync(cache, { recursive: true });
});
