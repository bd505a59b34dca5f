import type { Estimate, Tail } from '../../server/protocol/estimate';

export function tail(side: Tail['side'], limit: number, changes: Partial<Tail> = {}): Tail {
  const points = Array.from({ length: 21 }, (_, index) => {
    const part = index / 20;
    return { value: 0.5 + part * (limit - 0.5), probability: 0.5 * 10 ** (-1.5 * part - 4.3 * part ** 2) };
  });
  return { spec: 'ratio', expression: 'v(out)', side, limit, points, ...changes };
}

/** A made-up result, as input for the code that presents results. */
export function estimate(changes: Partial<Estimate> = {}): Estimate {
  return {
    format: 1,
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
    guidance: {
      parameters: [
        { name: 'r1', share: 0.62, shift: 3.4, range: null },
        { name: 'r2', share: 0.38, shift: -2.7, range: null },
      ],
    },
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
