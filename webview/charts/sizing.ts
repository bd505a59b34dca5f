// How a sizing moves: the rate and the objective, step by step.
import { formatCount, formatProbability, formatQuantity } from '../../server/protocol/format';
import { describeCell, type Sizing } from '../../server/protocol/sizing';
import { decadesAround, valueRange } from './axes';
import { curve, labelledLine, linearAxis, rateAxis, type Dataset, type Figure, type Palette } from './style';

/** Keeps a line at a round rate off the chart's edge. */
const HEADROOM = 2;
/** A prediction far below every target says no more than that. */
const LEAST_RATE = 1e-15;

export function sizingFigures({ steps, objective }: Sizing, palette: Palette): Figure[] {
  if (steps.length === 0) return [];
  const last = steps.at(-1)!;
  const x = linearAxis(
    'Simulations',
    palette,
    { min: 0, max: valueRange([0, last.simulations]).max },
    formatCount,
  );
  const path = (values: number[], isDashed: boolean): Dataset => ({
    ...curve(
      steps.map(({ simulations }, i) => ({ x: simulations, y: values[i] })),
      palette.curve,
      isDashed,
    ),
    pointRadius: 3,
  });
  const rates = steps.map(({ predicted }) => Math.max(LEAST_RATE, predicted));
  const ends = [...rates, ...(last.max ? [last.max] : [])].flatMap((rate) => [
    rate / HEADROOM,
    rate * HEADROOM,
  ]);
  const ofRate: Figure = {
    heading: 'Failure rate on the way',
    label: `The predicted failure rate over ${steps.length} steps`,
    caption: 'Predicted for the worst spec at each step. Only the closing estimates measure it.',
    datasets: [path(rates, true)],
    x,
    y: rateAxis('Predicted rate', palette, decadesAround(ends)),
    marks: last.max ? [labelledLine('y', last.max, `max ${formatProbability(last.max)}`, palette)] : [],
    describe: ({ y }, _, i) => `${describeCell(steps[i])}: about ${formatProbability(Number(y))}`,
  };
  if (objective.expression === undefined) return [ofRate];
  const values = steps.map((step) => step.objective ?? NaN);
  const ofObjective: Figure = {
    heading: 'Objective on the way',
    label: `The objective over ${steps.length} steps`,
    caption: objective.expression,
    datasets: [path(values, false)],
    x,
    y: linearAxis('Objective', palette, valueRange(values.filter(Number.isFinite))),
    describe: (point) =>
      `${formatQuantity(Number(point.y), 4)} after ${formatCount(Number(point.x))} simulations`,
  };
  return [ofRate, ofObjective];
}
