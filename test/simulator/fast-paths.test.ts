// However a sample is simulated, it must measure what a new ngspice process does.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { prepare } from '../../server/runs/prepare';
import { chooseEngine } from '../../server/simulator/engines/engine';
import { Pool } from '../../server/simulator/engines/pool';
import { openSimulator } from '../../server/simulator/simulator';
import { texts } from '../../server/simulator/workloads';
import { Random } from '../../server/stats/random';
import { deviationsFor } from '../../server/study/sample';
import { describeWith, ngspice, root, shared, sharedCases } from '../support/components';
import { newFolder, simulate, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';

async function expectAsNewProcess(file: string, alters: boolean, sigma = 3) {
  const { design, specs, options, study } = prepare({ file, options: { jobs: 1 } });
  const simulator = await openSimulator(design, specs, options, { notify() {} });
  const samples = new Random(1).points(16, study.variables.length, sigma).map(deviationsFor(study));
  const values = [];
  await simulator.simulate(samples, (finished) =>
    finished.forEach(([index, sample]) => (values[index] = sample)),
  );
  const judged = await simulator.judge(samples);
  await simulator.close();

  const anew = await openSimulator(
    design,
    specs,
    options,
    { notify() {} },
    { ...simulator.checked, isFresh: true, alters: false },
  );
  await anew.simulate(samples, (finished) =>
    finished.forEach(([index, sample]) => expect(sample).toEqual(values[index])),
  );
  await anew.close();
  expect(simulator.checked).toMatchObject({ alters, isFresh: false, notices: [] });
  // The netlist as written has its arithmetic done by ngspice, and its nodes in another order.
  values.flat().forEach((value, i) => {
    const theirs = judged.flatMap((judgement) => judgement.values)[i];
    if (Number.isNaN(value)) expect(theirs).toBeNaN();
    else expectClose(value, theirs, 1e-5);
  });
  return values.flat();
}

describeWith([ngspice], 'a fast path', () => {
  it.each([
    ['sram-noise-margin', true],
    ['opamp', true],
    ['delay-chain', false],
  ])('measures as a new process does on %s', (name, alters) =>
    expectAsNewProcess(join(root, `examples/${name}.cir`), alters),
  );

  it('alters passives, sources and gains', () =>
    expectAsNewProcess(
      writeNetlist(`v1 a 0 dc -1 ac 1\nr1 a b 1k tc1=0.01\nc1 b 0 1n\nl1 b c 1m\nr2 c 0 1k\ne1 d 0 c 0 2\n.temp 60\n.op\n.ac dec 5 1k 1meg
        .meas ac gain find vm(d) at=100k\n*@vary v1 r1 c1 l1 e1 normal sigma=3%\n*@fail gain > 9\n*@fail v(d) > 9`),
      true,
    ));

  it('alters a model, and recovers from samples that ngspice gives up on', async () => {
    const file = writeNetlist(
      `.model n nmos level=54 toxe=2n\nv1 a 0 1\nm1 a a 0 0 n w=1u l=1u\n.op\n*@vary model:n.toxe normal sigma=50%\n*@fail i(v1) > 9`,
    );
    const values = await expectAsNewProcess(file, true);
    expect([values.some(Number.isNaN), values.every(Number.isNaN)]).toEqual([true, false]);
  });

  it('loads where alter would not reach', () =>
    expectAsNewProcess(
      writeNetlist(
        'v1 a 0 pwl(0 0 1n {agauss(1,0.01,1)})\n.tran 0.1n 1n\n.meas tran top max v(a)\n*@fail top > 9',
      ),
      false,
    ));

  it('replaces a worker that has had its share of work', async () => {
    const { options } = prepare({ file: join(root, 'examples/opamp.cir'), options: {} });
    const engine = await chooseEngine({ folder: root, startup: [], allowShell: false }, options, () => {});
    const start = vi.fn(engine.start);
    const pool = new Pool({ ...engine, start, workerLifetime: 12_000 }, 1);
    for (let i = 0; i < 9; i++)
      expect(
        (await pool.runEach([`*ng_script\n.control\necho answer ${i}\n.endc\n`], texts(false, 600)))[0],
      ).toContain(`answer ${i}`);
    await pool.close();
    expect(start).toHaveBeenCalledTimes(3);
  });
});

describeWith([ngspice, sharedCases], 'a fast path on real models', () => {
  it.each([
    ['sram_read', true],
    ['sram_column', true],
    ['sky130_mirror', true],
    ['gf180_mirror', true],
  ])('measures as a new process does on %s', (name, alters) =>
    expectAsNewProcess(join(shared, `cases/${name}.cir`), alters),
  );

  it("keeps ngspice's reading of a PDK, but not past a change", async () => {
    const cache = newFolder();
    vi.stubEnv('XDG_CACHE_HOME', cache);
    const body = `.lib ${shared}/models/sky130A/core.lib.spice tt_mm\n.inc level.inc\nv1 a 0 {p}\nx1 a a 0 0 sky130_fd_pr__nfet_01v8 w=1 l=1\nx2 a a 0 0 sky130_fd_pr__nfet_01v8 w=1 l=1\n.op\n*@fail i(v1) > 1`;
    const file = writeNetlist(body, { 'level.inc': '.param p=1' });
    expect((await simulate(file)).nominal).toEqual((await simulate(file)).nominal);
    expect(readdirSync(join(cache, 'sigmalens/nominal'))).toHaveLength(1);
    // Our reading of this line is the same as before, and ngspice's is not.
    writeFileSync(join(file, '../level.inc'), '.param p = 0.5 + 0.5 q = 1');
    expect(await simulate(file)).toMatchObject({ form: 'written', notices: [{ code: 'as-written' }] });
  });
});
