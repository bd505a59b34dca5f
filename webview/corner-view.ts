import { formatCount, formatSigma } from '../server/protocol/format';
import type { CornerTable } from '../server/protocol/result';
import type { Actions } from './actions';
import { element, facts, link, section, Slot, table, type Child } from './dom';
import { EstimateView } from './estimate-view';
import { describeCorners, describeInterval, describeOutcome, describeRate, describeStatus } from './wording';

type Row = CornerTable['rows'][number];

/** Each spec at each corner, the worst first. A row opens its estimate below the table. */
export class CornerView {
  private readonly table = new Slot('stack');
  private readonly heading = element('h2', 'opened');
  private readonly estimate = new EstimateView();
  private shown: { corners: CornerTable; actions: Actions } | undefined;
  private opened: Row | undefined;

  readonly element = element(
    'article',
    'corners stack',
    this.table.element,
    this.heading,
    this.estimate.element,
  );

  constructor() {
    this.heading.tabIndex = -1;
  }

  show(corners: CornerTable, actions: Actions): void {
    this.shown = { corners, actions };
    this.table.show(corners, () => this.overview(corners));
    const row = corners.rows.find(
      ({ spec, corner }) => spec === this.opened?.spec && corner === this.opened.corner,
    );
    this.heading.hidden = this.estimate.element.hidden = !row;
    if (!row) return;
    this.opened = row;
    this.heading.textContent = `${row.spec} at ${row.corner}`;
    const { reveal, replay } = actions;
    this.estimate.show(row, false, {
      reveal,
      replay: replay && ((sample) => replay(sample, this.opened?.run)),
    });
  }

  private open(row: Row): void {
    this.opened = row;
    if (this.shown) this.show(this.shown.corners, this.shown.actions);
    this.heading.focus({ preventScroll: true });
    this.heading.scrollIntoView();
  }

  private overview(corners: CornerTable): Child[] {
    const worst = corners.rows.at(0);
    const verdict = describeCorners(corners);
    const rows = corners.rows.map((row) => {
      const outcome = describeOutcome(row);
      const status = describeStatus(row, false);
      const caveats = [
        status.tone !== 'good' && status.text !== outcome.text && status.text,
        row.warnings.length > 0 && 'Has warnings',
      ];
      const bounded = row.relativeError === null;
      return [
        link(`${row.spec} at ${row.corner}`, () => this.open(row), 'Show this estimate'),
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
    });
    return [
      element(
        'section',
        '',
        worst && element('h2', '', `Worst failure rate: ${worst.spec} at ${worst.corner}`),
        worst && element('p', 'headline', describeRate(worst).headline),
        worst && facts('equivalents', describeRate(worst).equivalents),
        verdict && element('p', `callout verdict ${verdict.tone}`, verdict.text),
      ),
      section(
        'rows',
        'Each spec at each corner',
        table(['Spec and corner', 'Failure rate', 'Sigma', 'Outcome'], rows),
        element(
          'p',
          'note',
          `${formatCount(corners.simulations)} simulations in all. Choose a row to see its estimate.`,
        ),
      ),
    ];
  }
}
