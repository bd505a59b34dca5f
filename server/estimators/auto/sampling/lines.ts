// Line sampling for a sheet, which is too thin for any mixture to hit. Each line crosses it at a random place, finds the
// dip there, and measures the failure within by stratified draws.
import { formatSigma } from '../../../protocol/format';
import { logNormalInterval } from '../../../stats/intervals';
import { effectiveCount, mean, sum, variance } from '../../../stats/summary';
import { addTo, dot, scaled } from '../../../stats/vectors';
import { bound, meetsTarget, type Finding, type Steps, type Task, type WeightedSample } from '../../problem';
import { inParallel, within } from '../../steps';
import { findDip, lineThrough, narrowDip, SHEET, type Sheet } from '../search/dip';
import { drawBetween, massBetween } from '../shapes/grid';
import { unevenWeights } from './tally';

const LINES = { least: 48, batch: 24, effective: 20 };
const DRAWS = 4;
/** Of the sheet's width: a dip that is narrower still, and has not failed, holds nothing that counts. */
const FINEST = 1e-3;
/** As for a mixture with uneven weights. */
const ERRORS_IN_INTERVAL = 2.6;

/** Its own samples, which are weighted as if it were the only one, and the probability of failure along it. */
interface Crossed {
  samples: WeightedSample[];
  mass: number;
}

export function* sampleSheet(task: Task, sheet: Sheet, earlier: Crossed[] = []): Steps<Finding> {
  const lines = [...earlier];
  for (;;) {
    const finding = describeLines(sheet, lines);
    const goOn = (): Steps<Finding> => sampleSheet(task, sheet, lines);
    if (lines.length >= LINES.least && finding.doubts.length === 0 && meetsTarget(finding, task))
      return { ...finding, goOn };
    task.report('Measuring a narrow peak', () => finding);
    const batch = yield* within(
      task.remaining,
      inParallel(Array.from({ length: LINES.batch }, () => cross(task, sheet))),
    );
    if (!batch) return { ...finding, goOn };
    lines.push(...batch);
  }
}

function* cross({ random, dimension }: Task, { limit, direction, offset, width }: Sheet): Steps<Crossed> {
  const base = random.point(dimension);
  const own = dot(base, direction);
  const line = lineThrough(addTo(base, direction, -own), direction, limit);
  const open = yield* findDip(line, offset, width, 2 * SHEET.reach);
  const dip = open && (yield* narrowDip(line, open, FINEST * width));
  const [low, high] = dip ? [dip[0].place, dip[2].place] : [offset, offset];
  const shares = dip ? Array.from({ length: DRAWS }, (_, i) => (i + 1 - random.uniform()) / DRAWS) : [];
  const [plain, ...inside] = yield* line([own, ...shares.map((share) => drawBetween(low, high, share))]);
  const weight = massBetween(low, high) / DRAWS;
  return {
    samples: [
      ...inside.map(({ sample }) => ({ ...sample, weight })),
      ...(plain.margin < 0 || (own > low && own < high) ? [] : [{ ...plain.sample, weight: 1 }]),
    ],
    mass: weight * inside.filter(({ margin }) => margin < 0).length,
  };
}

function describeLines({ limit, direction, offset }: Sheet, lines: Crossed[]): Finding {
  const masses = lines.map(({ mass }) => mass);
  const summary = `Found a narrow peak at ${formatSigma(offset)} from nominal, and measured it along lines that cross it.`;
  if (!(sum(masses) > 0)) return bound(1, summary);
  const probability = mean(masses);
  const relativeError = Math.max(1 / lines.length, Math.sqrt(variance(masses) / lines.length) / probability);
  const effective = effectiveCount(masses);
  return {
    probability,
    relativeError,
    interval: logNormalInterval(probability, relativeError, ERRORS_IN_INTERVAL),
    doubts: effective < LINES.effective ? [unevenWeights(effective)] : [],
    summary,
    samples: lines.flatMap(({ samples }) =>
      samples.map((sample) => ({ ...sample, weight: sample.weight / lines.length })),
    ),
    regions: [{ limit, point: scaled(direction, offset), share: 1 }],
  };
}
