// Each result is checked against plain ngspice.
import { expect, it } from 'vitest';
import { normalTail } from '../../server/stats/normal';
import { codesOf, expectRate, jsonOf, nativeVersion } from '../faults/fixtures';
import { describeOnce, describeWith, ngspice, program } from '../support/components';
import { estimate, newFolder, sigmalens, simulate, writeNetlist, writeProgram } from '../support/netlists';
import { expectClose } from '../support/statistics';

const SOURCE = 'v1 a 0 {agauss(0,1,1)}\nr1 a 0 1';

describeWith([ngspice], 'the audit', () => {
  it('records the failures and near passes that it checked, within the budget', async () => {
    const { audit, simulations } = await expectRate(
      writeNetlist(`${SOURCE}\n.op\n*@fail v(a) outside -4 4`),
      2 * normalTail(4),
      ['--max-sims', 600],
    );
    const values = (role: string) =>
      audit.samples.filter((sample) => sample.role === role).map(({ values }) => values[0].ngspice);
    expect(new Set(values('failure').map(Math.sign))).toEqual(new Set([-1, 1]));
    expect(values('near-pass').length).toBeGreaterThan(1);
    expect(values('near-pass').filter((value) => Math.abs(value) < 3.8 || Math.abs(value) > 4)).toEqual([]);
    expect(audit.samples[0].values[0].tolerance).toBeLessThan(0.03);
    expect(simulations).toBeLessThanOrEqual(600);
  });

  it("runs the user's own commands, and `nominal` shows what they give", async () => {
    // With several to a line, ngspice ends each value at its first space, and our flat circuit does not.
    const file = writeNetlist(
      '.param p = 0.5 + 2 q = 3\n.subckt s a\nv1 a 0 {p+agauss(0,1,1)}\n.ends\nx1 a s\n.op\n*@fail v(a) > 9',
    );
    const { specs, warnings } = await jsonOf(['nominal', file]);
    expect([specs[0].value, warnings]).toMatchObject([0.5, [{ code: 'as-written' }]]);
  });
});

describeOnce([ngspice, program('sh')], 'an audit that disagrees', () => {
  // This ngspice misreads our flat circuit, by a sigma and only far from nominal.
  const misreading = () =>
    writeProgram(`[ "$1" = -v ] && exec ngspice -v
      if grep -q '^SigmaLens sample' "$2"; then sed -i -E 's/^v.x1.v1 a 0 3([0-9]{9,}e)/v.x1.v1 a 0 4\\1/' "$2"; fi
      exec ngspice "$@" </dev/null`);
  const TAIL = `.subckt s a\n${SOURCE}\n.ends\nx1 a s\n.op\n*@fail v(a) > 3.5 max=0.01`;

  it('starts again from the netlist as written where the tail differs, and resumes to the same', async () => {
    const [file, out] = [writeNetlist(TAIL), newFolder()];
    const args = ['--ngspice', misreading(), '--rel-error', 0.2, '--out', out];
    const result = await expectRate(file, normalTail(3.5), args);
    expect([codesOf(result), result.audit.form]).toEqual([['process-per-sample', 'as-written'], 'written']);
    expect(await estimate(file, '--resume', '--no-guidance', ...args)).toEqual(result);
    const { values } = await jsonOf(['replay', out]);
    expectClose(values.spec1, 3.5, 0.01);
  });

  it('gives no verdict, and names a line, where no budget is left for that', async () => {
    const result = await estimate(
      writeNetlist(TAIL),
      '--ngspice',
      misreading(),
      '--max-sims',
      260,
      '--rel-error',
      0.3,
    );
    expect(result).toMatchObject({
      status: 'budget',
      exitCode: 1,
      requirement: { verdict: 'undecided' },
      audit: { agrees: false },
    });
    expect(result.warnings[0]).toMatchObject({
      code: 'audit-mismatch',
      place: { line: 3 },
      message: expect.stringContaining('Suspect test.cir:3'),
    });
  });
});

describeWith([ngspice], 'digits', () => {
  const fine = (commands: string, spec: string, max = 0.1) =>
    writeNetlist(
      `v1 a 0 1\nr1 a 0 1\n*@vary v1 normal sigma=5u\n.control\ntran 1n 2n\nmeas tran top find v(a) at=1n\n${commands}\n.endc\n*@fail ${spec} max=${max}`,
    );

  it.each([
    [1e-4, 'undecided'],
    [0.1, 'pass'],
  ])(
    'that a difference has lost keep a run from converging, and at max=%d leave it %s',
    async (max, verdict) => {
      const result = await estimate(
        fine('let excess = (top - 1)*1e6', 'excess > 20', max),
        '--max-sims',
        1500,
      );
      expect(result).toMatchObject({ status: 'budget', requirement: { verdict } });
      expect(result.warnings[0]).toMatchObject({
        code: 'coarse-simulation',
        message: expect.stringContaining('last stands for 1,'),
      });
    },
  );

  it('of the command "meas" are all read where this version prints them', async () => {
    const result = await estimate(fine('', 'top > 1.00002'), '--max-sims', 1500);
    expect(codesOf(result).includes('coarse-simulation')).toBe(nativeVersion < 46);
    expect(result.status).toBe(nativeVersion < 46 ? 'budget' : 'converged');
  });

  it('do not make a measurement in steps suspect', async () => {
    const file = writeNetlist(
      `${SOURCE}\n.control\ntran 1n 2n\nmeas tran top find v(a) at=1n\nlet code = floor(top)\n.endc\n*@fail code > 0.5`,
    );
    await expectRate(file, normalTail(1), ['--method', 'mc']);
  });
});

describeWith([ngspice], 'a sample that does not converge', () => {
  // With every aid off, Newton's method runs out of iterations as it climbs the diode's exponential.
  const STIFF = `.param level=0.5\nv1 a 0 {level}\nr1 a b 1\nb1 b 0 i=1e-14*(exp(v(b)/0.025)-1)\n*@vary param:level normal sigma=1
    .control\noptran 1 0 0 0 0 0\nop\n.endc\n*@fail v(b) > 9`;

  it("is tried again with ngspice's aids", async () => {
    const file = writeNetlist(STIFF.replace('level=0.5', 'level=5'));
    expect(await sigmalens(['nominal', file])).toMatchObject({ exitCode: 2 });
    const { values } = await simulate(writeNetlist(STIFF), [[4.5]]);
    expectClose(values[0][0], 0.025 * Math.log((5 - 0.8416) / 1e-14), 1e-3);
  });
});

describeWith([ngspice], 'a spec that is wrong at nominal', () => {
  it("stops the run where it is unmeasured, with ngspice's complaint at its line", async () => {
    const file = writeNetlist(`v1 in 0 pulse(0 1 0 1p 1p 1 2)\nr1 in out 1k\nc1 out 0 1p\n.tran 5p 0.5n
      .meas tran other when v(out)=2\n.meas tran td when v(out)=0.5 rise=1\n*@vary r1 normal sigma=5%\n*@fail slow: td > 0.85n`);
    expect(await estimate(file)).toMatchObject({
      exitCode: 2,
      diagnostics: [
        { line: 7, message: expect.stringMatching(/ngspice says: Error: measure td .*out of interval/) },
      ],
    });
  });

  const TWO = 'v1 a 0 {agauss(0,1,1)}\nv2 idle 0 {agauss(0,1,1)}\nv3 spare 0 {agauss(0,1,1)}\n.op';
  it.each([
    ['v(a) > -9', []],
    ['v(a) > -0.5', ['v1']],
  ])('blames only what the samples support where %s', async (spec, blamed) => {
    const { guidance } = await estimate(writeNetlist(`${TWO}\n*@fail ${spec}`));
    expect(guidance.parameters.filter(({ share }) => share > 0).map(({ name }) => name)).toEqual(blamed);
  });
});
