import type { Estimate } from '../server/protocol/estimate';
import { formatSigma } from '../server/protocol/format';
import { describeCell } from '../server/protocol/sizing';
import type { Actions } from './actions';
import { element, link, section, Slot, table, type Child } from './dom';
import { EstimateView } from './estimate-view';
import { describeInterval, describeOutcome, describeRate, describeStatus } from './wording';

type Row = Estimate & { run: string };

/** Estimates in a table. A row opens its estimate below. */
export class RowsView {
  private readonly table = new Slot('stack');
  private readonly heading = element('h2', 'opened');
  private readonly estimate = new EstimateView();
  private again: (() => void) | undefined;
  private opened: Row | undefined;

  readonly element = element('div', 'stack', this.table.element, this.heading, this.estimate.element);

  constructor(private readonly title: string) {
    this.heading.tabIndex = -1;
  }

  show(rows: Row[], note: string, actions: Actions): void {
    this.again = () => this.show(rows, note, actions);
    this.element.hidden = rows.length === 0;
    this.table.show([rows, note], () => [
      section(
        'rows',
        this.title,
        table(
          [
            rows.some(({ corner }) => corner) ? 'Spec and corner' : 'Spec',
            'Failure rate',
            'Sigma',
            'Outcome',
          ],
          rows.map((row) => this.cellsOf(row)),
        ),
        element('p', 'note', `${note} Choose a row to see its estimate.`),
      ),
    ]);
    const row = rows.find(({ spec, corner }) => spec === this.opened?.spec && corner === this.opened.corner);
    this.heading.hidden = this.estimate.element.hidden = !row;
    if (!row) return;
    this.opened = row;
    this.heading.textContent = describeCell(row);
    const { replay } = actions;
    this.estimate.show(row, false, {
      ...actions,
      replay: replay && ((sample) => replay(sample, this.opened?.run)),
    });
  }

  private open(row: Row): void {
    this.opened = row;
    this.again?.();
    this.heading.focus({ preventScroll: true });
    this.heading.scrollIntoView();
  }

  private cellsOf(row: Row): Child[] {
    const outcome = describeOutcome(row);
    const status = describeStatus(row, false);
    const caveats = [
      status.tone !== 'good' && status.text !== outcome.text && status.text,
      row.warnings.length > 0 && 'Has warnings',
    ];
    const bounded = row.relativeError === null;
    return [
      link(describeCell(row), () => this.open(row), 'Show this estimate'),
      element(
        'div',
        '',
        element('p', '', describeRate(row).headline),
        !bounded && element('p', 'detail', describeInterval(row.interval)),
      ),
      row.sigma === null ? '' : `${bounded ? '> ' : ''}${formatSigma(row.sigma)}`,
      element(
        'div',
        '',
        element('span', `status ${outcome.tone}`, outcome.text),
        element('p', 'detail', caveats.filter(Boolean).join('. ')),
      ),
    ];
  }
}
