import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { EXAMPLE_CIRCUITS, HARD_CIRCUITS, REFERENCE_CIRCUITS } from '../problems/circuits';
import { describeOnce, describeWith, ngspice, root, sharedCases } from '../support/components';
import { describeEmbedded, estimate } from '../support/netlists';
import { expectAgreement } from '../support/statistics';

async function check(name: string, ...args) {
  const { file, variables, probability, error } = [
    ...REFERENCE_CIRCUITS,
    ...HARD_CIRCUITS,
    ...EXAMPLE_CIRCUITS,
  ].find(({ file }) => file.endsWith(`/${name}.cir`));
  const result = await estimate(resolve(root, file), ...args);
  expect(result).toMatchObject({ variables, exitCode: probability > result.requirement?.max ? 1 : 0 });
  expectAgreement(result, probability, error);
  return result;
}

async function checkAuto(name: string, most: number, ...args) {
  const result = await check(name, ...args);
  expect(result.status).toBe('converged');
  expect(result.simulations).toBeLessThanOrEqual(most);
  return result;
}

describeOnce([sharedCases, ngspice], 'the reference cases, by a second method', () => {
  it.each(['divider', 'sram_read'])('subset on %s', (name) =>
    check(name, '--method', 'subset', '--max-sims', 6000),
  );
});

describeWith([sharedCases, ngspice], 'the reference cases, native', () => {
  it('auto on sram_read', () => checkAuto('sram_read', 1000));
  it('auto on sram_column', async () => {
    const { guidance, probability } = await checkAuto('sram_column', 2000);
    expect(guidance.parameters[0].name).toBe('xc0.mpg1.delvto');
    expect(guidance.ranges.failed / guidance.ranges.checked).toBeLessThan(0.02);
    expect(guidance.ranges.interval[1]).toBeLessThan(probability / 10);
  });
});

describeEmbedded([sharedCases], 'the reference cases', () => {
  it.each(['divider', 'sram_read'])('auto on %s', (name) => checkAuto(name, 1000, '--simulator', 'embedded'));
});

// Reading their parts is tested on both versions elsewhere.
describeOnce([ngspice], 'the hard circuits', () => {
  it.each(['channel_spread', 'ladder_inl20', 'leakage', 'redundant', 'staircase'])('auto on %s', (name) =>
    checkAuto(name, 2500, '--no-guidance'),
  );
  it.each([
    ['trimmed', 3000],
    ['distortion', 1500],
  ])('auto on %s', (name, most) => checkAuto(name, most, '--no-guidance'));

  it('auto on start_up, whose variables are not idle though they do nothing at nominal', async () => {
    const { warnings } = await checkAuto('start_up', 4000, '--no-guidance');
    expect(warnings).toEqual([]);
  });

  it.each([
    ['slow_decision', 3000],
    ['corrected_word', 4000],
  ])('auto on %s, with no factor on area, which planes would get wrong', async (name, most) => {
    const { remedies } = (await checkAuto(name, most)).guidance;
    expect(remedies.length).toBeGreaterThan(0);
    for (const { needed } of remedies) expect(needed.refused).toMatch(/does not scale/);
  });
});

describeWith([ngspice], 'the examples', () => {
  it('auto on the delay chain', () => checkAuto('delay-chain', 1500));
  it('auto on the charge pump, whose pulses newer versions would repeat', () =>
    checkAuto('charge-pump', 3000));
});
