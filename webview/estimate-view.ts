import { describeAudit } from '../server/protocol/audit';
import type { Estimate } from '../server/protocol/estimate';
import type { Actions } from './actions';
import { Gallery } from './charts/gallery';
import { convergenceFigures, tailFigures } from './charts/rates';
import { scatterFigures } from './charts/scatter';
import { spreadFigures } from './charts/spreads';
import { element, facts, section, Slot, type Child } from './dom';
import {
  deviceSection,
  limitSection,
  worstCaseSection,
  parameterSection,
  regionSection,
  replaySection,
} from './guidance-view';
import { describeEffort, describeRate, describeStatus, describeUnmeasured, describeVerdict } from './wording';
import { YieldView } from './yield-view';

/** An estimate, verdict first. It knows no host, so a report can show it too. */
export class EstimateView {
  private readonly verdict = new Slot('stack');
  private readonly devices = new Slot('stack');
  private readonly rates = new Gallery();
  private readonly parameters = new Slot('stack');
  private readonly scatter = new Gallery();
  private readonly advice = new Slot('stack');
  private readonly yield = new YieldView();
  private readonly method = new Slot('stack');

  readonly element = element(
    'article',
    'estimate stack',
    ...[
      this.verdict,
      this.devices,
      this.rates,
      this.parameters,
      this.scatter,
      this.advice,
      this.yield,
      this.method,
    ].map((part) => part.element),
  );

  show(estimate: Estimate, running: boolean, actions: Actions): void {
    const provisional = running || estimate.status === 'cancelled';
    const { tails, spreads, guidance, probability, scatter } = estimate;
    const guided = [guidance, probability, Boolean(actions.reveal), Boolean(actions.replay)];
    this.element.classList.toggle('provisional', provisional);
    this.verdict.show([estimate, running, Boolean(actions.size)], () => [
      rate(estimate, running, provisional, actions),
      warnings(estimate),
    ]);
    this.devices.show(guided, () => [deviceSection(estimate, actions)]);
    this.rates.show((palette) => [
      ...tailFigures(tails, palette, provisional),
      ...convergenceFigures(estimate, palette),
      ...spreadFigures(spreads, tails, palette),
    ]);
    this.parameters.show(guided, () => [parameterSection(estimate, actions)]);
    this.scatter.show((palette) => scatterFigures(estimate, palette, actions.replay));
    this.advice.show([guided, scatter], () => [
      replaySection(estimate, actions),
      regionSection(estimate, actions),
      worstCaseSection(estimate, actions),
      limitSection(estimate),
    ]);
    this.yield.show(estimate);
    const effort = describeEffort(estimate);
    this.method.show([estimate.summary, effort, estimate.audit], () => [
      section(
        'method',
        'How it was estimated',
        element('p', '', estimate.summary),
        estimate.audit && element('p', 'audit', describeAudit(estimate.audit)),
        facts('effort muted', effort),
      ),
    ]);
  }
}

function rate(
  estimate: Estimate,
  running: boolean,
  provisional: boolean,
  { size, button }: Actions,
): HTMLElement {
  const { headline, equivalents, confidence } = describeRate(estimate);
  const status = describeStatus(estimate, running);
  const verdict = estimate.requirement && describeVerdict(estimate.requirement, provisional);
  return element(
    'section',
    'rate',
    element(
      'div',
      'caption',
      element('h2', '', 'Failure rate'),
      element('span', `status ${status.tone}`, status.text),
    ),
    element('p', 'headline', headline),
    facts('equivalents', equivalents),
    element('p', 'confidence muted', confidence),
    verdict && element('p', `callout verdict ${verdict.tone}`, verdict.text),
    size &&
      !provisional &&
      estimate.requirement?.verdict === 'fail' &&
      element(
        'div',
        'controls',
        button?.('Size to pass', 'primary', () => size(estimate.guidance.remedies)),
      ),
  );
}

function warnings({ warnings, unmeasured }: Estimate): Child {
  const messages = warnings.map(({ message }) => message);
  const explained = warnings.some(({ code }) => code === 'unmeasured');
  if (unmeasured > 0 && !explained) messages.unshift(describeUnmeasured(unmeasured));
  return element('div', 'warnings', ...messages.map((message) => element('p', 'callout caution', message)));
}
