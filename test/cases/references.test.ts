import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith, ngspice, shared, sharedCases } from '../support/components';
import { estimate } from '../support/netlists';
import { expectAgreement } from '../support/statistics';

const CASES = {
  divider: { variables: 2, probability: 1.5433e-6, error: 0 },
  sram_read: { variables: 6, probability: 1.96e-7, error: 0.017 },
  sram_column: { variables: 384, probability: 4.7e-8, error: 0.035 },
};

async function check(name: string, ...args) {
  const result = await estimate(join(shared, 'cases', `${name}.cir`), ...args);
  expect(result).toMatchObject({ variables: CASES[name].variables, unmeasured: 0, exitCode: 0 });
  expectAgreement(result, CASES[name].probability, CASES[name].error);
  return result;
}

describeWith([sharedCases, ngspice], 'subset on the reference cases, native', () => {
  it.each(['divider', 'sram_read'])('%s', (name) => check(name, '--method', 'subset', '--max-sims', 8000));
});

describeWith([sharedCases], 'subset on the reference cases, embedded', () => {
  it('divider', () => check('divider', '--method', 'subset', '--max-sims', 4000, '--simulator', 'embedded'));
});
