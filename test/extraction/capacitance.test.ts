import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { capacitanceAt, extract } from '../../server/extraction/extract';
import { readGeometry } from '../../server/geometry/read';
import { latinHypercube } from '../../server/stats/latin-hypercube';
import { Random } from '../../server/stats/random';
import { mean } from '../../server/stats/summary';
import { describeWith, shared, sharedCases } from '../support/components';
import { newFolder, sigmalens } from '../support/netlists';
import { box, bus, cube, geometryOf, graded, panelFile, plate, sphere, type Mesh } from '../support/shapes';
import { expectClose } from '../support/statistics';

const FOUR_PI_EPSILON = 1.11265e-10;
const OPTIONS = { order: 2, jobs: 1 } as const;

beforeEach(() => void vi.stubEnv('XDG_CACHE_HOME', newFolder()));

const alone = (mesh: Mesh) => ({ 'shape.qui': panelFile({ shape: mesh }) });
const coated = (permittivity: number) => (cuts: number) => ({
  'coated.lst': `C core.qui ${permittivity} 0 0 0\nD coat.qui 1 ${permittivity} 0 0 0 0 0 0 -\n`,
  'core.qui': panelFile({ core: sphere(1, cuts) }),
  'coat.qui': panelFile({ coat: sphere(2, cuts) }),
});
const wirePair = (...annotations: string[]) =>
  panelFile(
    { a: box([0, 0, 0], [1e-6, 4e-6, 1e-6], [1, 3, 1]), b: box([2e-6, 0, 0], [1e-6, 4e-6, 1e-6], [1, 3, 1]) },
    ...annotations,
  );

it.each([
  ['a sphere', (cuts: number) => alone(sphere(1, cuts)), 1],
  ['a cube', (cuts: number) => alone(cube(1, cuts, graded)), 0.66068],
  ['a plate', (cuts: number) => alone(plate(1, 2 * cuts, graded)), 0.36679],
  ['a coated sphere', coated(4), 1 / (0.5 / 4 + 0.5)],
  ['a sphere in a coat of permittivity 1000', coated(1000), 1 / (0.5 / 1000 + 0.5)],
])('converges for %s', async (_, filesOf, known) => {
  const errors = [];
  for (const cuts of [3, 6, 12]) {
    const [[farads]] = await capacitanceAt(geometryOf(filesOf(cuts)), [], OPTIONS);
    errors.push(Math.abs(farads / FOUR_PI_EPSILON / known - 1));
  }
  expect(errors[1]).toBeLessThan(errors[0] / 2);
  expect(errors[2]).toBeLessThan(Math.min(errors[1] / 2, 0.005));
});

describeWith([sharedCases], 'the four-wire bus', () => {
  it("is within 1% of FastCap's matrix", async () => {
    const { capacitance } = await extract(readGeometry(join(shared, 'cases/bus4.qui')), OPTIONS);
    const upperTriangle = capacitance.flatMap((row, i) => row.slice(i));
    [834.38, -468.93, -85.33, -91.13, 837.78, -91.11, -101.37, 834.39, -468.92, 837.82].forEach(
      (attofarads, at) => expectClose(upperTriangle[at], attofarads * 1e-18, 0.01),
    );
  });
});

it('gives the same bits on one thread and on several', async () => {
  const geometry = geometryOf({ 'bus.qui': panelFile(bus(2, 25), '*@vary a1.x normal sigma=0.1u') });
  const one = await extract(geometry, OPTIONS);
  vi.stubEnv('XDG_CACHE_HOME', newFolder());
  expect(await extract(geometry, { ...OPTIONS, jobs: 3 })).toEqual(one);
});

it('solves more conductors than fit in one block', async () => {
  const row = Array.from({ length: 35 }, (_, k) => [`c${k}`, box([2 * k, 0, 0], [1, 1, 1], [1, 1, 1])]);
  const matrix = await capacitanceAt(
    geometryOf({ 'row.qui': panelFile(Object.fromEntries(row)) }),
    [],
    OPTIONS,
  );
  expectClose(matrix[34][34], matrix[0][0], 1e-3);
  expectClose(matrix[31][32], matrix[3][2], 1e-3);
});

describe('under variation', () => {
  it('has mean and sigma within 2% of Monte Carlo', async () => {
    const geometry = geometryOf({
      'pair.qui': wirePair(
        '*@vary a.wx normal sigma=10%',
        '*@vary b.wz lognormal sigma=10%',
        '*@vary b.x normal sigma=0.1u',
      ),
    });
    const extraction = await extract(geometry, OPTIONS);
    const samples: number[][] = [];
    for (const point of latinHypercube(3000, 3, new Random(1)))
      samples.push((await capacitanceAt(geometry, point, OPTIONS)).flat());
    for (const at of samples[0].keys()) {
      const centre = mean(samples.map((sample) => sample[at]));
      expectClose(extraction.mean.flat()[at], centre, 0.02);
      expectClose(
        extraction.sigma.flat()[at],
        Math.sqrt(mean(samples.map((sample) => (sample[at] - centre) ** 2))),
        0.02,
      );
    }
  });

  it('resolves a variation far below the tolerance of the solver', async () => {
    const slopeWith = async (sigma: number) => {
      const geometry = geometryOf({ 'bus.qui': panelFile(bus(2, 10), `*@vary a1.x normal sigma=${sigma}`) });
      return (await extract(geometry, OPTIONS)).sigma[0][1] / sigma;
    };
    expectClose(await slopeWith(1e-12), await slopeWith(1e-8), 0.01);
  });

  it('names the line of a variation that makes conductors touch', async () => {
    const geometry = geometryOf({ 'pair.qui': wirePair('*@vary b.x normal sigma=0.7u') });
    await expect(extract(geometry, OPTIONS)).rejects.toMatchObject({
      diagnostics: [{ code: 'variation-touches', line: 2 }],
    });
  });

  it('warns of a spread too wide for the polynomial', async () => {
    const { warnings } = await extract(
      geometryOf({ 'pair.qui': wirePair('*@vary b.x normal sigma=0.45u') }),
      OPTIONS,
    );
    expect(warnings.map(({ code }) => code)).toEqual(['wide-variation']);
  });

  it('reuses a result only for the same panels, variables and order', async () => {
    const solves = async (annotation: string, order: 1 | 2) => {
      const onProgress = vi.fn();
      await extract(geometryOf({ 'pair.qui': wirePair(annotation) }), { jobs: 1, order, onProgress });
      return onProgress.mock.calls.length > 0;
    };
    const shift = '*@vary b.x normal sigma=0.1u';
    expect([
      await solves(shift, 2),
      await solves(`* moved down\n${shift}`, 2),
      await solves(shift, 1),
      await solves(shift.replace('b.', 'a.'), 2),
    ]).toEqual([true, false, true, true]);
  });

  it('stops when aborted, and caches nothing', async () => {
    const stop = new AbortController();
    const options = { ...OPTIONS, signal: stop.signal, onProgress: () => stop.abort() };
    await expect(extract(geometryOf({ 'pair.qui': wirePair() }), options)).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(readdirSync(process.env.XDG_CACHE_HOME)).toEqual([]);
  });
});

describe('sigmalens extract', () => {
  function extractFile(text: string, ...flags: string[]) {
    const file = join(newFolder(), 'pair.qui');
    writeFileSync(file, text);
    return sigmalens(['extract', file, ...flags]);
  }

  it('prints the matrices as JSON, and the same capacitors as a subcircuit', async () => {
    const { stdout } = await extractFile(
      wirePair('*@vary b.x uniform tol=0.1u'),
      '--json',
      '--spice',
      '--order',
      '1',
    );
    const { conductors, order, capacitance, mean, sigma, spice } = JSON.parse(stdout);
    expect({ conductors, order }).toEqual({ conductors: ['a', 'b'], order: 1 });
    expectClose(mean[0][1], capacitance[0][1], 0.01);
    expect(sigma[0][1]).toBeGreaterThan(0);
    expect(spice).toContain('.subckt pair a b\n');
    expectClose(Number(/ a b (\S+e\S+)\n/.exec(spice)[1]), -capacitance[0][1], 1e-5);
    expectClose(Number(/ b 0 (\S+)/.exec(spice)[1]), capacitance[1][1] + capacitance[1][0], 1e-5);
  });

  it('keeps ports apart from ground and from each other', async () => {
    const boxes = ['gnd', 'n<1>', 'n[1]'].map((name, k) => [name, box([2 * k, 0, 0], [1, 1, 1], [1, 1, 1])]);
    const { stdout } = await extractFile(panelFile(Object.fromEntries(boxes)), '--spice');
    expect(stdout).toContain('.subckt pair gnd_ n_1_ n_1__\n');
  });

  it('exits with 2 and the line for a malformed panel', async () => {
    const { exitCode, stderr } = await extractFile(wirePair('Q a 0 0 0 1'));
    expect(exitCode).toBe(2);
    expect(stderr).toContain('pair.qui:2: error');
  });
});
