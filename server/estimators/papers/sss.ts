// Scaled-sigma sampling, a baseline of Sun and Li (ICCAD 2014). Failures are counted with every sigma
// scaled by s, log P(s) = a + b log s + c / s² is fitted by weighted least squares, and s = 1 is read
// off. No weights are needed, so the dimension does not matter. The interval is a bootstrap.
import { Matrix, solve } from 'ml-matrix';
import type { Warning } from '../../protocol/estimate';
import { formatCount } from '../../protocol/format';
import { normalTail, sigmaOf } from '../../stats/normal';
import { Random } from '../../stats/random';
import { clamp, quantile, sum, variance } from '../../stats/summary';
import { fails, meetsTarget, type Finding, type Steps, type Task } from '../problem';
import { SampleStore } from '../sample-store';
import { afterSurvey, counted, inCloud, NOT_REACHED, simulate, withBulk, type Survey } from './presampling';

/** The rates that the scales aim at, and their shares of the samples. */
const PLAN = [
  { rate: 0.007, share: 0.45 },
  { rate: 0.02, share: 0.15 },
  { rate: 0.05, share: 0.2 },
  { rate: 0.1, share: 0.1 },
  { rate: 0.22, share: 0.1 },
];
const PILOT = 300;
const ROUND = 1000;
const LEAST_SCALE = 1.1;
const LEAST_FAILURES = 5;
const RESAMPLES = 400;
/** The 99th percentile of chi-squared with two degrees of freedom: five scales less three coefficients. */
const WORST_MISFIT = 9.21;

interface Count {
  scale: number;
  trials: number;
  failures: number;
}

export const scaledSigma = afterSurvey(inCloud, 20, function* (task, survey) {
  const counts = (yield* chooseScales(task, survey)).map((scale) => ({ scale, trials: 0, failures: 0 }));
  const store = new SampleStore(task.dimension);
  // A stream of its own, so that asking for a partial finding does not change the run.
  const bootstrapSeed = task.random.below(2 ** 31);
  const finding = (): Finding => extrapolate(task, survey, counts, store, new Random(bootstrapSeed));
  do {
    task.report('Sampling at scaled sigmas', finding);
    const size = Math.min(ROUND, task.remaining);
    for (const [k, count] of counts.entries()) {
      const draw = (): Float64Array => task.random.point(task.dimension, count.scale);
      const samples = yield* simulate(task, Math.ceil(PLAN[k].share * size), draw);
      const failures = samples.filter(fails);
      count.trials += samples.length;
      count.failures += failures.length;
      if (k < 2) for (const failure of failures) store.add(failure, 1);
    }
  } while (task.remaining > 0 && !meetsTarget(finding(), task));
  return finding();
});

/** Takes the failure for a plane, whose distance one pilot measures. That only spaces the scales. */
function* chooseScales(task: Task, { spread }: Survey): Steps<number[]> {
  const pilot = yield* simulate(task, Math.min(PILOT, task.remaining >> 2), () => inCloud(task, spread));
  const rate = (pilot.filter(fails).length + 0.5) / (pilot.length + 1);
  const distance = spread * sigmaOf(clamp(rate, normalTail(3), 0.15));
  const least = Math.max(LEAST_SCALE, distance / sigmaOf(PLAN[0].rate));
  return PLAN.map(({ rate: aim }) => (least * sigmaOf(PLAN[0].rate)) / sigmaOf(aim));
}

function extrapolate(
  task: Task,
  { plain }: Survey,
  all: Count[],
  store: SampleStore,
  random: Random,
): Finding {
  const counts = all.filter(({ failures }) => failures > 0);
  if (counts.length < 3) return counted(task, plain, NOT_REACHED);
  const rates = counts.map(({ failures, trials }) => failures / trials);
  const errors = counts.map(({ failures, trials }) => Math.sqrt(1 / failures - 1 / (trials + 1)));
  const fit = modelFitter(counts, errors);
  const { logRate, misfit } = fit(rates.map(Math.log));
  const resampled = Array.from(
    { length: RESAMPLES },
    () => fit(rates.map((rate, k) => Math.log(rate) + errors[k] * random.normal())).logRate,
  );
  const toProbability = (log: number): number => clamp(Math.exp(log), Number.MIN_VALUE, 1);
  const probability = toProbability(logRate);
  const failures = store.weighted();
  const scale = probability / sum(failures.map(({ weight }) => weight));
  const isSparse = all.some((count) => count.failures < LEAST_FAILURES);
  return {
    probability,
    interval: [toProbability(quantile(resampled, 0.025)), toProbability(quantile(resampled, 0.975))],
    relativeError: Math.sqrt(variance(resampled)),
    doubts: [...(isSparse ? [SPARSE_SCALE] : []), ...(misfit > WORST_MISFIT ? [POOR_FIT] : [])],
    summary: `Scaled-sigma sampling extrapolated from ${formatCount(sum(counts.map((count) => count.failures)))} failures at ${counts.length} wider sigmas.`,
    samples: withBulk(plain, store.weighted(scale)),
  };
}

function modelFitter(
  counts: Count[],
  errors: number[],
): (logRates: number[]) => { logRate: number; misfit: number } {
  const design = new Matrix(
    counts.map(({ scale }, k) => [1, Math.log(scale), scale ** -2].map((term) => term / errors[k])),
  );
  const solver = solve(design, Matrix.eye(counts.length), true);
  return (logRates) => {
    const observed = Matrix.columnVector(logRates.map((value, k) => value / errors[k]));
    const coefficients = solver.mmul(observed);
    const [a, , c] = coefficients.getColumn(0);
    return { logRate: a + c, misfit: design.mmul(coefficients).sub(observed).norm() ** 2 };
  };
}

const SPARSE_SCALE: Warning = {
  code: 'few-effective-samples',
  message: 'Some scales saw hardly any failure, so the extrapolation may be far off. Allow more simulations.',
};

const POOR_FIT: Warning = {
  code: 'poor-fit',
  message:
    'The rates at wider sigmas do not follow the model, so the extrapolation may be far off. Use another method.',
};
