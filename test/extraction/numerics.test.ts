import { describe, expect, it } from 'vitest';
import { expand } from '../../server/extraction/expansion';
import { coefficient, makeFacets, potential } from '../../server/extraction/facets';
import { gmres } from '../../server/extraction/gmres';
import { multiplyAdd } from '../../server/extraction/multiply';
import { Multipole } from '../../server/extraction/multipole';
import { FieldSolver, type Preconditioning } from '../../server/extraction/solver';
import { Team } from '../../server/extraction/team';
import { displace } from '../../server/geometry/displace';
import { Random } from '../../server/stats/random';
import { distance, norm } from '../../server/stats/vectors';
import { bus, cube, geometryOf, panelFile, sphere, type Mesh } from '../support/shapes';
import { expectClose } from '../support/statistics';

const panelsOf = (mesh: Mesh, conductor = 0) =>
  mesh.map((corners) => ({ corners, conductor, outer: 1, inner: 4, place: { file: '', line: 1 } }));

describe('integrals over a panel', () => {
  const square = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0];
  const from = (corners: number[], x: number, y: number, z: number) =>
    potential(makeFacets(panelsOf([corners]), 1), 0, x, y, z);

  it('have their closed forms at the centre and the corner of a square', () => {
    expectClose(from(square, 0.5, 0.5, 0), 4 * Math.asinh(1), 1e-12);
    expectClose(from(square, 0, 0, 0), 2 * Math.asinh(1), 1e-12);
  });

  it.each([
    [0.3, 0.6, 0.2],
    [0.3, 0.6, -0.2],
    [2, 0, 0],
    [-3, 5, 4],
  ])('match a fine sum from (%d, %d, %d)', (x, y, z) => {
    let sum = 0;
    for (let i = 0.5; i < 400; i++)
      for (let j = 0.5; j < 400; j++) sum += 1 / Math.hypot(i / 400 - x, j / 400 - y, z);
    expectClose(from(square, x, y, z), sum / 400 ** 2, 1e-5);
  });

  it('give a concave quadrilateral the mean of its two triangles', () => {
    const [a, b, c, d] = [
      [0, 0, 0],
      [1, 0.5, 0],
      [2, 0, 0],
      [1, 2, 0],
    ];
    const halves = [
      [a, b, d],
      [b, c, d],
    ].map((triangle) => from(triangle.flat(), 0.8, 0.3, 0.1));
    expectClose(from([a, b, c, d].flat(), 0.8, 0.3, 0.1), (halves[0] + halves[1]) / 2, 1e-12);
  });
});

it.each([
  [1, 1, 1],
  [7, 3, 7],
  [25, 25, 20],
  [3, 9000, 2],
])('multiplies %i by %i into %i vectors, and touches nothing else', (rows, columns, width) => {
  const random = new Random(1);
  const [matrix, input, output] = [2 + rows * columns, (1 + columns) * width, (rows + 2) * width].map(
    (length) => random.point(length),
  );
  const expected = output.slice();
  for (let row = 0; row < rows; row++)
    for (let lane = 0; lane < width; lane++)
      for (let k = 0; k < columns; k++)
        expected[(row + 1) * width + lane] += matrix[2 + row * columns + k] * input[(k + 1) * width + lane];
  multiplyAdd(matrix, 2, rows, columns, input, 1, output, 1, width);
  expect(distance(output, expected)).toBeLessThan(1e-12 * norm(expected));
});

describe('the multipole product', () => {
  const mixed = [...panelsOf(cube(0.5, 10)), ...panelsOf(sphere(2, 10), -1)];

  it.each([
    ['as it is', mixed],
    [
      'after a large displacement',
      mixed.map((panel) =>
        panel.conductor < 0 ? panel : { ...panel, corners: panel.corners.map((value) => value + 0.6) },
      ),
    ],
  ])('matches the full matrix of a conductor in a dielectric, %s', async (_, panels) => {
    const multipole = new Multipole(mixed, new Team(1));
    await multipole.assemble(mixed);
    const operator = await multipole.assemble(panels);
    const charges = new Random(1).point(panels.length).map((value) => 1 + value);
    const exact = charges.map((_, row) =>
      charges.reduce((sum, charge, column) => sum + charge * coefficient(operator.facets, row, column), 0),
    );
    const fast = await multipole.productWith(operator)(charges, 1);
    expect(operator.nearEntries.length).toBeLessThan(panels.length ** 2 / 2);
    expect(distance(fast, exact)).toBeLessThan(3e-4 * norm(exact));
  });
});

describe('GMRES', () => {
  const solveDiagonal = (entry: (row: number) => number) =>
    gmres({
      product: async (block) => block.map((value, row) => value * entry(row)),
      precondition: (block) => block,
      rightSide: new Float64Array(500).fill(1),
      width: 1,
      goal: () => 1e-8,
    });

  it('goes on after a restart', async () => {
    const { solution, iterations } = await solveDiagonal((row) => row + 1);
    expect(iterations).toBeGreaterThan(60);
    solution.forEach((value, row) => expectClose(value, 1 / (row + 1), 1e-7));
  });

  it('says when there is no solution', async () => {
    expect((await solveDiagonal((row) => row)).converged).toBe(false);
  });

  it('finds the same charges with each preconditioner, in fewer steps with the better ones', async () => {
    const geometry = geometryOf({ 'bus.qui': panelFile(bus(2, 12), '*@vary a1.wx normal sigma=20%') });
    const solve = async (preconditioning: Preconditioning) => {
      const solver = new FieldSolver(geometry.panels, 4, new Team(1), preconditioning);
      return solver.displaced(displace(geometry, [1]), (await solver.nominal()).charges);
    };
    const diagonal = await solve({ base: 'diagonal' });
    const spectral = (['reused', 'incremental', 'rebuilt'] as const).map((spectral) => ({
      base: 'diagonal' as const,
      spectral,
    }));
    for (const preconditioning of [...spectral, { base: 'local' as const }]) {
      const { capacitance, iterations } = await solve(preconditioning);
      expectClose(capacitance[0][1], diagonal.capacitance[0][1], 1e-4);
      expect(iterations).toBeLessThan(diagonal.iterations / 1.5);
    }
  });
});

describe('the expansion', () => {
  const solutionOf = (value: number) => ({ capacitance: [[value]], charges: [], iterations: 0 });
  const spreadOf = (f: (u: number[]) => number, order: 1 | 2) =>
    expand(
      [{ distribution: 'normal' }, { distribution: 'uniform' }],
      order,
      solutionOf(f([0, 0])),
      async (u) => solutionOf(f(u)),
    );
  const polynomial = ([a, b]: number[]) => 10 + 2 * a + 3 * b + 0.5 * a * a - b * b + 0.7 * a * b;

  it('recovers a quadratic and its moments', async () => {
    const { expansion, mean, sigma } = await spreadOf(polynomial, 2);
    const { constant, linear, quadratic, cross } = expansion;
    expect([constant, linear, quadratic, cross[0].matrix].flat(3)).toEqual(
      [10, 2, 3, 0.5, -1, 0.7].map((value) => expect.closeTo(value, 10)),
    );
    expectClose(mean[0][0], 10 + 0.5 - 1 / 3);
    expectClose(sigma[0][0] ** 2, 4 + 9 / 3 + 2 * 0.25 + 4 / 45 + 0.49 / 3);
  });

  it('keeps only the mean and the slopes at order 1', async () => {
    const { mean, sigma } = await spreadOf(polynomial, 1);
    expectClose(mean[0][0], 10 + 0.5 - 1 / 3);
    expectClose(sigma[0][0] ** 2, 4 + 9 / 3);
  });

  it('projects mixed cubic terms onto the slopes', async () => {
    const { expansion } = await spreadOf(
      ([a, b]) => 10 + 2 * a + 3 * b + 0.3 * a * b * b + 0.2 * a * a * b,
      2,
    );
    expect(expansion.linear.flat(2)).toEqual([2.1, 3.2].map((value) => expect.closeTo(value, 10)));
  });
});
