import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { NOMINAL } from '../../server/netlist/values/value';
import { loadStudy } from '../../server/study/load';
import { marginsOf } from '../../server/study/sample';
import { EXAMPLE_CIRCUITS } from '../problems/circuits';
import { describeWith, ngspice, root } from '../support/components';
import { simulate } from '../support/netlists';

it('every example has a reference rate, but the one to size', () => {
  const netlists = readdirSync(join(root, 'examples')).filter((name) => name.endsWith('.cir'));
  expect([...EXAMPLE_CIRCUITS.map(({ file }) => file), 'examples/sram-sizing.cir'].sort()).toEqual(
    netlists.map((name) => `examples/${name}`).sort(),
  );
});

it.each(EXAMPLE_CIRCUITS)('$file has $variables variables and no diagnostics', ({ file, variables }) => {
  const study = loadStudy(join(root, file));
  expect(study.diagnostics).toEqual([]);
  expect(study.variables).toHaveLength(variables);
});

describeWith([ngspice], 'at nominal', () => {
  it.each(EXAMPLE_CIRCUITS)('$file passes its spec', async ({ file }) => {
    const { specs } = loadStudy(join(root, file));
    const { nominal } = await simulate(join(root, file), [], { jobs: 1 });
    expect(specs).toHaveLength(1);
    expect(Math.min(...marginsOf(specs, nominal, NOMINAL))).toBeGreaterThan(0);
  });
});
