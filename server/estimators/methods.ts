import type { Method } from '../protocol/options';
import { auto } from './auto/auto';
import { monteCarlo } from './mc';
import { adaptiveSampling } from './papers/ais';
import { statisticalBlockade } from './papers/blockade';
import { crossEntropy } from './papers/ce';
import { eliteScope } from './papers/elitescope';
import { highDimensional } from './papers/hdis';
import { mixtureSampling } from './papers/mixis';
import { minimumNorm } from './papers/mnis';
import { shiftAndShape } from './papers/ssais';
import { scaledSigma } from './papers/sss';
import type { Estimator } from './problem';
import { checkedSubsetSimulation } from './subset';

export const ESTIMATORS: Record<Method, Estimator> = {
  auto,
  mc: monteCarlo,
  subset: checkedSubsetSimulation,
  ce: crossEntropy,
  hdis: highDimensional,
  ssais: shiftAndShape,
  elitescope: eliteScope,
  mnis: minimumNorm,
  mixis: mixtureSampling,
  ais: adaptiveSampling,
  sss: scaledSigma,
  blockade: statisticalBlockade,
};
