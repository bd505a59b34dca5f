import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, it } from 'vitest';
import which from 'which';

export const root = resolve(import.meta.dirname, '../..');
export const shared = resolve(root, '../shared');

/** Something outside the project that a test needs. */
export interface Component {
  name: string;
  present: boolean;
}

export const program = (name: string): Component => ({
  name,
  present: which.sync(name, { nothrow: true }) !== null,
});

const newer = process.env.NEWER_NGSPICE;
/** The tests of the simulator run a second time, with a newer ngspice first on PATH. */
const isSecondRound = newer !== undefined;
export const ngspice: Component = newer
  ? { name: 'a newer ngspice (scripts/install-newer-ngspice.sh)', present: existsSync(newer) }
  : program('ngspice');
export const sharedCases: Component = { name: '../shared', present: existsSync(resolve(shared, 'cases')) };

/** A suite that is skipped, with the reason, when a component is missing; in CI it fails instead. */
export function describeWith(components: Component[], title: string, body: () => void) {
  const missing = components.filter(({ present }) => !present).map(({ name }) => name);
  if (missing.length === 0) return describe(title, body);
  const reason = `needs ${missing.join(' and ')}`;
  return it(title, (context) => {
    if (process.env.CI === 'true') throw new Error(`${title} ${reason}`);
    console.warn(`Skipped: ${title} ${reason}`);
    context.skip(reason);
  });
}

/** For a dear suite of what SigmaLens does whichever ngspice it has, which the second round leaves out. */
export const describeOnce: typeof describeWith = (...suite) =>
  isSecondRound ? undefined : describeWith(...suite);
