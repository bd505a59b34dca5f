// How rough the measurements are: noise from a solver's time steps, or a value that is found in steps.
import { median, variance } from '../../../stats/summary';
import { distance, plus, scaled } from '../../../stats/vectors';
import { taskWith, type Sample, type Steps, type Task } from '../../problem';
import { inParallel } from '../../steps';

export interface SearchTask extends Task {
  /** By limit: the margin's noise, in its own sigmas. It is 0 where short lines are exactly straight. */
  readonly noise: number[];
}

export function searchTaskWith(task: SearchTask, changes: Partial<Task>): SearchTask {
  return taskWith(task, { ...changes, noise: task.noise });
}

/** So short a move leaves a smooth margin straight. A line's two arms differ, so that a staircase cannot look straight. */
const MOVE = { before: 0.05, after: 0.031 };
const LINES = { first: 2, all: 10 };
/** Less noise than the first is none, less than the second harms no slope, and more than the third makes slopes dear. */
const NOISE = { none: 2e-5, harmless: 0.001, worthZooming: 0.005 };
const ZOOM = { lines: 2, halvings: 7, left: 0.2 };
/** Fewer plateaus than this are a saturated or pass/fail output, and no staircase. */
const LEAST_PLATEAUS = 3;
/** The largest bend is left out as a possible kink, which makes the rest look this much smoother. */
const WITHOUT_LARGEST = 1.2;

type Line = [before: Sample, middle: Sample, after: Sample];

/** `plain` are samples of the true distribution. Short lines are drawn through some of them. */
export function* measureNoise(task: Task, plain: Sample[]): Steps<number[]> {
  const sigmas = Array.from(task.nominal.margins, (_, limit) =>
    Math.sqrt(variance(plain.map(({ margins }) => margins[limit]).filter(Number.isFinite))),
  );
  function* linesThrough(middles: Sample[]): Steps<Line[]> {
    const moves = task.random.points(middles.length, task.dimension);
    const ends = yield middles.flatMap(({ point }, i) => [
      plus(point, moves[i], -MOVE.before),
      plus(point, moves[i], MOVE.after),
    ]);
    return middles.map((middle, i) => [ends[2 * i], middle, ends[2 * i + 1]]);
  }
  const marginsOn = (lines: Line[], limit: number): number[][] =>
    lines
      .map((line) => line.map(({ margins }) => margins[limit]))
      .filter((row) => row.every(Number.isFinite));

  const first = yield* linesThrough(plain.slice(0, LINES.first));
  const looksRough = (sigma: number, limit: number): boolean =>
    sigma > 0 &&
    marginsOn(first, limit).some((row) => isLevel(row) || Math.abs(bendOf(row)) > NOISE.harmless * sigma);
  const more = sigmas.some(looksRough) ? yield* linesThrough(plain.slice(LINES.first, LINES.all)) : [];
  const noise = sigmas.map((sigma, limit) => {
    const rows = marginsOn([...first, ...more], limit);
    if (!(sigma > 0) || rows.length < LINES.first) return NOISE.harmless;
    const bends = rows.map(bendOf).sort((a, b) => Math.abs(b) - Math.abs(a));
    const ofSteps = stepOf(rows) / Math.sqrt(12);
    // A line or two may cross a kink.
    const usual = more.length > 0 ? median(bends.map(Math.abs)) : Math.abs(bends[0]);
    if (usual < NOISE.none * sigma && !rows.some(isLevel)) return 0;
    // Curvature bends them all one way.
    const ofLines =
      bends.length > LINES.first + 1 ? WITHOUT_LARGEST * Math.sqrt(variance(bends.slice(1))) : 0;
    return Math.min(1, Math.max(NOISE.none, ofLines / sigma, ofSteps / sigma));
  });

  // The second or third worst of many cells has a kink on most lines, and no noise.
  const limit = noise.indexOf(Math.max(...noise));
  if (noise[limit] < NOISE.worthZooming || marginsOn(more, limit).some(isLevel)) return noise;
  const bendAt = (line: Line): number => Math.abs(bendOf(line.map(({ margins }) => margins[limit]))) || 0;
  const bent = [...first, ...more].sort((a, b) => bendAt(b) - bendAt(a)).slice(0, ZOOM.lines);
  const left = yield* inParallel(bent.map((line) => bendLeft(line, limit)));
  return bent.every((line, i) => left[i] < ZOOM.left * bendAt(line)) ? noise.with(limit, 0) : noise;
}

/** Follows a bend into ever shorter pieces of its line. A kink's shrinks with them, and that of a jump or of noise stays. */
function* bendLeft(line: Line, limit: number): Steps<number> {
  const offChord = ([a, b, c]: Sample[]): number => {
    const share = distance(a.point, b.point) / distance(a.point, c.point);
    return Math.abs((1 - share) * a.margins[limit] + share * c.margins[limit] - b.margins[limit]);
  };
  let piece: Sample[] = line;
  for (let step = 0; step < ZOOM.halvings; step++) {
    const [a, b, c] = piece;
    const [ab, bc] = yield [a, c].map(({ point }) => scaled(plus(point, b.point), 0.5));
    [piece] = [
      [a, ab, b],
      [ab, b, bc],
      [b, bc, c],
    ].sort((one, other) => offChord(other) - offChord(one));
  }
  return offChord(piece);
}

/** How far the middle is off the line, scaled to be as large as the noise that would cause it. */
function bendOf([before, middle, after]: number[]): number {
  const share = MOVE.before / (MOVE.before + MOVE.after);
  return ((1 - share) * before + share * after - middle) / Math.hypot(1, share, 1 - share);
}

function isLevel([before, middle, after]: number[]): boolean {
  return before === middle || middle === after;
}

/** The height of a staircase's steps, or 0. */
function stepOf(rows: number[][]): number {
  if (new Set(rows.filter(isLevel).map(([, middle]) => middle)).size < LEAST_PLATEAUS) return 0;
  const values = Float64Array.from(rows.flat()).sort();
  const gaps = values.slice(1).map((value, i) => value - values[i]);
  return Math.min(...gaps.filter((gap) => gap > 1e-6 * (values.at(-1)! - values[0])));
}
