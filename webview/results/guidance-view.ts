// Why a circuit fails and what to change, as tables.
import type { Place } from '../../server/protocol/diagnostic';
import type { Estimate } from '../../server/protocol/estimate';
import {
  formatCount,
  formatMeasured,
  formatProbability,
  formatQuantity,
  formatSigma,
} from '../../server/protocol/format';
import type { Remedy, WhatIf } from '../../server/protocol/guidance';
import { describeAssumptions, describeGroup, describeNeed } from '../../server/protocol/remedy-wording';
import { element, facts, link, section, table, type Child } from '../dom';
import {
  describeChange,
  describeInterval,
  describeRanges,
  describeShare,
  describeShift,
  digitsToTell,
} from '../wording';
import type { Actions } from './actions';

const SHOWN = 8;
/** More would push the waveforms out of sight. */
const IN_VIEW = 4;
/** A greater fall rests on ways to fail that nobody has seen. */
const MOST_FALL_NAMED = 1000;

export function parameterSection(estimate: Estimate, actions: Actions): Child {
  const { parameters } = estimate.guidance;
  if (parameters.length === 0) return false;
  const top = parameters.filter(({ range }, rank) => rank < SHOWN || range !== null);
  const withRanges = top.some(({ range }) => range !== null);
  const rows = top.map(({ name, place, share, shift, range, nominal, sigma }) => {
    const digits = digitsToTell(nominal, sigma);
    const within =
      range &&
      detailed(
        range.map((end) => formatQuantity(end, digits)).join(' to '),
        `nominal ${formatQuantity(nominal, digits)}`,
      );
    return [
      named(name, place, actions),
      shareBar(share),
      describeShift(shift),
      ...(withRanges ? [within ?? undefined] : []),
    ];
  });
  const headings = ['Parameter', 'Share', 'Mean in failures', ...(withRanges ? ['Keep within'] : [])];
  return section(
    'parameters',
    'What drives the failures',
    table(headings, rows.slice(0, IN_VIEW)),
    rows.length > IN_VIEW &&
      element(
        'details',
        '',
        element('summary', '', 'More parameters'),
        table(headings, rows.slice(IN_VIEW)),
        more(parameters.length - top.length),
      ),
    element(
      'div',
      'callout notice ranges',
      ...describeRanges(estimate).map((sentence) => element('p', '', sentence)),
    ),
  );
}

/** A run that was cut short, or stored without remedies, has only its devices one by one. */
export function deviceSection({ guidance, probability }: Estimate, actions: Actions): Child {
  const { remedies = [], devices } = guidance;
  const all = remedies.length > 0 ? remedies : devices;
  if (all.length === 0) return false;
  const top = all.filter(
    (entry, rank) => rank < IN_VIEW || ('isCombination' in entry && entry.isCombination),
  );
  // Many devices are refused for one reason, which is given once below the table.
  const reasons: string[] = [];
  const refused = (words: string, reason: string): HTMLElement => {
    if (!reasons.includes(reason)) reasons.push(reason);
    return element('span', 'muted', `${words} [${reasons.indexOf(reason) + 1}]`);
  };
  const need = (remedy: Remedy): Child => {
    const { needed } = remedy;
    const words = describeNeed(remedy).replace(
      /^(about|not|cannot)/,
      (word) => word[0].toUpperCase() + word.slice(1),
    );
    if (!('refused' in needed)) return element('strong', '', words);
    if (needed.floor === undefined) return refused(words, needed.refused);
    return detailed(words, `the rest would still fail at about ${formatProbability(needed.floor)}`);
  };
  const rows = top.map((entry) => {
    const { place, share, halvedSigma: halved } = entry;
    return [
      element(
        'div',
        '',
        named('name' in entry ? entry.name : describeGroup(entry), place, actions),
        element('p', 'detail', `${describeShare(share)} of the blame`),
      ),
      ...('needed' in entry ? [need(entry)] : []),
      'refused' in halved
        ? 'isCombination' in entry && entry.isCombination
          ? undefined
          : refused('Cannot tell', halved.refused)
        : detailed(
            formatProbability(halved.probability) +
              (MOST_FALL_NAMED * halved.probability > probability
                ? `, ${describeChange(halved.probability / probability)}`
                : ''),
            describeInterval(halved.interval),
          ),
    ];
  });
  const needs = remedies.length > 0 ? [`To reach ${formatProbability(remedies[0].target)}`] : [];
  return section(
    'devices',
    'What to change',
    table(['Device', ...needs, 'Rate with half the sigma'], rows, false),
    more(all.length - top.length),
    ...reasons.map((reason, i) => element('p', 'note', `[${i + 1}] ${reason}`)),
    element('p', 'note', describeAssumptions(remedies)),
  );
}

export function limitSection({ guidance: { limits }, units }: Estimate): Child {
  if (limits.length === 0) return false;
  const rows = limits.map(({ spec, side, limit, needed }) => [
    spec,
    `${side} ${formatMeasured(limit, units?.[spec], 6)}`,
    answered(needed, ({ value, interval }) => {
      const format = (end: number): string =>
        formatMeasured(end, units?.[spec], digitsToTell(value, interval[1] - interval[0]));
      return detailed(`${side} ${format(value)}`, interval.map(format).join(' to '));
    }),
  ]);
  return section(
    'limits',
    `The limit for a rate of ${formatProbability(limits[0].target)}`,
    table(['Spec', 'Limit now', 'Limit needed'], rows),
  );
}

export function worstCaseSection(
  { guidance: { worstCases = [] }, units }: Estimate,
  { replay }: Actions,
): Child {
  if (worstCases.length === 0) return false;
  const rows = worstCases.map(({ spec, side, limit, value, fails, sample }) => [
    spec,
    `${side} ${formatMeasured(limit, units?.[spec], 5)}`,
    link(
      value === null ? 'Not measured' : formatMeasured(value, units?.[spec], 5),
      replay && (() => replay(sample)),
      `Replay sample ${sample}`,
    ),
    fails ? 'Fails' : 'Passes',
  ]);
  return section(
    'worst-case',
    'Worst found within the tolerances',
    table(['Spec', 'Limit', 'Worst value', 'Result'], rows),
    element(
      'p',
      'note',
      'Found by turning parts to their other extreme while that made it worse. A worse mix may exist.',
    ),
  );
}

export function regionSection({ guidance: { regions, parameters } }: Estimate, { replay }: Actions): Child {
  if (regions.length === 0) return false;
  const cards = regions.slice(0, SHOWN).map(({ spec, side, share, distance, point, sample }) => {
    const values = point.map(({ name, value, shift }) => {
      const sigma = parameters.find((parameter) => parameter.name === name)?.sigma ?? 0;
      return `${name} = ${formatQuantity(value, digitsToTell(value, sigma))} (${describeShift(shift)})`;
    });
    return element(
      'div',
      'region',
      element(
        'p',
        '',
        element('strong', '', `${spec}, ${side} its limit`),
        `: ${describeShare(share)} of failures, likeliest at ${formatSigma(distance)} from nominal`,
      ),
      facts('name muted', values),
      replay && sample !== null && link(`Replay sample ${sample}`, () => replay(sample)),
    );
  });
  return section(
    'regions',
    regions.length > 1 ? `The ${regions.length} ways it fails` : 'How it fails',
    ...cards,
    more(regions.length - SHOWN),
  );
}

/** Every replay that a click on the chart gives, for the keyboard too. */
export function replaySection({ scatter, relativeError }: Estimate, { replay }: Actions): Child {
  if (!replay) return false;
  const choice = element('select', '');
  choice.ariaLabel = 'Sample to replay';
  if (relativeError !== null) choice.add(new Option('The likeliest failure', 'likeliest'));
  choice.add(new Option('The worst sample', 'worst'));
  for (const { sample, x, y } of scatter?.points.filter(({ fails }) => fails) ?? []) {
    choice.add(
      new Option(`Sample ${sample}: ${formatQuantity(x, 4)}, ${formatQuantity(y, 4)}`, String(sample)),
    );
  }
  const open = link('Open as a netlist', () => {
    const { value } = choice;
    replay(value === 'likeliest' || value === 'worst' ? value : Number(value));
  });
  return section('replay', 'Replay', element('div', 'controls', choice, open));
}

function named(name: string, place: Place, { reveal }: Actions): HTMLElement {
  return element('span', 'name', link(name, reveal && (() => reveal(place)), `Go to line ${place.line}`));
}

export function shareBar(share: number): HTMLElement {
  const bar = element('progress', '');
  bar.value = share;
  bar.ariaHidden = 'true';
  return element('div', 'share', element('span', '', describeShare(share)), bar);
}

function answered<Answer extends object>(whatIf: WhatIf<Answer>, show: (answer: Answer) => Child): Child {
  return 'refused' in whatIf ? element('span', 'muted', whatIf.refused) : show(whatIf);
}

function detailed(main: string, detail: string): HTMLElement {
  return element('div', '', element('p', '', main), element('p', 'detail', detail));
}

function more(count: number): Child {
  return count > 0 && element('p', 'note', `and ${formatCount(count)} more`);
}
