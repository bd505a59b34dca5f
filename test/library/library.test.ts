import { expect, it } from 'vitest';
import { estimateFailureRate } from '../../server/library';
import { normalTail } from '../../server/stats/normal';
import { expectAgreement } from '../support/statistics';

it('estimates any function of normals, one point or one batch at a time', async () => {
  const margin = (x) => [4.5 - x[2], 4.5 + x[2]];
  const single = await estimateFailureRate({ dimension: 5, margin });
  expectAgreement(single, 2 * normalTail(4.5));
  expect(single).toMatchObject({ status: 'converged', unmeasured: 0 });
  expect(single.blame[0].index).toBe(2);
  expect(await estimateFailureRate({ dimension: 5, margins: async (points) => points.map(margin) })).toEqual(
    single,
  );
});

it('ends at a verdict when asked to', async () => {
  const model = { dimension: 5, margin: (x) => 4 - x[0] - 0.1 * x[1] ** 2 };
  const [full, quick] = [
    await estimateFailureRate(model),
    await estimateFailureRate(model, { verdictAt: 1e-8 }),
  ];
  expect(quick.interval[0]).toBeGreaterThan(1e-8);
  expect(quick.evaluations).toBeLessThan(full.evaluations);
});

it('counts NaN as a failure, and is not misled by a model that writes on its point', async () => {
  const margin = (x) => ((x[0] *= 2) > 6 ? NaN : 1);
  const result = await estimateFailureRate({ dimension: 2, margin }, { seed: 3 });
  expectAgreement(result, normalTail(3));
  expect(result.unmeasured).toBeGreaterThan(0);
});

it.each([
  [{ dimension: 0, margin: () => 1 }, {}, /dimension/],
  [{ dimension: 1, margin: () => 1 }, { method: 'magic' }, /method must be one of/],
  [{ dimension: 1, margin: () => 1 }, { verdictAt: 2 }, /verdictAt/],
  [{ dimension: 1, margin: () => undefined }, {}, /one or more margins/],
  [{ dimension: 1, margin: () => true }, {}, /one or more margins/],
  [{ dimension: 1, margins: () => [] }, {}, /as many points/],
])('refuses bad input %#', (model, options, message) =>
  expect(estimateFailureRate(model, options)).rejects.toThrow(message),
);
