import { describe, expect, it } from 'vitest';
import { sizeDesign } from '../../server/library';
import { SIZING } from '../problems/sizing';

/** Where steps, jumps or noise keep the least objective out of reach. */
const EXCESS = { 'Whole steps': 0.11, 'A rough measurement': 0.15, 'Jumps between bins': 0.06 };
const { model: six } = SIZING['Six offsets']();

describe.each(Object.entries(SIZING))('%s', (name, problemFor) => {
  it.each([1, 2])('truly meets its specs, near the least objective, with seed %i', async (seed) => {
    const { model, rateAt, best } = problemFor(seed);
    const { status, values, objective, rates } = await sizeDesign(model, { seed });
    expect(status).toBe('met');
    expect(rateAt(values)).toBeLessThan(1e-6);
    expect(objective / best - 1).toBeLessThan(EXCESS[name] ?? 0.05);
    expect(Object.keys(rates)).toEqual(Object.keys(model.specs));
  });
});

it('names the specs that conflict, and leaves out one that does not', async () => {
  const { status, conflict, values, rates } = await sizeDesign({
    dimension: 3,
    parameters: { a: { start: 1, low: -10, high: 10 }, b: { start: 1, low: 1, high: 100 } },
    specs: {
      high: { max: 1e-6, margin: ({ a }, x) => 3 - a - x[0] },
      low: { max: 1e-6, margin: ({ a }, x) => 3 + a - x[1] },
      other: { max: 1e-6, margin: ({ b }, x) => b - x[2] },
    },
    objective: ({ b }) => b,
  });
  expect([status, conflict]).toEqual(['unmet', ['high', 'low']]);
  expect(values.a).toBeCloseTo(0, 0);
  expect(rates.other.interval[1]).toBeLessThan(1e-6);
});

it('goes on when an estimate finds a way to fail that the slopes at nominal hide', async () => {
  const { status, values } = await sizeDesign({
    dimension: 2,
    parameters: { a: { start: 10, low: 1, high: 100 }, b: { start: 10, low: 1, high: 100 } },
    specs: { both: { max: 1e-6, margin: ({ a, b }, x) => Math.min(1 - x[0] / a, 3 - (3 * x[1]) / b) } },
    objective: ({ a, b }) => a + b,
  });
  expect(status).toBe('met');
  for (const value of [values.a, values.b]) expect(value).toBeCloseTo(5, 0);
});

it.each([2, 30, 150, 400])(
  'never exceeds %i evaluations, and does not say met without proof',
  async (maxEvaluations) => {
    let calls = 0;
    const margin = (values, point) => (calls++, six.specs.offset.margin(values, point));
    const sized = await sizeDesign({ ...six, specs: { offset: { max: 1e-6, margin } } }, { maxEvaluations });
    expect(sized.evaluations).toBe(calls);
    expect(calls).toBeLessThanOrEqual(maxEvaluations);
    expect(sized.status).toBe(sized.rates.offset?.interval[1] < 1e-6 ? 'met' : 'budget');
  },
);

it('stops when it is told to', async () => {
  const stop = new AbortController();
  let calls = 0;
  const margin = (values, point) => (++calls === 60 && stop.abort(), six.specs.offset.margin(values, point));
  const sized = await sizeDesign(
    { ...six, specs: { offset: { max: 1e-6, margin } } },
    { signal: stop.signal },
  );
  expect(sized).toMatchObject({ status: 'cancelled', rates: {} });
  expect(calls).toBeLessThan(120);
});

it.each([
  [{ parameters: {} }, /1 to 30 parameters/],
  [{ parameters: { a0: { start: 1, low: 2, high: 2 } } }, /a0.low/],
  [{ parameters: { a0: { start: 1, low: 1, high: 2, step: 3 } } }, /a0.step/],
  [{ specs: { s: { margin: () => 1 } } }, /needs a spec with a max/],
])('refuses the model %j', async (change, message) => {
  await expect(sizeDesign({ ...six, ...change })).rejects.toThrow(message);
});
