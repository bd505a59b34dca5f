import { describe, expect, it } from 'vitest';
import { describeRate, describeStatus, describeVerdict } from '../../webview/wording';
import { estimate, noFailureSeen } from './estimates';

describe('a rate in words', () => {
  it('is a probability, odds and sigmas, with its interval', () => {
    expect(describeRate(estimate())).toEqual({
      headline: '1.60e-6',
      equivalents: ['1 in 630,000', '4.66σ'],
      confidence: '95% interval 1.30e-6 to 1.95e-6, standard error 9.7%',
    });
  });

  it.each(['bound', 'cancelled'] as const)('is only a limit when no failure was seen (%s)', (status) => {
    expect(describeRate(estimate({ ...noFailureSeen, status }))).toMatchObject({
      headline: 'below 1.50e-4',
      equivalents: ['no failure seen', 'rarer than 1 in 6,700', 'beyond 3.62σ'],
    });
  });

  it('gives no number before there are samples', () => {
    const nothing = estimate({ status: 'cancelled', probability: 1, relativeError: null, sigma: null });
    expect(describeRate(nothing)).toMatchObject({ headline: 'No estimate', equivalents: [] });
  });

  it('gives no sigma for a certain failure', () => {
    expect(describeRate(estimate({ probability: 1, sigma: null })).equivalents).toEqual(['1 in 1']);
  });
});

describe('a judgement', () => {
  it('does not call a running estimate cancelled', () => {
    expect(describeStatus(estimate({ status: 'cancelled' }), true).text).toBe('Provisional');
  });

  it.each([
    ['pass', 'Pass: the interval is wholly below the allowed 1.00e-6.', 'good'],
    ['fail', 'Fail: the interval is wholly above the allowed 1.00e-6.', 'bad'],
    ['undecided', 'Undecided: the interval is not wholly below the allowed 1.00e-6.', 'caution'],
  ] as const)('states the verdict %s', (verdict, text, tone) => {
    expect(describeVerdict({ max: 1e-6, verdict }, false)).toEqual({ text, tone });
  });

  it('passes nothing on a provisional estimate', () => {
    const { text, tone } = describeVerdict({ max: 1e-6, verdict: 'pass' }, true);
    expect([text.split(':')[0], tone]).toEqual(['No verdict yet', 'neutral']);
  });
});
