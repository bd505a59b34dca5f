import {
  Chart,
  Filler,
  LinearScale,
  LineController,
  LineElement,
  LogarithmicScale,
  PointElement,
  Tooltip,
  type ActiveElement,
  type ChartOptions,
  type Point,
} from 'chart.js';
import annotationPlugin from 'chartjs-plugin-annotation';
import { element } from '../dom';
import { BAND, currentPalette, type Figure, type Palette } from './style';

Chart.register(
  LineController,
  LineElement,
  PointElement,
  LinearScale,
  LogarithmicScale,
  Filler,
  Tooltip,
  annotationPlugin,
);

/** In pixels. A shorter one is a click. */
const LEAST_DRAG = 6;

/** A grid of charts. Each keeps its canvas as a run goes, and is redrawn only when its own figure changes. */
export class Gallery {
  private readonly frames: Frame[] = [];

  readonly element = element('div', 'gallery');

  show(figuresIn: (palette: Palette) => Figure[]): void {
    const palette = currentPalette();
    Chart.defaults.font.family = palette.font;
    const figures = figuresIn(palette);
    for (const frame of this.frames.splice(figures.length)) frame.remove();
    figures.forEach((figure, index) => (this.frames[index] ??= new Frame(this.element)).show(figure));
  }
}

class Frame {
  private readonly heading = element('h2', '');
  private readonly canvas = element('canvas', '');
  private readonly selection = element('span', 'selection');
  private readonly caption = element('p', 'note');
  private readonly element = element(
    'section',
    '',
    this.heading,
    element('div', 'chart', this.canvas, this.selection),
    this.caption,
  );
  private chart: Chart<'line', Point[]> | undefined;
  private figure: Figure | undefined;
  private drawn = '';

  constructor(parent: HTMLElement) {
    this.canvas.role = 'img';
    this.canvas.addEventListener('pointerdown', (event) => this.drag(event));
    parent.append(this.element);
  }

  show(figure: Figure): void {
    this.figure = figure;
    const content = JSON.stringify(figure);
    if (content === this.drawn) return;
    this.drawn = content;
    this.element.classList.toggle('wide', figure.wide === true);
    this.heading.textContent = figure.heading;
    this.heading.hidden = figure.heading === '';
    this.caption.textContent = figure.caption;
    this.canvas.ariaLabel = figure.label;
    const config = { data: { datasets: figure.datasets }, options: this.options(figure) };
    if (this.chart) Object.assign(this.chart, config).update();
    else this.chart = new Chart(this.canvas, { type: 'line', ...config });
  }

  remove(): void {
    this.chart?.destroy();
    this.element.remove();
  }

  private drag({ offsetX: from, pointerId }: PointerEvent): void {
    const { canvas, chart, selection } = this;
    if (!chart || !this.figure?.onZoom) return;
    const listening = new AbortController();
    const { signal } = listening;
    const endsAt = (to: number): number[] =>
      [Math.min(from, to), Math.max(from, to)].map((x) =>
        Math.min(Math.max(x, chart.chartArea.left), chart.chartArea.right),
      );
    const show = ([left, right]: number[]): unknown =>
      Object.assign(selection.style, { left: `${left}px`, width: `${right - left}px` });
    canvas.setPointerCapture(pointerId);
    canvas.addEventListener('pointermove', ({ offsetX }) => show(endsAt(offsetX)), { signal });
    canvas.addEventListener('lostpointercapture', () => (listening.abort(), show([0, 0])), { signal });
    canvas.addEventListener(
      'pointerup',
      ({ offsetX }) => {
        const ends = endsAt(offsetX);
        const [low, high] = ends.map((x) => chart.scales.x.getValueForPixel(x)!);
        if (ends[1] - ends[0] >= LEAST_DRAG) this.figure?.onZoom?.([low, high]);
      },
      { signal },
    );
  }

  private options({ x, y, marks = [], describe, onPick }: Figure): ChartOptions<'line'> {
    const picked = (active: ActiveElement[]): ActiveElement | undefined =>
      this.figure?.onPick && active.find(({ datasetIndex }) => datasetIndex === 0);
    return {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: 'nearest', intersect: onPick !== undefined },
      scales: { x, y },
      onHover: (_, active) => this.canvas.classList.toggle('pickable', picked(active) !== undefined),
      onClick: (_, active) => {
        const point = picked(active);
        if (point) this.figure?.onPick?.(point.index);
      },
      plugins: {
        annotation: { annotations: marks },
        tooltip: {
          displayColors: false,
          callbacks: {
            title: () => '',
            label: ({ raw, dataset, datasetIndex, dataIndex }) =>
              (dataset.label === BAND ? '95% band: ' : '') + describe(raw as Point, datasetIndex, dataIndex),
          },
        },
      },
    };
  }
}
