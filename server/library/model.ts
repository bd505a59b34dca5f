// What the library asks of its callers' functions and options.
import { DEFAULT_TARGETS, METHODS, type Method } from '../protocol/options';

/** How far a point is from failing, or one such number for each limit. Negative fails, and so does NaN. */
export type Margin = number | ArrayLike<number>;

export interface CommonOptions {
  /** `auto` by default. */
  method?: Method;
  /** 1 by default. */
  seed?: number;
  /** The standard error to reach, over the estimate; 0.1 by default. */
  relError?: number;
  /** Never exceeded; 20,000 by default. */
  maxEvaluations?: number;
  /** Aborting gives the result so far, with the status `cancelled`. */
  signal?: AbortSignal;
}

export function settled(dimension: number, options: CommonOptions): Required<Omit<CommonOptions, 'signal'>> {
  const {
    method = 'auto',
    seed = DEFAULT_TARGETS.seed,
    relError = DEFAULT_TARGETS.relError,
    maxEvaluations = DEFAULT_TARGETS.maxSims,
  } = options;
  demand(Number.isInteger(dimension) && dimension >= 1, 'dimension must be a whole number from 1', dimension);
  demand(METHODS.includes(method), `method must be one of ${METHODS.join(', ')}`, method);
  demand(
    Number.isInteger(seed) && seed >= 0 && seed < 2 ** 32,
    'seed must be a whole number from 0 to 2^32 - 1',
    seed,
  );
  demand(relError > 0 && relError < 1, 'relError must be between 0 and 1', relError);
  demand(
    Number.isInteger(maxEvaluations) && maxEvaluations >= 2,
    'maxEvaluations must be a whole number from 2',
    maxEvaluations,
  );
  return { method, seed, relError, maxEvaluations };
}

/** Reads the results of one function, which must all be as long as its first. */
export function marginReader(): (result: Margin) => Float64Array {
  let limits = 0;
  return (result) => {
    const margins = typeof result === 'number' ? Float64Array.of(result) : Float64Array.from(result ?? []);
    limits ||= margins.length;
    demand(
      limits > 0 && margins.length === limits,
      `each point must have ${limits || 'one or more'} margins`,
      margins.length,
    );
    return margins;
  };
}

export function demand(holds: boolean, rule: string, value: unknown): void {
  if (!holds) throw new RangeError(`${rule}, got ${String(value)}.`);
}
