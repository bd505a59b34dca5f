import { CIRCUIT_LIKE, padded } from './circuit-like';
import { RELIABILITY } from './reliability';

export const PROBLEMS = { ...RELIABILITY, ...CIRCUIT_LIKE };

export const PADDED = Object.fromEntries(
  Object.entries(PROBLEMS)
    .filter(([, { dimension }]) => dimension < 100)
    .map(([name, problem]) => [`${name}, in 400`, padded(problem)]),
);
