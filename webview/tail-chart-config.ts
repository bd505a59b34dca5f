import type { ChartData, ChartOptions, Scale } from 'chart.js';
import { color } from 'chart.js/helpers';
import type { AnnotationOptions } from 'chartjs-plugin-annotation';
import type { Tail } from '../server/protocol/estimate';
import { formatOdds, formatProbability, formatQuantity } from '../server/protocol/format';
import { decadeTicks, distinctLabels, valueRange } from './axes';

export interface Palette {
  text: string;
  curve: string;
  limit: string;
  background: string;
}

/** The chart of one spec's tails: the chance of lying beyond each value, with the failing side shaded. */
export function tailChartConfig(
  tails: Tail[],
  palette: Palette,
  provisional: boolean,
): { data: ChartData<'line'>; options: ChartOptions<'line'> } {
  const curves = tails.map(({ points }) =>
    points
      .filter(({ probability }) => probability > 0)
      .map(({ value, probability }) => ({ x: value, y: probability })),
  );
  const decades = decadeTicks(Math.min(...curves.flat().map(({ y }) => y)));
  const values = [...curves.flat().map(({ x }) => x), ...tails.map(({ limit }) => limit)];
  const { expression } = tails[0];
  const lines = { color: color(palette.text).alpha(0.18).rgbString() };
  const title = (text: string) => ({ display: true, text, color: palette.text }) as const;

  const datasets = curves.map((data) => ({
    data,
    borderColor: palette.curve,
    backgroundColor: palette.curve,
    borderWidth: 2,
    borderDash: provisional ? [5, 4] : [],
    pointRadius: data.length === 1 ? 3 : 0,
  }));

  const options: ChartOptions<'line'> = {
    animation: false,
    maintainAspectRatio: false,
    interaction: { mode: 'nearest', intersect: false },
    scales: {
      x: {
        type: 'linear',
        ...valueRange(values),
        title: title(expression),
        grid: lines,
        border: lines,
        ticks: {
          color: palette.text,
          includeBounds: false,
          maxRotation: 0,
          maxTicksLimit: 8,
          callback: (_, index, ticks) => distinctLabels(ticks.map(({ value }) => value))[index],
        },
      },
      y: {
        type: 'logarithmic',
        min: decades[0],
        max: 1,
        title: title(tails.length > 1 ? 'Chance of lying beyond' : `Chance of lying ${tails[0].side}`),
        grid: lines,
        border: lines,
        afterBuildTicks: (axis: Scale) => (axis.ticks = decades.map((value) => ({ value }))),
        ticks: {
          color: palette.text,
          callback: (value) => (value === 1 ? '1' : Number(value).toExponential(0)),
        },
      },
    },
    plugins: {
      annotation: { annotations: tails.flatMap((tail) => limitMarks(tail, palette)) },
      tooltip: {
        displayColors: false,
        callbacks: {
          title: ([{ datasetIndex, parsed }]) =>
            `${expression} ${tails[datasetIndex].side} ${formatQuantity(Number(parsed.x), 4)}`,
          label: ({ parsed }) => `${formatProbability(Number(parsed.y))} (${formatOdds(Number(parsed.y))})`,
        },
      },
    },
  };
  return { data: { datasets }, options };
}

function limitMarks({ side, limit }: Tail, palette: Palette): AnnotationOptions[] {
  const failingSide: AnnotationOptions = {
    type: 'box',
    ...(side === 'below' ? { xMax: limit } : { xMin: limit }),
    backgroundColor: color(palette.limit).alpha(0.12).rgbString(),
    borderWidth: 0,
    drawTime: 'beforeDatasetsDraw',
  };
  const line: AnnotationOptions = {
    type: 'line',
    scaleID: 'x',
    value: limit,
    borderColor: palette.limit,
    borderWidth: 1.5,
    label: {
      display: true,
      content: `fails ${side === 'below' ? '<' : '>'} ${formatQuantity(limit, 6)}`,
      position: 'start',
      color: palette.limit,
      backgroundColor: palette.background,
      borderColor: palette.limit,
      borderWidth: 1,
      borderRadius: 3,
      padding: { x: 5, y: 3 },
      font: { weight: 'normal', size: 11 },
    },
  };
  return [failingSide, line];
}
