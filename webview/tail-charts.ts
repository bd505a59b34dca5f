import {
  Chart,
  LinearScale,
  LineController,
  LineElement,
  LogarithmicScale,
  PointElement,
  Tooltip,
} from 'chart.js';
import annotationPlugin from 'chartjs-plugin-annotation';
import type { Tail } from '../server/protocol/estimate';
import { formatQuantity } from '../server/protocol/format';
import { element } from './dom';
import { tailChartConfig, type Palette } from './tail-chart-config';

Chart.register(
  LineController,
  LineElement,
  PointElement,
  LinearScale,
  LogarithmicScale,
  Tooltip,
  annotationPlugin,
);

interface Figure {
  element: HTMLElement;
  heading: HTMLElement;
  chart: Chart<'line'>;
}

/** One chart for each spec, with both tails of a two-sided one. They are updated in place as a run goes. */
export class TailCharts {
  private readonly figures: Figure[] = [];

  readonly element = element('div', 'tails');

  show(tails: Tail[], provisional: boolean): void {
    const drawable = tails.filter(({ points }) => points.length > 0);
    const specs = [...new Set(drawable.map(({ spec }) => spec))];
    for (const { chart, element } of this.figures.splice(specs.length)) {
      chart.destroy();
      element.remove();
    }
    specs.forEach((spec, index) => {
      const own = tails.filter((tail) => tail.spec === spec);
      const { heading, chart } = (this.figures[index] ??= this.addFigure());
      const { data, options } = tailChartConfig(own, currentPalette(), provisional);
      const limits = own.map(({ side, limit }) => `${side} ${formatQuantity(limit, 6)}`).join(' or ');
      heading.textContent = specs.length > 1 ? `Tail curve of ${spec}` : 'Tail curve';
      chart.canvas.ariaLabel = `Tail curve of ${own[0].expression}, which fails ${limits}`;
      chart.data = data;
      chart.options = options;
      chart.update();
    });
  }

  private addFigure(): Figure {
    const heading = element('h2', '');
    const canvas = element('canvas', '');
    canvas.role = 'img';
    const figure = element('section', '', heading, element('div', 'chart', canvas));
    this.element.append(figure);
    const options = { maintainAspectRatio: false };
    return {
      element: figure,
      heading,
      chart: new Chart(canvas, { type: 'line', data: { datasets: [] }, options }),
    };
  }
}

/** A canvas cannot use the style sheet's variables, so they are read for it. */
function currentPalette(): Palette {
  const style = getComputedStyle(document.body);
  const read = (name: string): string => style.getPropertyValue(name).trim();
  Chart.defaults.font.family = style.fontFamily;
  return {
    text: read('--muted'),
    curve: read('--accent'),
    limit: read('--bad'),
    background: read('--background'),
  };
}
