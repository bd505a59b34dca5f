import type { Estimate } from '../server/protocol/estimate';
import { element, facts, fill } from './dom';
import { parameterTable } from './parameter-table';
import { TailCharts } from './tail-charts';
import { describeEffort, describeRate, describeStatus, describeUnmeasured, describeVerdict } from './wording';

/** An estimate, verdict first. It has no controls and knows no host, so a report can show it too. */
export class EstimateView {
  private readonly rate = element('section', 'rate');
  private readonly warnings = element('div', 'warnings');
  private readonly tails = new TailCharts();
  private readonly details = element('div', 'details');

  readonly element = element(
    'article',
    'estimate',
    this.rate,
    this.warnings,
    this.tails.element,
    this.details,
  );

  show(estimate: Estimate | undefined, running: boolean): void {
    const provisional = running || estimate?.status === 'cancelled';
    this.element.hidden = !estimate;
    this.element.classList.toggle('provisional', provisional);
    this.tails.show(estimate?.tails ?? [], provisional);
    fill(this.rate, ...(estimate ? rate(estimate, running, provisional) : []));
    fill(this.warnings, ...(estimate ? warnings(estimate) : []));
    fill(this.details, ...(estimate ? details(estimate) : []));
  }
}

function rate(estimate: Estimate, running: boolean, provisional: boolean): HTMLElement[] {
  const { headline, equivalents, confidence } = describeRate(estimate);
  const status = describeStatus(estimate, running);
  const verdict = estimate.requirement && describeVerdict(estimate.requirement, provisional);
  return [
    element(
      'div',
      'caption',
      element('h2', '', 'Failure rate'),
      element('span', `status ${status.tone}`, status.text),
    ),
    element('p', 'headline', headline),
    facts('equivalents', equivalents),
    element('p', 'confidence muted', confidence),
    ...(verdict ? [element('p', `callout verdict ${verdict.tone}`, verdict.text)] : []),
  ];
}

function warnings({ warnings, unmeasured }: Estimate): HTMLElement[] {
  const messages = warnings.map(({ message }) => message);
  const explained = warnings.some(({ code }) => code === 'unmeasured');
  if (unmeasured > 0 && !explained) messages.unshift(describeUnmeasured(unmeasured));
  return messages.map((message) => element('p', 'callout caution', message));
}

function details(estimate: Estimate): HTMLElement[] {
  const { parameters } = estimate.guidance;
  const method = element(
    'section',
    'method',
    element('h2', '', 'How it was estimated'),
    element('p', '', estimate.summary),
    facts('effort muted', describeEffort(estimate)),
  );
  return parameters.length > 0 ? [parameterTable(parameters), method] : [method];
}
