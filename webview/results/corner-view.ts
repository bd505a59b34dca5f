import { formatCount } from '../../server/protocol/format';
import type { CornerTable } from '../../server/protocol/result';
import { describeCell } from '../../server/protocol/sizing';
import { element, facts, Slot } from '../dom';
import { describeCorners, describeRate } from '../wording';
import type { Actions } from './actions';
import { RowsView } from './rows-view';

const OPEN_ROWS =
  'The rows share one budget, and some ended undecided or short of the error asked for. Continue gives them as much again.';

/** Each spec at each corner, the worst first. */
export class CornerView {
  private readonly overview = new Slot('stack');
  private readonly rows = new RowsView('Each spec at each corner');

  readonly element = element('article', 'corners stack', this.overview.element, this.rows.element);

  show(corners: CornerTable, running: boolean, actions: Actions): void {
    const { rows, simulations, sharedSimulations = 0, warnings = [] } = corners;
    const worst = rows.at(0);
    const verdict = running ? undefined : describeCorners(corners);
    this.overview.show([worst, verdict, running || warnings], () => [
      element(
        'section',
        '',
        verdict && element('p', `callout verdict ${verdict.tone}`, verdict.text),
        worst &&
          element('h2', 'worst', `Worst ${running ? 'so far' : 'failure rate'}: ${describeCell(worst)}`),
        worst && element('p', 'headline', describeRate(worst).headline),
        worst && facts('equivalents', describeRate(worst).equivalents),
      ),
      !running && warnings.length > 0 && element('p', 'callout caution', OPEN_ROWS),
    ]);
    const shared =
      sharedSimulations > 0
        ? ' Means and sigmas are of a small sample that the specs of a corner share.'
        : '';
    this.rows.show(
      rows,
      `${formatCount(simulations + sharedSimulations)} simulations in all.${shared}`,
      actions,
    );
  }
}
