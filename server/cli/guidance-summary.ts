import type { Estimate } from '../protocol/estimate';
import {
  formatCount,
  formatPercent,
  formatProbability,
  formatQuantity,
  formatSigma,
} from '../protocol/format';
import type { Guidance } from '../protocol/guidance';
import { describeAssumptions, describeGroup, describeNeed } from '../protocol/remedy-wording';
import { table } from './output';

const LISTED = 6;
const REMEDIES_LISTED = 3;

export function summarizeGuidance({ guidance, relativeError }: Estimate): string[] {
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? ['', `  ${title}`, ...lines] : [];
  const blamed = guidance.parameters.filter(
    ({ share, range }, rank) => range || (share >= 0.005 && rank < LISTED),
  );
  const blame = blamed.map(({ name, share, shift, range }) => [
    name,
    formatPercent(share),
    `fails at ${signed(shift)}`,
    range ? `keep within ${span(range, 4)}` : '',
  ]);
  const regions = guidance.regions.slice(0, LISTED).map(({ spec, side, share, point, sample }) => [
    `${spec} too ${side === 'below' ? 'low' : 'high'}`,
    formatPercent(share),
    point
      .slice(0, 3)
      .map(({ name, value }) => `${name}=${formatQuantity(value, 4)}`)
      .join(' '),
    sample === null ? '' : `(sample ${sample})`,
  ]);
  const arrays = guidance.arrays.map(({ cells, yield: rate, interval, isLeast }) => [
    `${formatCount(cells)} cells`,
    relativeError === null || isLeast
      ? `yield at least ${formatYield(interval[0])}`
      : `yield ${formatYield(rate)} (${interval.map(formatYield).join(' to ')})`,
  ]);
  return [
    ...section(`To reach ${formatProbability(guidance.remedies?.[0]?.target ?? 0)}`, remedyLines(guidance)),
    ...section('Most to blame', [...table(blame, '    '), ...rangeLines(guidance)]),
    ...section('Likeliest failures', table(regions, '    ')),
    ...section('Worst found within the tolerances', table(worstRows(guidance), '    ')),
    ...section('What if', table([...whatIfRows(guidance), ...arrays], '    ')),
  ];
}

function remedyLines({ remedies = [] }: Guidance): string[] {
  const shown = remedies.filter(({ isCombination }, rank) => isCombination || rank < REMEDIES_LISTED);
  const rows = shown.map((remedy) => [
    describeGroup(remedy),
    formatPercent(remedy.share),
    'refused' in remedy.needed ? `${describeNeed(remedy)}. ${remedy.needed.refused}` : describeNeed(remedy),
  ]);
  return [
    ...table(rows, '    '),
    ...(shown.some(({ needed }) => 'area' in needed) ? [`    ${describeAssumptions(shown)}`] : []),
  ];
}

function rangeLines({ ranges, simulations }: Guidance): string[] {
  if (!ranges) return [];
  const { inside, probability, interval, checked, failed } = ranges;
  const rate = probability === null ? '' : `about ${formatProbability(probability)}, and `;
  const check =
    checked > 0
      ? `${failed} of ${checked} new samples spread across them failed`
      : 'They were not checked by new simulations';
  return [
    `    Within these ranges (${formatYield(inside)} of circuits) the rate is ${rate}below ${formatProbability(interval[1])}.`,
    `    ${check}. Guidance took ${formatCount(simulations)} simulations of its own.`,
  ];
}

function worstRows({ worstCases = [] }: Guidance): string[][] {
  return worstCases.map(({ spec, side, limit, value, fails, sample }) => [
    `${spec} at its ${side === 'below' ? 'lowest' : 'highest'}`,
    value === null ? 'not measured' : formatQuantity(value, 5),
    `${fails ? 'FAILS' : 'passes'} its limit of ${formatQuantity(limit, 5)}`,
    `(sample ${sample})`,
  ]);
}

function whatIfRows({ remedies = [], limits }: Guidance): string[][] {
  const unknown = 'these samples cannot tell';
  return [
    ...remedies
      .filter(({ isCombination }) => !isCombination)
      .slice(0, REMEDIES_LISTED)
      .map((remedy) => [describeGroup(remedy), remedy.halvedSigma] as const)
      .map(([name, answer]) => [
        `${name} with half the sigma`,
        'refused' in answer
          ? unknown
          : `${formatProbability(answer.probability)} (${answer.interval.map(formatProbability).join(' to ')})`,
      ]),
    ...limits.map(({ spec, side, target, needed }) => [
      `${spec}'s ${side === 'below' ? 'low' : 'high'} limit for ${formatProbability(target)}`,
      'refused' in needed ? unknown : `${formatQuantity(needed.value, 4)} (${span(needed.interval, 4)})`,
    ]),
  ];
}

function signed(sigmas: number): string {
  return `${sigmas < 0 ? '' : '+'}${formatSigma(sigmas)}`;
}

function span(ends: number[], digits: number): string {
  return ends.map((end) => formatQuantity(end, digits)).join(' to ');
}

/** With enough nines to show what is lost. */
function formatYield(fraction: number): string {
  return `${(100 * fraction).toFixed(Math.min(10, Math.max(1, Math.ceil(-Math.log10(1 - fraction)) - 1)))}%`;
}
