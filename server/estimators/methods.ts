import type { Method } from '../protocol/run';
import { monteCarlo } from './mc';
import type { Estimator } from './problem';
import { subsetSimulation } from './subset';

export const ESTIMATORS: Record<Method, Estimator> = {
  auto: subsetSimulation,
  mc: monteCarlo,
  subset: subsetSimulation,
};
