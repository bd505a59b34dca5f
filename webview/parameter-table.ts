import type { ParameterGuidance } from '../server/protocol/estimate';
import { formatCount, formatPercent, formatQuantity, formatSigma } from '../server/protocol/format';
import { element } from './dom';

const SHOWN = 6;

/** The parameters most to blame, given in that order. */
export function parameterTable(parameters: ParameterGuidance[]): HTMLElement {
  const top = parameters.slice(0, SHOWN);
  const withRanges = top.some(({ range }) => range !== null);
  const head = element(
    'tr',
    '',
    element('th', '', 'Parameter'),
    element('th', '', 'Share'),
    element('th', 'number', 'Mean in failures'),
    withRanges && element('th', 'number', 'Keep within'),
  );
  const rows = top.map((parameter) => row(parameter, withRanges));
  return element(
    'section',
    'parameters',
    element('h2', '', 'What drives the failures'),
    element('table', '', element('thead', '', head), element('tbody', '', ...rows)),
    parameters.length > SHOWN && element('p', 'muted', `and ${formatCount(parameters.length - SHOWN)} more`),
  );
}

function row({ name, share, shift, range }: ParameterGuidance, withRanges: boolean): HTMLElement {
  const bar = element('progress', '');
  bar.value = share;
  bar.ariaHidden = 'true';
  const percent = share < 0.001 ? '<0.1%' : formatPercent(share);
  return element(
    'tr',
    '',
    element('td', 'name', name),
    element('td', '', element('div', 'share', element('span', 'number', percent), bar)),
    element('td', 'number', `${shift < 0 ? '−' : '+'}${formatSigma(Math.abs(shift))}`),
    withRanges && element('td', 'number', range?.map((end) => formatQuantity(end)).join(' to ')),
  );
}
