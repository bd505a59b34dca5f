import { expect } from 'vitest';

/** An estimate must lie within 3.5 of its standard errors, and the reference's, on a log scale. */
export function expectAgreement(estimate, truth: number, truthError = 0) {
  expect(estimate.relativeError, JSON.stringify(estimate.error ?? estimate.summary)).toBeGreaterThan(0);
  const allowed = 3.5 * Math.hypot(estimate.relativeError, truthError);
  expect(
    Math.abs(Math.log(estimate.probability / truth)),
    `${estimate.probability} for ${truth}`,
  ).toBeLessThan(allowed);
}

export function expectClose(actual: number, expected: number, relative = 1e-6) {
  expect(Math.abs(actual - expected), `${actual} for ${expected}`).toBeLessThanOrEqual(
    relative * Math.abs(expected),
  );
}
