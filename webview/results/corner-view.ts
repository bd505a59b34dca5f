import { formatCount } from '../../server/protocol/format';
import { standingOf, type CornerTable } from '../../server/protocol/result';
import { gatherWarnings } from '../../server/protocol/row-warnings';
import { describeCell } from '../../server/protocol/sizing';
import { element, facts, Slot } from '../dom';
import { describeCorners, describeRate, type Judgement } from '../wording';
import type { Actions } from './actions';
import { RowsView, warningsView } from './rows-view';

/** Each spec at each corner, the worst first. */
export class CornerView {
  private readonly overview = new Slot('stack');
  private readonly rows = new RowsView('Each spec at each corner');

  readonly element = element('article', 'corners stack', this.overview.element, this.rows.element);

  show(corners: CornerTable, running: boolean, actions: Actions): void {
    const { rows, simulations, sharedSimulations = 0 } = corners;
    // The verdict says that it was cancelled, and a running table's rows may yet be settled.
    const warnings = running ? [] : corners.warnings?.filter(({ code }) => code !== 'cancelled');
    const worst = rows.at(0);
    const verdict = running ? undefined : (describeWithheld(corners) ?? describeCorners(corners));
    this.overview.show([worst, verdict, running, gatherWarnings({ rows, warnings })], () => [
      element(
        'section',
        '',
        verdict && element('p', `callout verdict ${verdict.tone}`, verdict.text),
        worst &&
          element('h2', 'worst', `Worst ${running ? 'so far' : 'failure rate'}: ${describeCell(worst)}`),
        worst && element('p', 'headline', describeRate(worst).headline),
        worst && facts('equivalents', describeRate(worst).equivalents),
      ),
      warningsView({ rows, warnings }),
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

/** A Fail elsewhere in the table, or its being cancelled, comes first. */
function describeWithheld({ rows, status }: CornerTable): Judgement | undefined {
  const standings = rows.flatMap((row) => standingOf(row) ?? []);
  const withheld = standings.filter((standing) => standing === 'withheld').length;
  if (withheld === 0 || status === 'cancelled' || standings.includes('fail')) return undefined;
  const cases = standings.length > 1 ? ` in ${withheld} of ${standings.length} cases` : '';
  return { text: `Verdict withheld: the simulations themselves are in doubt${cases}.`, tone: 'caution' };
}
