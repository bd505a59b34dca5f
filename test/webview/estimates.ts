import type { Estimate, Tail } from '../../server/protocol/estimate';
import type { Guidance } from '../../server/protocol/guidance';

export function tail(side: Tail['side'], limit: number, changes: Partial<Tail> = {}): Tail {
  const points = Array.from({ length: 21 }, (_, index) => {
    const part = index / 20;
    const probability = 0.5 * 10 ** (-1.5 * part - 4.3 * part ** 2);
    return {
      value: 0.5 + part * (limit - 0.5),
      probability,
      low: probability / 1.3,
      high: probability * 1.3,
    };
  });
  return { spec: 'ratio', expression: 'v(out)', side, limit, points, ...changes };
}

/** A made-up result, as input for the code that presents results. */
export function estimate(changes: Partial<Estimate> = {}): Estimate {
  return {
    format: 1,
    kind: 'estimate',
    netlist: '/circuits/divider.cir',
    spec: 'ratio',
    method: 'subset',
    seed: 1,
    probability: 1.6e-6,
    interval: [1.3e-6, 1.95e-6],
    relativeError: 0.097,
    sigma: 4.658,
    variables: 2,
    simulations: 12400,
    unmeasured: 0,
    status: 'converged',
    warnings: [],
    summary: 'Subset simulation reached the limit in 6 levels.',
    tails: [tail('below', 0.483), tail('above', 0.517)],
    convergence: [],
    spreads: [],
    scatter: null,
    guidance: guidance(),
    simulator: { kind: 'native', version: '39' },
    ...changes,
  };
}

export const noFailureSeen: Partial<Estimate> = {
  status: 'bound',
  probability: 1.5e-4,
  interval: [0, 1.5e-4],
  relativeError: null,
  sigma: 3.615,
};

export const placeAt = (line: number) => ({ file: '/circuits/divider.cir', line });

export function guidance(changes: Partial<Guidance> = {}): Guidance {
  return {
    parameters: [
      {
        name: 'r1',
        share: 0.62,
        shift: 3.4,
        range: [9800, 10200],
        nominal: 1e4,
        sigma: 100,
        place: placeAt(3),
      },
      { name: 'r2', share: 0.38, shift: -2.7, range: null, nominal: 1e4, sigma: 100, place: placeAt(4) },
    ],
    devices: [],
    regions: [],
    ranges: null,
    limits: [],
    arrays: [],
    simulations: 0,
    ...changes,
  };
}

/** A result with all guidance, and a scatter plot whose only failure is sample 7. */
export function guidedEstimate(): Estimate {
  const points = Array.from({ length: 10 }, (_, sample) => ({
    sample,
    x: 9700 + 70 * sample,
    y: 10300 - 60 * sample,
    fails: sample === 7,
  }));
  return estimate({
    scatter: { x: 'r1', y: 'r2', points },
    guidance: guidance({
      devices: [
        {
          name: 'r1',
          share: 0.62,
          place: placeAt(3),
          halvedSigma: { probability: 1.6e-8, interval: [1e-8, 3e-8] },
        },
        {
          name: 'r2',
          share: 0.38,
          place: placeAt(4),
          halvedSigma: { refused: 'Too few samples lie there.' },
        },
      ],
      regions: [
        {
          spec: 'ratio',
          side: 'below',
          share: 1,
          distance: 4.7,
          point: [{ name: 'r1', value: 10340, shift: 3.4 }],
          sample: 7,
        },
      ],
      ranges: { inside: 0.954, probability: 2e-8, interval: [1e-8, 4e-8], checked: 200, failed: 1 },
      limits: [
        {
          spec: 'ratio',
          side: 'below',
          limit: 0.483,
          target: 1e-7,
          needed: { value: 0.4812, interval: [0.481, 0.4814] },
        },
      ],
      simulations: 200,
    }),
  });
}
