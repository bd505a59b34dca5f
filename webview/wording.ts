// An estimate in words. This is where a bound is kept from reading as a rate.
import type { Estimate, Requirement } from '../server/protocol/estimate';
import {
  formatCount,
  formatOdds,
  formatPercent,
  formatProbability,
  formatSigma,
} from '../server/protocol/format';

export interface RateWording {
  headline: string;
  /** The same rate as odds and in sigmas. */
  equivalents: string[];
  /** How sure it is. */
  confidence?: string;
}

export type Tone = 'good' | 'bad' | 'caution' | 'neutral';

export interface Judgement {
  text: string;
  tone: Tone;
}

export function describeRate({ probability, interval, relativeError, sigma, status }: Estimate): RateWording {
  const sigmas = sigma === null ? [] : [formatSigma(sigma)];
  if (status === 'bound' || relativeError === null) {
    if (probability >= 1)
      return { headline: 'No estimate', equivalents: [], confidence: 'Too few samples to tell.' };
    return {
      headline: `below ${formatProbability(probability)}`,
      equivalents: [
        'no failure seen',
        `rarer than ${formatOdds(probability)}`,
        ...sigmas.map((s) => `beyond ${s}`),
      ],
      confidence: 'This is an upper limit at 95% confidence. The true rate may be far lower.',
    };
  }
  const [low, high] = interval.map(formatProbability);
  return {
    headline: formatProbability(probability),
    equivalents: [formatOdds(probability), ...sigmas],
    confidence: `95% interval ${low} to ${high}, standard error ${formatPercent(relativeError)}`,
  };
}

/** An estimate in progress carries the status `cancelled` too, so only the caller knows it is running. */
export function describeStatus({ status }: Estimate, running: boolean): Judgement {
  if (running) return { text: 'Provisional', tone: 'neutral' };
  switch (status) {
    case 'converged':
      return { text: 'Converged', tone: 'good' };
    case 'budget':
      return { text: 'Not converged', tone: 'caution' };
    case 'bound':
      return { text: 'Upper limit only', tone: 'caution' };
    case 'cancelled':
      return { text: 'Cancelled, provisional', tone: 'caution' };
  }
}

export function describeVerdict({ max, verdict }: Requirement, provisional: boolean): Judgement {
  const allowed = `the allowed ${formatProbability(max)}`;
  const { word, relation, tone } = VERDICTS[verdict];
  return provisional
    ? { text: `No verdict yet: so far the interval ${relation} ${allowed}.`, tone: 'neutral' }
    : { text: `${word}: the interval ${relation} ${allowed}.`, tone };
}

export function describeEffort({ simulations, variables, method, seed, simulator }: Estimate): string[] {
  const ngspice = `${simulator.kind} ngspice ${simulator.version.replace(/^ngspice[- ]/, '')}`;
  return [count(simulations, 'simulation'), count(variables, 'variable'), method, `seed ${seed}`, ngspice];
}

export function describeUnmeasured(unmeasured: number): string {
  return `${count(unmeasured, 'sample')} gave no measurement and ${unmeasured === 1 ? 'counts as a failure' : 'count as failures'}.`;
}

const VERDICTS: Record<Requirement['verdict'], { word: string; relation: string; tone: Tone }> = {
  pass: { word: 'Pass', relation: 'is wholly below', tone: 'good' },
  fail: { word: 'Fail', relation: 'is wholly above', tone: 'bad' },
  undecided: { word: 'Undecided', relation: 'is not wholly below', tone: 'caution' },
};

function count(number: number, noun: string): string {
  return `${formatCount(number)} ${noun}${number === 1 ? '' : 's'}`;
}
