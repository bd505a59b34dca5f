import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { afterAll } from 'vitest';
import { NOMINAL } from '../../server/netlist/values/value';
import { prepareFor } from '../../server/runs/prepare';
import { addWireCapacitors } from '../../server/runs/wire-capacitors';
import { openSimulator } from '../../server/simulator/simulator';
import { loadStudy } from '../../server/study/load';
import { deviationsFor } from '../../server/study/sample';
import { describeOnce, describeWith, ngspice, root, type Component } from './components';

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'sigmalens-test-')));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(scratch, 'case-'));

/** Writes a netlist, and any files beside it, into a new folder. Its title is line 1. */
export function writeNetlist(body: string, beside: Record<string, string | Buffer> = {}) {
  const folder = newFolder();
  const files = { 'test.cir': `Test\n${body.replace(/^\n/, '').replace(/^ +/gm, '')}\n.end\n`, ...beside };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, 'test.cir');
}

/** A shell script of this text, to stand in for a program. */
export function writeProgram(script: string, name = 'ngspice') {
  const file = join(newFolder(), name);
  writeFileSync(file, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return file;
}

export const studyOf = (body: string, beside = {}) => loadStudy(writeNetlist(body, beside));

/** Simulates the nominal point, checked against ngspice's reading of the file, and then the given points. */
export async function simulate(file: string, points: ArrayLike<number>[] = [], options = {}) {
  const plan = await prepareFor({ file, options }, { notify() {} });
  await addWireCapacitors(plan, {});
  const simulator = await openSimulator(plan.design, plan.specs, plan.options, { notify() {} });
  try {
    const deviationsAt = deviationsFor(plan.study);
    const samples = points.map((point) => (point.length ? deviationsAt(Float64Array.from(point)) : NOMINAL));
    const values: number[][] = [];
    await simulator.simulate(samples, (finished) =>
      finished.forEach(([index, sample]) => (values[index] = sample)),
    );
    const { nominal, form, alters, isFresh, notices, shortcuts } = simulator.checked;
    return { nominal, values, form, alters, isFresh, notices, shortcuts };
  } finally {
    await simulator.close();
  }
}

/** Runs a suite on native ngspice and again on the embedded one. */
export function describeOnBothEngines(title: string, body: (options: { simulator: string }) => void) {
  describeWith([ngspice], `${title}, native`, () => body({ simulator: 'native' }));
  describeEmbedded([], title, () => body({ simulator: 'embedded' }));
}

/** The embedded ngspice is the same in both rounds, so it runs in the first alone. */
export function describeEmbedded(components: Component[], title: string, body: () => void) {
  describeOnce(components, `${title}, embedded`, body);
}

export function sigmalens(args: (string | number)[], options = {}) {
  return execa(process.execPath, [join(root, 'dist/cli.js'), ...args.map(String)], {
    reject: false,
    ...options,
  });
}

/** The JSON of `sigmalens estimate`, and its exit status. */
export async function estimate(file: string, ...args: (string | number)[]) {
  const { stdout, exitCode } = await sigmalens(['estimate', file, '--json', '--out', newFolder(), ...args]);
  return { ...JSON.parse(stdout), exitCode };
}
