import { formatCount } from '../server/protocol/format';
import type { CornerTable } from '../server/protocol/result';
import { describeCell } from '../server/protocol/sizing';
import type { Actions } from './actions';
import { element, facts, Slot } from './dom';
import { RowsView } from './rows-view';
import { describeCorners, describeRate } from './wording';

/** Each spec at each corner, the worst first. */
export class CornerView {
  private readonly overview = new Slot('stack');
  private readonly rows = new RowsView('Each spec at each corner');

  readonly element = element('article', 'corners stack', this.overview.element, this.rows.element);

  show(corners: CornerTable, actions: Actions): void {
    const worst = corners.rows.at(0);
    const verdict = describeCorners(corners);
    this.overview.show([worst, verdict], () => [
      element(
        'section',
        '',
        worst && element('h2', '', `Worst failure rate: ${describeCell(worst)}`),
        worst && element('p', 'headline', describeRate(worst).headline),
        worst && facts('equivalents', describeRate(worst).equivalents),
        verdict && element('p', `callout verdict ${verdict.tone}`, verdict.text),
      ),
    ]);
    this.rows.show(corners.rows, `${formatCount(corners.simulations)} simulations in all.`, actions);
  }
}
