import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith, ngspice } from '../support/components';
import { newFolder } from '../support/netlists';
import { NETLIST } from './generator';
import { hunt, isFinding, isSound } from './hunt';

const SEEDS = Array.from({ length: 54 }, (_, i) => i + 1);

describeWith([ngspice], 'the hunt for false Passes', () => {
  const check = async (seed: number) => {
    const folder = newFolder();
    const trial = await hunt(seed, folder);
    const story = [trial.outcome, trial.detail, readFileSync(join(folder, NETLIST), 'utf8')].join('\n');
    expect(isFinding(trial), story).toBe(false);
  };

  it.each(SEEDS.filter((seed) => !isSound(seed)))('does not pass the failure planted in netlist %d', check);
  it.each(SEEDS.filter(isSound))('passes the sound netlist %d', check);
});
