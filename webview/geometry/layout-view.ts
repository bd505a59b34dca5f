import { formatQuantity } from '../../server/protocol/format';
import type { Layout } from '../../server/protocol/layout';
import { colourVariable, drawOutlines } from '../charts/outlines';
import { element, fill, link, section } from '../dom';
import { clearestViewpoint, project, type Viewpoint } from './projection';

const VIEWPOINTS: Record<Viewpoint, string> = {
  oblique: 'Oblique',
  x: 'Along x (y right, z up)',
  y: 'Along y (x right, z up)',
  z: 'Along z (x right, y up)',
};

/** The conductors, drawn from a chosen side, with a legend that singles one out. */
export class LayoutView {
  private readonly viewpoint = element(
    'select',
    '',
    ...Object.entries(VIEWPOINTS).map(([value, label]) => new Option(label, value)),
  );
  private readonly stretch = element('input', '');
  private readonly canvas = element('canvas', '');
  private readonly legend = element('div', 'controls legend');
  private readonly note = element('p', 'note');
  private layout: Layout | undefined;
  private content = '';
  private theme = '';
  private singled: number | undefined;

  readonly element = section(
    'layout',
    'Conductors',
    element('div', 'controls', this.viewpoint, element('label', '', this.stretch, 'Stretch to fit')),
    element('div', 'chart', this.canvas),
    this.legend,
    this.note,
  );

  constructor() {
    this.viewpoint.ariaLabel = 'View';
    this.stretch.type = 'checkbox';
    this.canvas.role = 'img';
    this.canvas.ariaLabel = 'Drawing of the conductors';
    this.element.addEventListener('change', () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  /** Each report of progress brings the layout again, which must not undo the user's choices or cost a drawing. */
  show(layout: Layout | undefined): void {
    this.element.hidden = !layout;
    if (!layout) return;
    const [content, theme] = [JSON.stringify(layout), document.documentElement.style.cssText];
    if (content === this.content && theme === this.theme) return;
    if (content !== this.content) this.introduce(layout);
    [this.layout, this.content, this.theme] = [layout, content, theme];
    this.draw();
  }

  private introduce(layout: Layout): void {
    const { conductors, panels, size } = layout;
    this.viewpoint.value = clearestViewpoint(layout);
    this.stretch.checked = false;
    this.singled = undefined;
    const entries = conductors.map((name, conductor) => {
      const entry = link(name, () => this.singleOut(conductor), `Single out ${name}`);
      entry.prepend(swatch(conductor));
      return entry;
    });
    const hasInterface = panels.some(([conductor]) => conductor < 0);
    fill(this.legend, ...entries, hasInterface && element('span', '', swatch(-1), 'dielectric interface'));
    const extent = size.map((metres, axis) => `${'xyz'[axis]} ${formatQuantity(metres)}m`).join(', ');
    this.note.textContent = `Extent: ${extent}. ${panels.length > 0 ? 'Choose a name to single it out.' : 'There are too many panels to draw.'}`;
  }

  private singleOut(conductor: number): void {
    this.singled = this.singled === conductor ? undefined : conductor;
    this.draw();
  }

  private draw(): void {
    if (!this.layout || this.canvas.clientWidth === 0) return;
    this.legend.querySelectorAll('button').forEach((entry, conductor) => {
      entry.ariaPressed = String(conductor === this.singled);
    });
    const { checked } = this.stretch;
    drawOutlines(
      this.canvas,
      project(this.layout, this.viewpoint.value as Viewpoint, checked),
      checked,
      this.singled,
    );
  }
}

function swatch(conductor: number): HTMLElement {
  const made = element('span', 'swatch');
  made.style.background = `var(${colourVariable(conductor)})`;
  return made;
}
