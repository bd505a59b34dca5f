import type { Distribution } from '../server/protocol/distribution';
import { formatQuantity } from '../server/protocol/format';
import { Gallery } from './charts/gallery';
import { distributionFigures } from './charts/spreads';
import { element, facts, section, Slot, table } from './dom';
import { describeEffort, digitsToTell } from './wording';

/** The bulk of a metric. It gives no rate and no verdict, which a fitted density cannot support. */
export class DistributionView {
  private readonly moments = new Slot('stack');
  private readonly charts = new Gallery();
  private readonly details = new Slot('stack');

  readonly element = element(
    'article',
    'distribution stack',
    this.moments.element,
    this.charts.element,
    this.details.element,
  );

  show(distribution: Distribution): void {
    const { mean, sigma, skewness, kurtosis, nominal, quantiles, warnings, unmeasured, status } =
      distribution;
    const format = (value: number): string => formatQuantity(value, digitsToTell(mean, sigma));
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
        element('p', 'headline', `${format(mean)} ± ${formatQuantity(sigma)}`),
        facts('muted', [
          ...(nominal === null ? [] : [`nominal ${format(nominal)}`]),
          `skewness ${skewness.toFixed(2)}`,
          `excess kurtosis ${kurtosis.toFixed(2)}`,
        ]),
      ),
      element(
        'div',
        'warnings',
        element(
          'p',
          'callout notice',
          'This describes the bulk and is not a tail estimate. For how often a limit is crossed, estimate the failure rate.',
        ),
        ...cautions.map((message) => element('p', 'callout caution', message)),
      ),
    ]);
    this.charts.show((palette) => distributionFigures(distribution, palette));
    this.details.show(distribution, () => [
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
