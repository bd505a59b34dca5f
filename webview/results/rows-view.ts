import { formatSigma } from '../../server/protocol/format';
import { isOpen, sitsOnMax, standingOf } from '../../server/protocol/result';
import { describeWarning, gatherWarnings, type Warned } from '../../server/protocol/row-warnings';
import { BULK_HEADINGS, bulkCells, caveatsOf, type SignOffRow as Row } from '../../server/protocol/sign-off';
import { describeCell } from '../../server/protocol/sizing';
import { element, facts, link, section, Slot, table, type Child } from '../dom';
import { describeInterval, describeOutcome, describeRate, type Judgement } from '../wording';
import type { Actions } from './actions';
import { EstimateView } from './estimate-view';

const WITHHELD: Judgement = { text: 'Withheld', tone: 'caution' };

/** The warnings of a run and of its rows, each once. */
export function warningsView(run: Warned): Child {
  const callouts = gatherWarnings(run).map((own) => element('p', 'callout caution', describeWarning(own)));
  return callouts.length > 0 && element('div', 'warnings', ...callouts);
}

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
    const hasBulk = rows.some(({ bulk }) => bulk);
    const first = rows.some(({ corner }) => corner) ? 'Spec and corner' : 'Spec';
    this.table.show([rows, note, Boolean(actions.goOn)], () => [
      section(
        hasBulk ? 'rows with-bulk' : 'rows',
        this.title,
        table(
          [first, 'Outcome', 'Failure rate', ...(hasBulk ? BULK_HEADINGS : [])],
          rows.map((row) => [...this.cellsOf(row, actions), ...(hasBulk ? bulkCells(row) : [])]),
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

  private cellsOf(row: Row, { goOn }: Actions): Child[] {
    const isWithheld = standingOf(row) === 'withheld';
    const outcome = isWithheld ? WITHHELD : describeOutcome(row);
    const caveats = [...caveatsOf(row), ...(row.warnings.length > 0 ? ['has warnings'] : [])]
      .map((caveat) => caveat[0].toUpperCase() + caveat.slice(1))
      .filter((caveat) => caveat !== outcome.text);
    const bounded = row.relativeError === null;
    const sigma = row.sigma === null ? [] : [`${bounded ? '> ' : ''}${formatSigma(row.sigma)}`];
    return [
      element(
        'div',
        '',
        link(
          describeCell(row),
          () => this.open(row),
          row.condition ? `Fails if ${row.condition}` : 'Show this estimate',
        ),
        element('p', 'detail', row.conditions),
      ),
      element(
        'div',
        '',
        element('span', `status ${outcome.tone}`, outcome.text),
        element('p', 'detail', isWithheld ? 'For the reason above' : caveats.join('. ')),
        goOn &&
          isOpen(row) &&
          !sitsOnMax(row) &&
          element('p', '', link('Continue', goOn, 'More simulations for the rows that are open')),
      ),
      element(
        'div',
        '',
        element('p', '', describeRate(row).headline),
        facts('detail', [...sigma, ...(bounded ? [] : [describeInterval(row.interval)])]),
      ),
    ];
  }
}
