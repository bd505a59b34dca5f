import { cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { expect } from 'vitest';
import { ngspice } from '../support/components';
import { estimate, newFolder, sigmalens } from '../support/netlists';
import { expectAgreement, expectClose } from '../support/statistics';

export const nativeVersion = ngspice.present
  ? Number(/ngspice-(\d+)/.exec(execaSync('ngspice', ['-v']).stdout)[1])
  : 0;

/** A copy of one of the netlists here, with all that stands beside it. */
export function copyOf(name: string) {
  const folder = newFolder();
  cpSync(dirname(join(import.meta.dirname, name)), folder, { recursive: true });
  return join(folder, name.split('/').at(-1));
}

export const jsonOf = async (args, options = {}) =>
  JSON.parse((await sigmalens([...args, '--json'], options)).stdout);

/** The first spec has this value at nominal, and as the mean of samples that plain ngspice agrees with. */
export async function expectValue(file: string, value: number, args = [], options = {}) {
  const nominal = await jsonOf(['nominal', file, ...args], options);
  expect(nominal.error).toBeUndefined();
  expectClose(nominal.specs[0].value, value, 1e-3);
  const bulk = await jsonOf(
    ['distribution', file, '--samples', 60, '--jobs', 1, '--out', newFolder(), ...args],
    options,
  );
  expect(bulk).toMatchObject({ unmeasured: 0, audit: { agrees: true } });
  expectClose(bulk.mean, value, 5e-3);
  return bulk;
}

export async function expectRate(file: string, rate: number, args = []) {
  const result = await estimate(file, '--no-guidance', ...args);
  expect(result).toMatchObject({ status: 'converged', audit: { agrees: true } });
  expectAgreement(result, rate, 0.01);
  return result;
}

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
