// What all charts share: colours, axes, and the marks for bands and limits.
import type { ChartDataset, ChartOptions, Point, Scale } from 'chart.js';
import { color } from 'chart.js/helpers';
import type { AnnotationOptions } from 'chartjs-plugin-annotation';
import type { Tail } from '../../server/protocol/estimate';
import { formatQuantity } from '../../server/protocol/format';
import { distinctLabels } from '../axes';

export interface Palette {
  text: string;
  curve: string;
  limit: string;
  background: string;
  font: string;
}

export type Dataset = ChartDataset<'line', Point[]>;
export type Axis = NonNullable<NonNullable<ChartOptions<'line'>['scales']>[string]>;

/** A chart as data. Equal figures draw alike, so functions in one may depend only on the rest of it. */
export interface Figure {
  heading: string;
  /** What it shows, for those who cannot see it. */
  label: string;
  caption: string;
  datasets: Dataset[];
  x: Axis;
  y: Axis;
  marks?: AnnotationOptions[];
  describe: (point: Point, dataset: number, index: number) => string;
  /** What a click does on each point of the first dataset. */
  onPick?: (index: number) => void;
  /** It takes a whole row. */
  wide?: boolean;
}

/** A canvas cannot use the style sheet's variables, so they are read for it. */
export function currentPalette(): Palette {
  const style = getComputedStyle(document.body);
  const read = (name: string): string => style.getPropertyValue(name).trim();
  return {
    text: read('--muted'),
    curve: read('--accent'),
    limit: read('--bad'),
    background: read('--surface'),
    font: style.fontFamily,
  };
}

export function faded(colour: string, alpha: number): string {
  return color(colour).alpha(alpha).rgbString() ?? colour;
}

export function linearAxis(
  title: string,
  palette: Palette,
  range: { min?: number; max?: number } = {},
  label?: (value: number) => string,
): Axis {
  return {
    type: 'linear',
    ...range,
    ...frame(title, palette),
    ticks: {
      color: palette.text,
      includeBounds: false,
      maxRotation: 0,
      maxTicksLimit: 7,
      callback: (value, index, ticks) =>
        label?.(Number(value)) ?? distinctLabels(ticks.map(({ value }) => value))[index],
    },
  };
}

export function rateAxis(title: string, palette: Palette, decades: number[]): Axis {
  return {
    type: 'logarithmic',
    min: decades[0],
    max: decades.at(-1),
    ...frame(title, palette),
    afterBuildTicks: (axis: Scale) => (axis.ticks = decades.map((value) => ({ value }))),
    ticks: { color: palette.text, callback: (value) => (value === 1 ? '1' : Number(value).toExponential(0)) },
  };
}

export function curve(data: Point[], colour: string, dashed = false): Dataset {
  return {
    data,
    borderColor: colour,
    backgroundColor: colour,
    borderWidth: 2,
    borderDash: dashed ? [5, 4] : [],
    pointRadius: data.length === 1 ? 3 : 0,
  };
}

/** The area between two curves. A lower end of 0 is cut off at `floor`, since a logarithmic axis has none. */
export function band(
  points: { x: number; low: number; high: number }[],
  colour: string,
  floor: number,
): Dataset[] {
  const edge = { borderWidth: 0, pointRadius: 0, pointHoverRadius: 0, label: BAND };
  return [
    { ...edge, data: points.map(({ x, low }) => ({ x, y: Math.max(low, floor) })) },
    {
      ...edge,
      data: points.map(({ x, high }) => ({ x, y: high })),
      fill: '-1',
      backgroundColor: faded(colour, 0.22),
    },
  ];
}

export const BAND = 'band';

/** The label keeps to the end of the line that the curve is far from, which depends on whether it is `rising`. */
export function limitMarks(
  { side, limit }: Pick<Tail, 'side' | 'limit'>,
  palette: Palette,
  rising = false,
): AnnotationOptions[] {
  const failingSide: AnnotationOptions = {
    type: 'box',
    ...(side === 'below' ? { xMax: limit } : { xMin: limit }),
    backgroundColor: faded(palette.limit, 0.1),
    borderWidth: 0,
    drawTime: 'beforeDatasetsDraw',
  };
  return [
    failingSide,
    labelledLine(
      'x',
      limit,
      `fails ${side === 'below' ? '<' : '>'} ${formatQuantity(limit, 6)}`,
      palette,
      rising && side === 'above' ? 'end' : 'start',
    ),
  ];
}

export function labelledLine(
  scaleID: 'x' | 'y',
  value: number,
  content: string,
  palette: Palette,
  position: 'start' | 'end' = 'start',
): AnnotationOptions {
  return {
    type: 'line',
    scaleID,
    value,
    borderColor: palette.limit,
    borderWidth: 1.5,
    label: {
      display: true,
      content,
      position,
      color: palette.limit,
      backgroundColor: palette.background,
      borderColor: palette.limit,
      borderWidth: 1,
      borderRadius: 3,
      padding: { x: 5, y: 3 },
      font: { weight: 'normal', size: 11 },
    },
  };
}

function frame(text: string, palette: Palette): Pick<Axis, 'grid'> & { title: object; border: object } {
  const lines = { color: faded(palette.text, 0.16) };
  return { title: { display: true, text, color: palette.text }, grid: lines, border: lines };
}
