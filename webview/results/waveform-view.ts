import { formatMeasured } from '../../server/protocol/format';
import { describeRatio } from '../../server/protocol/sizing';
import type { Moved, Sweep, Waveforms } from '../../server/protocol/waveforms';
import { Gallery } from '../charts/gallery';
import { currentPalette } from '../charts/style';
import { colourOf, describeSweep, waveformFigures, wholeOf, type Stretch } from '../charts/waveforms';
import { element, facts, fill, link, section, Slot, table, type Child } from '../dom';
import { digitsToTell } from '../wording';
import type { Actions } from './actions';

const MOST_AT_FIRST = 4;

/** Why it fails: the likeliest failing sample beside the nominal circuit. */
export class WaveformView {
  private readonly lead = new Slot('');
  private readonly sweeps = element('div', 'stack');
  private readonly moved = new Slot('');
  private views: SweepView[] = [];
  private shown = '';

  readonly element = section('waveforms', 'Why it fails', this.lead.element, this.sweeps, this.moved.element);

  show(waveforms: Waveforms | undefined, { replay }: Actions): void {
    this.element.hidden = !waveforms;
    if (!waveforms) return;
    const { sample, sweeps, moved } = waveforms;
    this.lead.show([sample, sweeps.length, Boolean(replay)], () => [
      element(
        'p',
        'detail',
        'The likeliest failure, ',
        link(`sample ${sample}`, replay && (() => replay(sample)), 'Open it as a netlist'),
        sweeps.length > 0
          ? ', is solid and nominal is dashed. Drag across a chart to zoom.'
          : ', beside nominal.',
      ),
    ]);
    if (this.shown !== (this.shown = JSON.stringify(sweeps))) {
      for (const view of this.views) view.remove();
      this.views = sweeps.map((sweep) => new SweepView(sweep));
      fill(this.sweeps, ...this.views.map((view) => view.element));
    }
    for (const view of this.views) view.paint();
    this.moved.show(moved, () => [movedTable(moved, 'V'), movedTable(moved, 'A')]);
  }
}

class SweepView {
  private readonly charts = new Gallery();
  private readonly swatches = new Map<number, HTMLElement>();
  private chosen: number[];
  private stretch: Stretch;

  readonly element: HTMLElement;

  constructor(private readonly sweep: Sweep) {
    const { signals, nominal, failing } = sweep;
    const present = [...signals.keys()].filter((s) => nominal.y[s]?.length > 0);
    const named = present.filter((s) => signals[s].role);
    this.chosen = (
      named.length > 0 ? named : present.filter((s) => signals[s].unit === signals[0].unit)
    ).slice(0, MOST_AT_FIRST);
    this.stretch = wholeOf(sweep);
    const { heading, measures } = describeSweep(sweep);
    const choices = present.map((s) => this.choice(s));
    const others = choices.filter((_, i) => !this.chosen.includes(present[i]));
    this.element = element(
      'div',
      'sweep',
      element(
        'div',
        'controls',
        element('strong', '', heading),
        link('Zoom in', () => this.zoom(1 / 2), 'Around the measurement'),
        link('Zoom out', () => this.zoom(2)),
        link('Whole', () => this.show(wholeOf(sweep))),
      ),
      facts('name detail', measures),
      failing.x.length === 0 &&
        element(
          'p',
          'callout caution',
          'The failing sample left no waveform: its analysis did not converge.',
        ),
      this.charts.element,
      element('div', 'controls', ...choices.filter((choice) => !others.includes(choice))),
      others.length > 0 &&
        element('details', '', element('summary', '', 'More signals'), element('div', 'controls', ...others)),
    );
  }

  paint(): void {
    const { sweep, chosen, stretch } = this;
    this.charts.show((palette) =>
      waveformFigures(sweep, { chosen, stretch, onZoom: (to) => this.show(to) }, palette),
    );
    const palette = currentPalette();
    for (const [s, swatch] of this.swatches) {
      swatch.style.visibility = chosen.includes(s) ? 'visible' : 'hidden';
      if (chosen.includes(s)) swatch.style.background = colourOf(s, chosen, palette);
    }
  }

  remove(): void {
    this.charts.show(() => []);
  }

  private show(stretch: Stretch): void {
    this.stretch = stretch;
    this.paint();
  }

  /** Frequencies go by their logarithm. */
  private zoom(factor: number): void {
    const { sweep, stretch } = this;
    const whole = wholeOf(sweep);
    const [to, back] = sweep.analysis === 'ac' && whole[0] > 0 ? [Math.log, Math.exp] : [Number, Number];
    const marked = sweep.failing.marks
      .flatMap(({ at }) => at)
      .filter((x) => x >= stretch[0] && x <= stretch[1]);
    const around = (marked.length > 0 ? marked : stretch).map((x) => to(x));
    const centre = (Math.min(...around) + Math.max(...around)) / 2;
    const half = (factor * (to(stretch[1]) - to(stretch[0]))) / 2;
    const from = Math.max(to(whole[0]), Math.min(centre - half, to(whole[1]) - 2 * half));
    this.show([back(from), Math.min(whole[1], back(from + 2 * half))]);
  }

  private choice(signal: number): HTMLElement {
    const box = Object.assign(element('input', ''), {
      type: 'checkbox',
      checked: this.chosen.includes(signal),
    });
    box.addEventListener('change', () => {
      this.chosen = box.checked ? [...this.chosen, signal] : this.chosen.filter((s) => s !== signal);
      this.paint();
    });
    const swatch = element('span', 'swatch');
    this.swatches.set(signal, swatch);
    return element('label', 'name', box, swatch, this.sweep.signals[signal].name);
  }
}

function movedTable(moved: Moved[], unit: Moved['unit']): Child {
  const rows = moved
    .filter((own) => own.unit === unit)
    .map(({ name, nominal, failing }) => {
      const change = failing - nominal;
      return [
        element('span', 'name', name),
        ...[nominal, failing].map((value) =>
          formatMeasured(value, unit, Math.min(6, digitsToTell(nominal, change))),
        ),
        (unit === 'A' && describeRatio(nominal, failing)) ||
          `${change < 0 ? '−' : '+'}${formatMeasured(Math.abs(change), unit, 2)}`,
      ];
    });
  return (
    rows.length > 0 &&
    table([unit === 'V' ? 'Node' : 'Current in', 'Nominal', 'Failing', 'Change'], rows, true)
  );
}
