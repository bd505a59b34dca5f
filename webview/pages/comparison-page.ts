import type { Estimate } from '../../server/protocol/estimate';
import { formatCount, formatMeasured, formatQuantity, formatSize } from '../../server/protocol/format';
import type { ComparedRun, Comparison } from '../../server/protocol/messages';
import { describeCell, describeRatio, type LineChange } from '../../server/protocol/sizing';
import { Gallery } from '../charts/gallery';
import { tailFigures } from '../charts/rates';
import { distributionFigures } from '../charts/spreads';
import { element, section, Slot, table, type Child } from '../dom';
import { changesView } from '../results/changes-view';
import {
  describeDifference,
  describeInterval,
  describeOutcome,
  describeRate,
  describeShare,
  describeSizingStatus,
  describeStatus,
  describeSubject,
  describeTime,
  digitsToTell,
  fileName,
} from '../wording';

const PARAMETERS_SHOWN = 5;
type Facts = Map<string, string>;

/** Two runs side by side, with whether they differ by more than their errors. */
export class ComparisonPage {
  private readonly summary = new Slot('stack');
  private readonly charts = new Gallery();
  private readonly shares = new Slot('stack');

  readonly element = element(
    'main',
    'comparison stack',
    element('header', '', element('h1', '', 'Comparison of two runs')),
    this.summary.element,
    this.charts.element,
    this.shares.element,
  );

  show(comparison: Comparison, changes: LineChange[] = []): void {
    const [{ result: earlier }, { result: later }] = comparison;
    const estimates = earlier.kind === 'estimate' && later.kind === 'estimate' && ([earlier, later] as const);
    const difference = estimates && describeDifference(...estimates);
    this.summary.show([comparison, changes], () => [
      difference && element('p', `callout verdict ${difference.tone}`, difference.text),
      element('section', '', sideBySide('', comparison.map(factsOf))),
      section('', 'What changed', changesView(changes, {}), element('p', 'note', changedFiles(comparison))),
      measurements(comparison),
    ]);
    this.charts.show((palette) => {
      if (estimates) return tailFigures(estimates[1], palette, false, estimates[0].tails);
      return earlier.kind === 'distribution' && later.kind === 'distribution'
        ? distributionFigures(later, palette, earlier)
        : [];
    });
    this.shares.show(comparison, () => [estimates && shares(estimates)]);
  }
}

function sideBySide(heading: string, runs: Facts[]): HTMLElement {
  const names = [...new Set(runs.flatMap((facts) => [...facts.keys()]))];
  return table(
    [heading, 'Earlier', 'Later'],
    names.map((name) => [name, ...runs.map((facts) => facts.get(name) ?? '–')]),
  );
}

function factsOf({ record, result, name }: ComparedRun): Facts {
  const facts: Facts = new Map([
    ['Run', `${name ?? describeSubject(result)} in ${fileName(record.netlist)}`],
  ]);
  if (result.kind === 'estimate') {
    const limits = result.tails.map(
      ({ expression, side, limit }) => `${expression} ${side} ${formatQuantity(limit, 6)}`,
    );
    if (limits.length > 0) facts.set('Fails with', limits.join(' or '));
    facts
      .set('Failure rate', describeRate(result).headline)
      .set('95% interval', describeInterval(result.interval));
    facts.set('Equivalent', describeRate(result).equivalents.join(', '));
    if (result.requirement) facts.set('Verdict', describeOutcome(result).text);
    facts.set('Status', describeStatus(result, false).text).set('Warnings', String(result.warnings.length));
    facts.set('Method', `${result.method}, seed ${result.seed}`);
  } else if (result.kind === 'distribution') {
    facts.set('Mean', formatQuantity(result.mean, digitsToTell(result.mean, result.sigma)));
    facts.set('Sigma', formatQuantity(result.sigma)).set('Skewness', result.skewness.toFixed(2));
  } else {
    if (result.kind === 'sizing') {
      facts.set('Status', describeSizingStatus(result, false).text);
      for (const { name, to } of result.parameters) facts.set(name, formatSize(to));
      const { expression, to } = result.objective;
      if (expression && to !== null) facts.set('Objective', formatQuantity(to, 4));
    }
    for (const row of result.rows)
      facts.set(
        describeCell(row),
        `${describeRate(row).headline}, ${describeOutcome(row).text.toLowerCase()}`,
      );
  }
  return facts
    .set('Simulations', formatCount(result.simulations))
    .set('Started', describeTime(record.started));
}

function measurements(comparison: Comparison): Child {
  const [before, after] = comparison.map(({ result }) => {
    const own =
      result.kind === 'estimate'
        ? (result.measurements ?? [])
        : result.kind === 'distribution'
          ? [{ name: result.metric, value: result.nominal, unit: result.unit }]
          : result.kind === 'sizing'
            ? result.measurements.map(({ name, corner, to, unit }) => ({
                name: describeCell({ spec: name, corner }),
                value: to,
                unit,
              }))
            : result.rows.map((row) => ({
                name: describeCell(row),
                value: row.bulk?.nominal ?? null,
                unit: row.unit,
              }));
    return new Map(own.flatMap(({ name, value, unit }) => (value === null ? [] : [[name, { value, unit }]])));
  });
  const rows = [...new Set([...before.keys(), ...after.keys()])].map((name) => {
    const both = [before.get(name), after.get(name)];
    return [
      element('span', 'name', name),
      ...both.map((own) => (own ? formatMeasured(own.value, own.unit, 4) : '–')),
      describeRatio(both[0]?.value ?? null, both[1]?.value ?? null),
    ];
  });
  return (
    rows.length > 0 &&
    section('measurements', 'At nominal', table(['Measurement', 'Earlier', 'Later', 'Change'], rows, true))
  );
}

function changedFiles([{ record: earlier }, { record: later }]: Comparison): string {
  const changed = Object.keys({ ...earlier.files, ...later.files }).filter(
    (file) => (earlier.files[file] ?? 'missing') !== (later.files[file] ?? 'missing'),
  );
  return changed.length > 0
    ? `Files that differ: ${changed.map(fileName).join(', ')}.`
    : 'Both runs read the same files.';
}

function shares(estimates: readonly Estimate[]): Child {
  const rankings = estimates.map(({ guidance }) => guidance.parameters);
  const top = new Set(
    rankings.flatMap((ranking) => ranking.slice(0, PARAMETERS_SHOWN).map(({ name }) => name)),
  );
  const columns = rankings.map(
    (ranking) =>
      new Map(
        ranking.filter(({ name }) => top.has(name)).map(({ name, share }) => [name, describeShare(share)]),
      ),
  );
  return top.size > 0 && section('', 'Share of the failures', sideBySide('Parameter', columns));
}
