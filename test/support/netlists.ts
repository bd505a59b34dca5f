import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { afterAll } from 'vitest';
import { NOMINAL } from '../../server/netlist/value';
import { prepare } from '../../server/runs/prepare';
import { addWireCapacitors } from '../../server/runs/wires';
import { openSimulator } from '../../server/simulator/simulator';
import { loadStudy } from '../../server/study/load';
import { deviationsFor } from '../../server/study/sample';
import { describeWith, ngspice, root } from './components';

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

export const studyOf = (body: string, beside = {}) => loadStudy(writeNetlist(body, beside));

/** Simulates the nominal point, checked against ngspice's reading of the file, and then the given points. */
export async function simulate(file: string, points: ArrayLike<number>[] = [], options = {}) {
  const plan = prepare({ file, options });
  await addWireCapacitors(plan, {});
  const simulator = await openSimulator(plan.design, plan.specs, plan.options, { notify() {} });
  try {
    const deviationsAt = deviationsFor(plan.study);
    const samples = points.map((point) => (point.length ? deviationsAt(Float64Array.from(point)) : NOMINAL));
    const values: number[][] = [];
    await simulator.simulate(samples, (finished) =>
      finished.forEach(([index, sample]) => (values[index] = sample)),
    );
    return { nominal: simulator.nominal, values, alters: simulator.alters };
  } finally {
    await simulator.close();
  }
}

/** Runs a suite on native ngspice and again on the embedded one. */
export function describeOnBothEngines(title: string, body: (options: { simulator: string }) => void) {
  describeWith([ngspice], `${title}, native`, () => body({ simulator: 'native' }));
  describeWith([], `${title}, embedded`, () => body({ simulator: 'embedded' }));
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
