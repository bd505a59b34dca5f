// Recursive statistical blockade (Zhao et al., 2016, sections 2.2 and 3.1). Drawing a point is cheap and
// simulating it is not, so a classifier blocks those that are unlikely to lie in the tail. Each level's
// samples train the classifier of a deeper one, and a Pareto fit to the last gives the rate (eq. 5).
import { formatCount } from '../../protocol/format';
import { logNormalInterval } from '../../stats/intervals';
import { linearKernel, type Kernel } from '../../stats/svm';
import { monteCarlo } from '../mc';
import { missedRegions } from '../missed-regions';
import {
  fails,
  isWithin,
  meetsTarget,
  type Estimator,
  type Finding,
  type Sample,
  type Steps,
  type Task,
} from '../problem';
import { samplesThatFit } from '../sample-store';
import { scoreFrom, type Score } from '../score';
import { Classifier, featureDirections, type Candidate } from './classifier';
import { afterSurvey, counted, inCloud, NOT_REACHED, simulate, type Survey } from './presampling';
import { POOR_FIT, scoreAtRate, tailRate, type Passed } from './tail';

const TRAINING = 1500;
const TAIL_RATES = [0.02, 0.002, 0.0002];
/** The classifier learns a region this many times likelier than the tail, so that its errors fall outside. */
const RELAXATION = 3;
const BATCH = 300;
const BATCHES_IN_LEVEL = 3;
/** Screening is cheap but not free, and nothing can be cancelled while a batch is screened. */
const MOST_SCREENED = { batch: 1e6, level: 3e7 };

/** Chooses the candidates to simulate. Each one's weight is the number that it stands for. */
export type Selection = (candidates: Candidate[]) => (Candidate & { weight: number })[];

export interface Variant {
  name: string;
  kernel: Kernel;
  selection(task: Task, plain: Sample[], score: Score): Selection;
}

export const statisticalBlockade = recursiveBlockade({
  name: 'Statistical blockade',
  kernel: linearKernel,
  selection: () => (candidates) => candidates.map((candidate) => ({ ...candidate, weight: 1 })),
});

export function recursiveBlockade(variant: Variant): Estimator {
  return afterSurvey(inCloud, 30, (task, survey) => descend(task, survey, variant));
}

interface Level {
  /** Its samples stand for all points with a lower score. */
  threshold: number;
  passed: Passed[];
  screened: number;
}

function* descend(task: Task, survey: Survey, variant: Variant): Steps<Finding> {
  task.report('Training the classifier');
  const more = Math.min(TRAINING - survey.plain.length, Math.floor(task.remaining / 3));
  const plain = [...survey.plain, ...(yield* simulate(task, more, () => task.random.point(task.dimension)))];
  const score = scoreFrom(plain);
  const directions = featureDirections(plain, score);
  const select = variant.selection(task, plain, score);
  const training = plain.map((sample) => ({ ...sample, weight: 1, score: score(sample), clearance: 0 }));
  const levels: Level[] = [{ threshold: Infinity, passed: training, screened: plain.length }];
  const finding = (): Finding => conclude(task, { ...survey, plain }, levels, variant.name);

  let sampleBatch: (() => Steps<void>) | undefined;
  for (const rate of TAIL_RATES) {
    const { passed, screened } = levels.at(-1)!;
    const [strict, relaxed] = [rate, RELAXATION * rate].map((aim) => scoreAtRate(passed, aim, screened));
    // The failure is within reach, or equal scores leave no tail to aim at.
    if (strict <= 0 || strict === relaxed || directions.length === 0 || task.remaining < BATCH) break;
    const known = levels.flatMap((level) => level.passed);
    const classifier = new Classifier(directions, variant.kernel, known, score, { strict, relaxed });
    const level: Level = { threshold: strict, passed: [], screened: 0 };
    levels.push(level);
    sampleBatch = function* () {
      task.report(`Level ${levels.length - 1}`, finding);
      const chosen = select(
        classifier.screen(task.random, Math.min(BATCH, task.remaining), MOST_SCREENED.batch),
      );
      const samples = chosen.length > 0 ? yield chosen.map(({ point }) => point) : [];
      level.passed.push(...samples.map((sample, i) => ({ ...chosen[i], ...sample, score: score(sample) })));
      level.screened = classifier.screened;
    };
    for (let batch = 0; batch < BATCHES_IN_LEVEL; batch++) yield* sampleBatch();
    if (level.passed.length === 0) return counted(task, plain, NOT_REACHED);
  }
  if (!sampleBatch) {
    const count = yield* monteCarlo(task, plain);
    return meetsTarget(count, task) ? count : { ...count, doubts: [POOR_FIT] };
  }

  const last = levels.at(-1)!;
  const hasRoom = (): boolean =>
    last.screened < MOST_SCREENED.level && last.passed.length < samplesThatFit(task.dimension);
  const isPrecise = (): boolean =>
    last.passed.some(fails) && isWithin(tailRate(last.passed, last.threshold, last.screened), task.relError);
  while (task.remaining > 0 && hasRoom() && !isPrecise()) yield* sampleBatch();
  return finding();
}

function conclude(task: Task, survey: Survey, all: Level[], name: string): Finding {
  const levels = all.filter(({ screened }) => screened > 0);
  if (levels.length === 1) return counted(task, survey.plain);
  const { passed, threshold, screened } = levels.at(-1)!;
  const samples = levels.flatMap((level, k) =>
    level.passed
      .filter(({ score }) => score < level.threshold && score >= (levels[k + 1]?.threshold ?? -Infinity))
      .map(({ index, point, margins, weight }) => ({
        index,
        point,
        margins,
        weight: weight / level.screened,
      })),
  );
  const summary = `${name} simulated ${formatCount(passed.length)} of ${formatCount(screened)} points in its last level, and took the classifier's word that those it blocked pass.`;
  // The classifier's verdicts alone must not make a limit, so only the plain samples count.
  if (!passed.some(fails)) return { ...counted(task, survey.plain, NOT_REACHED), samples };
  const { probability, relativeError, doubts } = tailRate(passed, threshold, screened);
  const tail = passed.filter(({ score }) => score < threshold);
  doubts.push(...missedRegions(survey.failures, tail, probability));
  return {
    probability,
    relativeError,
    interval: logNormalInterval(probability, relativeError),
    doubts,
    summary,
    samples,
  };
}
