import type { Distribution } from '../../server/protocol/distribution';
import { formatMeasured, formatSigma } from '../../server/protocol/format';
import { Gallery } from '../charts/gallery';
import { distributionFigures } from '../charts/spreads';
import { element, facts, section, Slot, table } from '../dom';
import { describeEffort, digitsToTell } from '../wording';
import type { Actions } from './actions';
import { shareBar } from './guidance-view';
import { SpecForm } from './spec-form';

/** The bulk of a metric. It gives no rate and no verdict, which a fitted density cannot support. */
export class DistributionView {
  private readonly moments = new Slot('stack');
  private readonly form = new SpecForm(() => this.paint?.());
  private paint: (() => void) | undefined;
  private readonly charts = new Gallery();
  private readonly details = new Slot('stack');

  readonly element = element(
    'article',
    'distribution stack',
    this.moments.element,
    this.form.element,
    this.charts.element,
    this.details.element,
  );

  show(distribution: Distribution, actions: Actions): void {
    const { unit, limits, contributors = [] } = distribution;
    const { mean, sigma, skewness, kurtosis, nominal, quantiles, warnings, unmeasured, status } =
      distribution;
    const format = (value: number): string => formatMeasured(value, unit, digitsToTell(mean, sigma));
    const cautions = warnings.map(({ message }) => message);
    if (unmeasured > 0 && !warnings.some(({ code }) => code === 'unmeasured'))
      cautions.unshift(`${unmeasured} of the samples gave no measurement.`);
    this.moments.show(distribution, () => [
      element(
        'section',
        '',
        element(
          'div',
          'caption',
          element('h2', '', 'Mean and sigma'),
          status === 'cancelled' && element('span', 'status caution', 'Cancelled, provisional'),
        ),
        element(
          'p',
          'headline',
          element('span', 'fact', format(mean)),
          ' ',
          element('span', 'fact', `± ${formatMeasured(sigma, unit)}`),
        ),
        facts('muted', [
          ...(nominal === null ? [] : [`nominal ${format(nominal)}`]),
          `skewness ${skewness.toFixed(2)}`,
          `excess kurtosis ${kurtosis.toFixed(2)}`,
        ]),
        element(
          'p',
          'note',
          'This describes the bulk and is not a tail estimate. For how often a limit is crossed, estimate the failure rate.',
        ),
      ),
      element('div', 'warnings', ...cautions.map((message) => element('p', 'callout caution', message))),
    ]);
    this.form.show(distribution, actions);
    this.paint = () =>
      this.charts.show((palette) =>
        distributionFigures({ ...distribution, limits: [...limits, ...this.form.limits] }, palette),
      );
    this.paint();
    const distances = limits.map(({ spec, side, limit }) => {
      const sigmas = ((side === 'below' ? 1 : -1) * (mean - limit)) / sigma;
      return [spec, `${side} ${format(limit)}`, formatSigma(sigmas), (sigmas / 3).toFixed(2)];
    });
    this.details.show(distribution, () => [
      distances.length > 0 &&
        sigma > 0 &&
        section('limits', 'Limits', table(['Spec', 'Fails', 'From the mean', 'Cpk'], distances, true)),
      contributors.length > 0 &&
        section(
          'contributors',
          'What makes it vary',
          table(
            ['Parameter', 'Share of the variance'],
            contributors.map(({ name, share }) => [element('span', 'name', name), shareBar(share)]),
          ),
        ),
      section(
        'quantiles',
        'Quantiles',
        table(
          ['Share below', distribution.metric],
          quantiles.map(({ probability, value }) => [
            `${Number((100 * probability).toPrecision(4))}%`,
            format(value),
          ]),
        ),
      ),
      section(
        'method',
        'How it was found',
        element('p', '', distribution.summary),
        facts('effort muted', describeEffort(distribution)),
      ),
    ]);
  }
}
