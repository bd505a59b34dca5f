import {
  formatCount,
  formatMeasured,
  formatProbability,
  formatQuantity,
  formatSize,
} from '../../server/protocol/format';
import { gatherWarnings } from '../../server/protocol/row-warnings';
import { describeCell, describeRatio, type Sizing } from '../../server/protocol/sizing';
import { Gallery } from '../charts/gallery';
import { sizingFigures } from '../charts/sizing';
import { element, link, section, Slot, table, type Child } from '../dom';
import { describeSizingStatus } from '../wording';
import type { Actions } from './actions';
import { changesView } from './changes-view';
import { RowsView, warningsView } from './rows-view';

/** A sizing: whether it met the specs, the sizes and the way to apply them, the proof, and what the change costs. */
export class SizingView {
  private readonly verdict = new Slot('stack');
  private readonly sizes = new Slot('stack');
  private readonly changes = new Slot('stack');
  private readonly charts = new Gallery();
  private readonly cost = new Slot('stack');
  private readonly rows = new RowsView('Closing estimates');

  readonly element = element(
    'article',
    'sizing stack',
    ...[this.verdict, this.sizes, this.changes, this.charts, this.cost, this.rows].map(
      (part) => part.element,
    ),
  );

  show(sizing: Sizing, running: boolean, actions: Actions): void {
    const { status, summary, parameters, objective, changes, measurements, simulations } = sizing;
    const can = [actions.reveal, actions.apply, actions.estimate].map(Boolean);
    this.verdict.show([status, summary, gatherWarnings(sizing), running], () => verdict(sizing, running));
    this.sizes.show([parameters, objective, can], () => [sizes(sizing, actions)]);
    this.changes.show([running || changes, status, can], () => [!running && applying(sizing, actions)]);
    this.charts.show((palette) => sizingFigures(sizing, palette));
    this.cost.show([running || measurements], () => [!running && cost(sizing)]);
    this.rows.show(
      sizing.rows,
      `From fresh random numbers, at exactly these sizes. ${formatCount(simulations)} simulations in all.`,
      { reveal: actions.reveal, replay: actions.replay },
    );
  }
}

function verdict(sizing: Sizing, running: boolean): Child[] {
  const { text, tone } = describeSizingStatus(sizing, running);
  return [
    element(
      'section',
      '',
      element('div', 'caption', element('h2', '', 'Specs'), element('span', `status ${tone}`, text)),
      !running && element('p', `callout verdict ${tone}`, sizing.summary),
    ),
    warningsView(sizing),
  ];
}

function sizes({ parameters, objective }: Sizing, { reveal }: Actions): Child {
  const rows = parameters.map(({ name, from, to, place, targets }) => [
    element('span', 'name', link(name, reveal && (() => reveal(place)), targets.join(' '))),
    ...beforeAndAfter(from, to, formatSize),
  ]);
  const { expression, from, to } = objective;
  const last = expression
    ? [element('strong', '', 'Objective'), ...beforeAndAfter(from, to)]
    : to !== null && [element('strong', '', 'Failure rate'), ...beforeAndAfter(from, to, formatProbability)];
  return section(
    'sizes',
    'Sizes',
    table(['Value', 'From', 'To', 'Change'], [...rows, ...(last ? [last] : [])], true),
  );
}

function applying({ changes, generator, parameters, status }: Sizing, actions: Actions): Child {
  if (changes.length === 0) return false;
  const { apply, estimate, button } = actions;
  if (generator && !estimate) {
    const rows = parameters.flatMap(({ targets, from, to }) =>
      from === to ? [] : targets.map((target) => [element('span', 'name', target), formatSize(to)]),
    );
    return section(
      'apply',
      `To type into ${generator}`,
      table(['In the schematic', 'Value'], rows),
      element('p', 'note', `${generator} wrote this netlist, and its next export would undo a change here.`),
    );
  }
  const isMet = status === 'met';
  return section(
    'apply',
    estimate ? 'Applied to your netlist' : 'The change to your netlist',
    changesView(changes, actions),
    element(
      'div',
      'controls',
      apply && button?.(isMet ? 'Apply' : 'Apply unproven sizes', isMet ? 'primary' : 'secondary', apply),
      estimate && button?.('Estimate again', 'secondary', estimate),
      !generator &&
        (apply ?? estimate) &&
        element('span', 'detail', 'Undo in the editor takes it back in one step.'),
    ),
  );
}

function cost({ measurements }: Sizing): Child {
  const rows = measurements.map(({ name, unit, corner, from, to }) => [
    element('span', 'name', describeCell({ spec: name, corner })),
    ...beforeAndAfter(from, to, (value) => formatMeasured(value, unit, 4)),
  ]);
  return (
    measurements.some(({ to }) => to !== null) &&
    section('cost', 'What it changes at nominal', table(['Measurement', 'From', 'To', 'Change'], rows, true))
  );
}

function beforeAndAfter(
  from: number | null,
  to: number | null,
  format = (value: number): string => formatQuantity(value, 4),
): string[] {
  return [...[from, to].map((value) => (value === null ? '–' : format(value))), describeRatio(from, to)];
}
