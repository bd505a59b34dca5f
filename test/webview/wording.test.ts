import { describe, expect, it } from 'vitest';
import {
  describeDifference,
  describeRate,
  describeStatus,
  describeVerdict,
  describeYield,
  readCells,
} from '../../webview/wording';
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
    expect(describeVerdict({ max: 1e-6, verdict })).toEqual({ text, tone });
  });

  it('passes nothing on a provisional estimate', () => {
    const { text, tone } = describeVerdict({ max: 1e-6, verdict: 'undecided' }, [1e-8, 1e-7]);
    expect([text.split(':')[0], tone]).toEqual(['No verdict yet', 'neutral']);
  });
});

describe('two runs', () => {
  const around = (probability: number) =>
    estimate({ probability, interval: [0.8 * probability, 1.2 * probability] });

  it.each([
    [around(1e-6), around(1.3e-6), 'No clear difference'],
    [around(1e-6), around(1e-8), 'is 100× lower'],
    [around(1e-6), around(3e-6), 'is 3× higher'],
    [around(1e-6), estimate(noFailureSeen), 'No clear difference'],
    [around(1e-2), estimate(noFailureSeen), 'is lower,'],
    [around(1e-2), estimate({ status: 'cancelled' }), 'No verdict'],
  ])('differ only beyond their errors (%#)', (earlier, later, words) => {
    expect(describeDifference(earlier, later).text).toContain(words);
  });
});

describe('an array', () => {
  it.each([
    ['4,096', 4096],
    ['64k', 65536],
    ['1e6', 1e6],
    ['0', undefined],
    ['2.5', undefined],
    ['many', undefined],
  ])('of %s has %s cells', (text, cells) => {
    expect(readCells(text)).toBe(cells);
  });

  it('has a yield that is never rounded to 100%, and only a least one under a bound', () => {
    expect(describeYield(10, estimate())).toMatch(/^99.9984% /);
    expect(describeYield(1000, estimate(noFailureSeen))).toMatch(/^At least 86.1% /);
  });
});

it('gives no yield from a bound that says nothing of it', () => {
  expect(describeYield(1e9, estimate(noFailureSeen))).toMatch(/^The upper limit is too high to say/);
});

it('gives the measured yield of dies, and for other sizes only what follows from it', () => {
  const arrays = [{ cells: 262_144, yield: 0.91, interval: [0.9, 0.92], isClustered: true }];
  const rate = { probability: 1.1e-5, interval: [1e-5, 1.2e-5] };
  const result = { ...estimate(), ...rate, guidance: { ...estimate().guidance, arrays } } as Parameters<
    typeof describeYield
  >[1];
  expect(describeYield(262_144, result)).toMatch(/^91(\.0)?% /);
  expect(describeYield(131_072, result)).toMatch(/^At least 90(\.0)?% /);
  expect(describeYield(524_288, result)).toMatch(/^At least 81(\.0)?% /);
});
