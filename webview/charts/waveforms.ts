// A failing sample's waveforms over the nominal ones.
import type { AnnotationOptions } from 'chartjs-plugin-annotation';
import { formatMeasured, formatQuantity } from '../../server/protocol/format';
import type { Sweep, Traces } from '../../server/protocol/waveforms';
import { valueRange } from './axes';
import {
  curve,
  LABEL_PITCH,
  labelledLine,
  linearAxis,
  type Axis,
  type Dataset,
  type Figure,
  type Palette,
} from './style';

export type Stretch = [from: number, to: number];

const ANALYSES = { tran: 'Transient', ac: 'AC', dc: 'DC sweep' };
const QUANTITIES: Record<string, string | undefined> = {
  V: 'Voltage (V)',
  A: 'Current (A)',
  dB: 'Magnitude (dB)',
  '°': 'Phase (°)',
};
const MOST_MARKS = 4;
/** Of the curves' height, above them. */
const ROOM_FOR_LABEL = 0.15;

export function wholeOf({ nominal, failing }: Sweep): Stretch {
  const ends = [nominal, failing].flatMap(({ x }) => (x.length > 0 ? [x[0], x.at(-1)!] : []));
  return [Math.min(...ends), Math.max(...ends)];
}

export function colourOf(signal: number, chosen: number[], { series }: Palette): string {
  return series[chosen.indexOf(signal) % series.length];
}

/** One chart for each unit among the chosen signals. */
export function waveformFigures(
  sweep: Sweep,
  { chosen, stretch, onZoom }: { chosen: number[]; stretch: Stretch; onZoom: (stretch: Stretch) => void },
  palette: Palette,
): Figure[] {
  const { analysis, axis, signals, nominal, failing } = sweep;
  const [min, max] = stretch;
  const linear = linearAxis(`${axis.name} (${axis.unit})`, palette, { min, max });
  const x = analysis === 'ac' && min > 0 && max > 10 * min ? logarithmic(linear, stretch) : linear;
  return [...new Set(chosen.map((s) => signals[s].unit))].map((unit, place): Figure => {
    const own = chosen.filter((s) => signals[s].unit === unit);
    const datasets = own.flatMap((s) =>
      [failing, nominal].map((traces): Dataset => {
        const points = (traces.y[s] ?? []).map((y, i) => ({ x: traces.x[i], y }));
        const isNominal = traces === nominal;
        return { ...curve(points, colourOf(s, chosen, palette), isNominal), borderWidth: isNominal ? 1 : 2 };
      }),
    );
    const inView = datasets.flatMap(({ data }) =>
      data.filter(
        (_, i) =>
          [-1, 0, 1].some((beside) => Number(data[i + beside]?.x) >= min) &&
          [-1, 0, 1].some((beside) => Number(data[i + beside]?.x) <= max),
      ),
    );
    const range = valueRange(inView.map(({ y }) => Number(y)));
    const labels = place === 0 ? Math.min(MOST_MARKS, failing.marks.length) : 0;
    return {
      heading: '',
      label: `${ANALYSES[analysis]} of ${own.map((s) => signals[s].name).join(', ')}, failing over nominal`,
      caption: '',
      wide: true,
      datasets,
      x,
      y: linearAxis(QUANTITIES[unit] ?? unit, palette, {
        ...range,
        max: range.max + labels * ROOM_FOR_LABEL * (range.max - range.min),
      }),
      marks: marksOf(failing, place === 0 ? unit : undefined, stretch, palette),
      onZoom,
      describe: (point, dataset) =>
        `${signals[own[dataset >> 1]].name}, ${dataset % 2 ? 'nominal' : 'failing'}: ${formatMeasured(Number(point.y), unit, 4)} at ${formatMeasured(Number(point.x), axis.unit, 4)}`,
    };
  });
}

export function describeSweep({ analysis, nominal, failing }: Sweep): {
  heading: string;
  measures: string[];
} {
  const measures = nominal.marks.map(({ name, value, unit }) => {
    const failed = failing.marks.find((mark) => mark.name === name);
    return `${name}: ${failed ? formatMeasured(failed.value, unit, 4) : 'not measured'} (nominal ${formatMeasured(value, unit, 4)})`;
  });
  return { heading: ANALYSES[analysis], measures };
}

/** Only the first chart, whose `unit` is given, has the labels. A measure of a whole stretch is drawn as its level. */
function marksOf(
  { marks }: Traces,
  unit: string | undefined,
  [min, max]: Stretch,
  palette: Palette,
): AnnotationOptions[] {
  return marks.slice(0, MOST_MARKS).flatMap(({ name, value, unit: own, at }, m) => {
    if (at.length === 0)
      return unit !== undefined && own === unit ? [labelledLine('y', value, name, palette)] : [];
    return at
      .filter((x) => x >= min && x <= max)
      .map((x, i) =>
        labelledLine('x', x, i === 0 && unit !== undefined ? name : '', palette, 'start', m * LABEL_PITCH),
      );
  });
}

function logarithmic(axis: Axis, [min, max]: Stretch): Axis {
  const first = Math.ceil(Math.log10(min));
  const decades = Array.from({ length: Math.floor(Math.log10(max)) - first + 1 }, (_, i) => ({
    value: 10 ** (first + i),
  }));
  return {
    ...axis,
    type: 'logarithmic',
    afterBuildTicks: (scale) => (scale.ticks = decades),
    ticks: { ...axis.ticks, callback: (value) => formatQuantity(Number(value)) },
  } as Axis;
}
