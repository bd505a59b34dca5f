import { describeAudit } from '../../server/protocol/audit';
import type { Estimate } from '../../server/protocol/estimate';
import { Gallery } from '../charts/gallery';
import { convergenceFigures, tailFigures } from '../charts/rates';
import { scatterFigures } from '../charts/scatter';
import { spreadFigures } from '../charts/spreads';
import { element, facts, section, Slot, type Child } from '../dom';
import {
  describeEffort,
  describeRate,
  describeStatus,
  describeUnmeasured,
  describeVerdict,
} from '../wording';
import type { Actions } from './actions';
import {
  deviceSection,
  limitSection,
  worstCaseSection,
  parameterSection,
  regionSection,
  replaySection,
} from './guidance-view';
import { WaveformView } from './waveform-view';
import { YieldView } from './yield-view';

/** An estimate in the order that a designer asks: the verdict, what to change, why, and then the statistics. It knows no host. */
export class EstimateView {
  private readonly verdict = new Slot('stack');
  private readonly advice = new Slot('stack');
  private readonly waveforms = new WaveformView();
  private readonly causes = new Slot('stack');
  private readonly charts = new Gallery();
  private readonly replay = new Slot('stack');
  private readonly yield = new YieldView();
  private readonly method = new Slot('stack');

  readonly element = element(
    'article',
    'estimate stack',
    ...[
      this.verdict,
      this.advice,
      this.waveforms,
      this.causes,
      this.charts,
      this.replay,
      this.yield,
      this.method,
    ].map((part) => part.element),
  );

  show(estimate: Estimate, running: boolean, actions: Actions): void {
    const provisional = running || estimate.status === 'cancelled';
    const { guidance, probability, scatter } = estimate;
    const guided = [guidance, probability, running, Boolean(actions.reveal), Boolean(actions.replay)];
    this.element.classList.toggle('provisional', provisional);
    this.verdict.show([estimate, running, Boolean(actions.size)], () => [
      rate(estimate, running, provisional, actions),
      warnings(estimate),
    ]);
    // What-ifs get their own simulations last, and until then would only say that they cannot tell.
    this.advice.show(guided, () => [
      !running && deviceSection(estimate, actions),
      parameterSection(estimate, actions),
      !running && limitSection(estimate),
    ]);
    this.waveforms.show(estimate.waveforms, actions);
    this.causes.show(guided, () => [regionSection(estimate, actions), worstCaseSection(estimate, actions)]);
    this.charts.show((palette) => [
      ...tailFigures(estimate, palette, provisional),
      ...convergenceFigures(estimate, palette),
      ...spreadFigures(estimate, palette),
      ...scatterFigures(estimate, palette, actions.replay),
    ]);
    this.replay.show([guided, scatter], () => [replaySection(estimate, actions)]);
    this.yield.show(estimate);
    const effort = describeEffort(estimate);
    this.method.show([estimate.summary, effort, estimate.audit, running], () => [
      !running &&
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
  if (running && estimate.relativeError === null && estimate.probability >= 1) return element('div', '');
  const { headline, equivalents, confidence } = describeRate(estimate);
  const status = describeStatus(estimate, running);
  const verdict =
    estimate.requirement &&
    describeVerdict(estimate.requirement, provisional ? estimate.interval : undefined);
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
