import type { CapacitanceMatrix, Extraction } from '../../server/protocol/extraction';
import { capacitanceUnit, formatCount, formatPercent, formatQuantity } from '../../server/protocol/format';
import type { PanelAction, RunView } from '../../server/protocol/messages';
import { element, link, section, Slot, table, type Child } from '../dom';
import { LayoutView } from './layout-view';

/** A geometry's drawing, and its capacitances once they are known. */
export class ExtractionView {
  private readonly layout = new LayoutView();
  private readonly figures = new Slot('stack');

  readonly element = element('article', 'extraction stack', this.layout.element, this.figures.element);

  constructor(private readonly act: (action: PanelAction) => void) {}

  show({ geometry, state, failure }: RunView): void {
    this.layout.show(geometry?.layout);
    const extraction = geometry?.extraction;
    const wasCancelled = state === 'ended' && !failure;
    this.figures.show(extraction ?? wasCancelled, () =>
      extraction
        ? this.figuresOf(extraction)
        : [wasCancelled && element('p', 'callout neutral', 'Cancelled before the capacitances were known.')],
    );
  }

  private figuresOf(extraction: Extraction): Child[] {
    const { capacitance, mean, sigma, variables, warnings, panels } = extraction;
    const nominal = matrixSection(extraction, 'Nominal capacitance', capacitance);
    nominal.append(
      element(
        'p',
        'note',
        `The Maxwell matrix, from ${formatCount(panels)} panels. The diagonal is each conductor's total, and a coupling is negative. `,
        link('Open as a subcircuit', () => this.act({ type: 'openSubcircuit' })),
      ),
    );
    const rows = variables.map(({ name, distribution, sigma }) => [
      element('span', 'name', name),
      distribution,
      distribution === 'lognormal' ? formatPercent(sigma) : formatQuantity(sigma),
    ]);
    return [
      element('div', 'warnings', ...warnings.map(({ message }) => element('p', 'callout caution', message))),
      mean && matrixSection(extraction, 'Mean ± sigma', mean, sigma),
      nominal,
      rows.length > 0
        ? section('variables', 'What varies', table(['Variable', 'Distribution', 'Sigma (metres)'], rows))
        : element('p', 'note', 'Nothing varies. Add a *@vary line to get the spread of each capacitance.'),
    ];
  }
}

function matrixSection(
  { conductors, capacitance }: Extraction,
  title: string,
  values: CapacitanceMatrix,
  sigma?: CapacitanceMatrix,
): HTMLElement {
  const largest = Math.max(...capacitance.map((row, i) => row[i]));
  const [farads, unit] = capacitanceUnit(largest);
  const shown = (value: number): string => (value / farads).toFixed(largest < 100 * farads ? 3 : 2);
  const heading = (name: string, scope: string): HTMLElement =>
    Object.assign(element('th', '', name), { scope });
  const rows = values.map((row, i) =>
    element(
      'tr',
      '',
      heading(conductors[i], 'row'),
      ...row.map((value, j) =>
        element(
          'td',
          '',
          element('p', i === j ? 'self' : '', shown(value)),
          sigma && element('p', 'detail', `± ${shown(sigma[i][j])}`),
        ),
      ),
    ),
  );
  const head = element('tr', '', element('td', ''), ...conductors.map((name) => heading(name, 'col')));
  const matrix = element(
    'div',
    'matrix',
    element('table', '', element('thead', '', head), element('tbody', '', ...rows)),
  );
  // A wide matrix scrolls, and the keyboard must be able to do that too.
  Object.assign(matrix, { tabIndex: 0, role: 'region', ariaLabel: title });
  return section('', `${title}, in ${unit}`, matrix);
}
