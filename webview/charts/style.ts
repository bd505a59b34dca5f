// What all charts share: colours, axes, and the marks for bands and limits.
import type { ChartDataset, ChartOptions, Point, Scale } from 'chart.js';
import { color } from 'chart.js/helpers';
import type { AnnotationOptions } from 'chartjs-plugin-annotation';
import type { Tail } from '../../server/protocol/estimate';
import { formatMeasured } from '../../server/protocol/format';
import { distinctLabels, valueRange } from './axes';

export interface Palette {
  text: string;
  curve: string;
  limit: string;
  background: string;
  /** For several curves in one chart. */
  series: string[];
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
  /** What a drag across it does, with the ends on its axis. */
  onZoom?: (stretch: [from: number, to: number]) => void;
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
    series: [0, 1, 2, 3, 5].map((index) => read(`--conductor-${index}`)),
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
/** In pixels, between labels that may stand at one place. */
export const LABEL_PITCH = 22;
/** In spans of the data: a limit that is further from them would squash them. */
const FAR = 1;

/** The axis for some values with the limits that are near them, and words for those that are not. */
export function valueAxis(
  { title, unit, values, rising }: { title: string; unit?: string; values: number[]; rising?: boolean },
  limits: Pick<Tail, 'side' | 'limit'>[],
  palette: Palette,
): Pick<Figure, 'x' | 'marks'> & { remark: string } {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const near = limits.filter(({ limit }) => Math.max(low - limit, limit - high) <= FAR * (high - low));
  const far = limits
    .filter((limit) => !near.includes(limit))
    .map(({ limit }) => formatMeasured(limit, unit, 6));
  return {
    x: linearAxis(
      unit ? `${title} (${unit})` : title,
      palette,
      valueRange([low, high, ...near.map(({ limit }) => limit)]),
    ),
    marks: near.flatMap((limit, i) => limitMarks(limit, palette, { rising, unit, isSecond: i > 0 })),
    remark:
      far.length === 0
        ? ''
        : ` The ${far.length > 1 ? 'limits' : 'limit'} at ${far.join(' and ')} ${far.length > 1 ? 'lie' : 'lies'} off the chart.`,
  };
}

/** The label keeps to the end of the line that the curve is far from, which depends on whether it is `rising`. */
function limitMarks(
  { side, limit }: Pick<Tail, 'side' | 'limit'>,
  palette: Palette,
  { rising = false, unit, isSecond = false }: { rising?: boolean; unit?: string; isSecond?: boolean } = {},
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
      `fails ${side === 'below' ? '<' : '>'} ${formatMeasured(limit, unit, 6)}`,
      palette,
      rising && side === 'above' ? 'end' : 'start',
      isSecond && !rising ? LABEL_PITCH : 0,
    ),
  ];
}

export function labelledLine(
  scaleID: 'x' | 'y',
  value: number,
  content: string,
  palette: Palette,
  position: 'start' | 'end' = 'start',
  /** In pixels, to keep labels apart. */
  lowered = 0,
): AnnotationOptions {
  return {
    type: 'line',
    scaleID,
    value,
    borderColor: palette.limit,
    borderWidth: 1.5,
    label: {
      display: content !== '',
      yAdjust: lowered,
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
