// Netlists that once passed and do not work, or were refused and do. The values are plain ngspice's or a closed form's.
import { expect, it } from 'vitest';
import { loadStudy } from '../../server/study/load';
import { describeWith, ngspice } from '../support/components';
import { describeEmbedded, estimate, writeNetlist } from '../support/netlists';
import { doubtsOf, judgeFile } from '../support/runs';
import { expectClose } from '../support/statistics';
import { codesOf, copyOf, expectRate, expectValue, jsonOf, nativeVersion } from './fixtures';

const open = (name: string) => copyOf(`open/${name}.cir`);

describeWith([ngspice], 'a netlist that once got a false Pass', () => {
  it.each([
    ['wildcard-rkm/wildcard-rkm', 3.19e-5],
    ['wildcard-geometry', 3.2e-5],
    // The versions scale this diode differently. On 46, 2,794 of 20,000 plain runs fail.
    ['alter-shrinks-diode', nativeVersion < 46 ? 1.5e-3 : 0.14],
    ['early-stop-bare-last', 6.4e-3],
    ['drift-ppm', 0.0836],
  ])('%s fails at a rate of %d', async (name, rate) => {
    // With no notice, the fast way was right by itself and not only once it was challenged.
    const result = await expectRate(open(name), rate);
    expect(result.requirement.verdict).toBe('fail');
    expect(result.warnings.filter(({ message }) => message.includes('Far from nominal'))).toEqual([]);
  });

  it.each([
    ['unsettled-op', /singular matrix: check node loose/],
    ['corner-undone', /"alter" at corner-undone.cir:10/, ['--corner', 'high']],
    ['shared-process', /process\.inc:2/],
    ['dead-board/dead-board', /amp\.lib:4/],
    ['first-pass-nominal', /"if" at first-pass-nominal.cir:11/],
    ['source-level', /vin .* has a waveform/],
    ['limit-mhz', /[Mm]illi|Meg/],
  ])('%s has no verdict, and says why', async (name, cause, options = []) => {
    const result = await estimate(open(name), '--no-guidance', '--until', 'verdict', ...options);
    expect(result).toMatchObject({ exitCode: 1, requirement: { verdict: 'undecided', isWithheld: true } });
    expect(result.status).not.toBe('converged');
    expect(doubtsOf(result)[0].message).toMatch(cause);
  });

  it('tol-plus-minus is refused at its line', () => {
    expect(loadStudy(open('tol-plus-minus')).diagnostics).toMatchObject([{ severity: 'error', line: 7 }]);
  });
});

describeWith([ngspice], 'a netlist that once was refused', () => {
  it.each([
    ['named-rkm/named-rkm', 3.17e-5],
    ['model-alias', 3.17e-5],
    ['equation-destroyed', 3.19e-5],
  ])('%s fails at a rate of %d', (name, rate) => expectRate(open(name), rate));

  it('param-among-commands gives its value', () => expectValue(open('param-among-commands'), 2));

  it('last-bit gives a rate', async () => {
    expect((await judgeFile(open('last-bit'), { until: 'error', maxSims: 300 })).simulations).toBeGreaterThan(
      100,
    );
  });

  it("db-of-zero is refused in ngspice's words", async () => {
    expect((await estimate(open('db-of-zero'))).error.message).toMatch(/out of range for db/);
  });

  it.each([
    ['verdict-withheld', []],
    ['out-of-reach', ['--max-sims', 3000]],
  ])('%s passes', async (name, options) => {
    const result = await estimate(open(name), '--no-guidance', ...options);
    expect(result).toMatchObject({ exitCode: 0, requirement: { verdict: 'pass' } });
  });
});

describeEmbedded([], 'a netlist that once hung', () => {
  it('gives its value', async () => {
    const { specs } = await jsonOf(['nominal', open('embedded-hangs-on-ascii'), '--simulator', 'embedded']);
    expectClose(specs[0].value, 1.74369e-9, 1e-3);
  });
});

const DIVIDER = 'v1 in 0 1\nr1 in out 1k\nr2 out 0 1k\n.op\n*@vary r1 normal sigma=1%';
const SOUND = `${DIVIDER}\n*@fail high: v(out) > 0.6 max=1e-3`;

describeWith([ngspice], 'a verdict', () => {
  it.each(['Checking samples against plain ngspice', 'Checking the step', 'Working out guidance'])(
    'is not given to a run that is cancelled at "%s"',
    async (last) => {
      const stop = new AbortController();
      const hooks = {
        signal: stop.signal,
        onProgress: ({ phase }) => phase.startsWith(last) && stop.abort(),
      };
      const result = await judgeFile(writeNetlist(SOUND), { guidance: true }, hooks);
      expect(result.interval[1]).toBeLessThan(1e-3);
      expect(result).toMatchObject({ status: 'cancelled', requirement: { verdict: 'undecided' } });
    },
  );

  it('is no Pass where the budget leaves nothing to challenge it', async () => {
    const result = await judgeFile(writeNetlist(SOUND.replace('1e-3', '0.5')), { method: 'mc', maxSims: 20 });
    expect(result.interval[1]).toBeLessThan(0.5);
    expect([result.requirement.verdict, codesOf(result)]).toEqual(['undecided', ['not-audited']]);
    expect(result.simulations).toBeLessThanOrEqual(20);
  });

  it('names a spec that nothing moves, and no other', async () => {
    const result = await judgeFile(writeNetlist(`${SOUND}\n*@fail supply: v(in) > 2 max=1e-3`));
    expect(result.requirement).toEqual({ max: 1e-3, verdict: 'pass', unmoved: ['supply'] });
    expect(result.warnings).toMatchObject([{ code: 'unmoved-spec', place: { line: 8 } }]);
  });

  it('does not name a spec that moves only far out', async () => {
    const clamp = `${DIVIDER}\nb1 y 0 v=max(v(out),0.508)\n*@fail v(y) > 0.6 max=1e-3`;
    expect((await judgeFile(writeNetlist(clamp))).requirement).toEqual({ max: 1e-3, verdict: 'pass' });
  });
});

describeWith([ngspice], 'an operating point from the transient fallback', () => {
  const LOOSE = `v1 in 0 5\nr1 in out 100k\nr2 out 0 100k\nc1 out 0 10u\nc2 in loose 1n\nc3 loose 0 1n\n.op
    *@vary r1 normal sigma=1%\n*@fail high: v(out) > 2.5 max=1e-3`;

  it('withholds the verdict, and its remedy gives the true one', async () => {
    const [doubt] = doubtsOf(await judgeFile(writeNetlist(LOOSE)));
    expect(doubt).toMatchObject({ code: 'unsettled-operating-point', place: { line: 6 } });
    const cured = await judgeFile(writeNetlist(`${LOOSE}\n${/"(\.option [^"]+)"/.exec(doubt.message)[1]}`));
    expect([doubtsOf(cured), cured.requirement.verdict]).toEqual([[], 'fail']);
    expectClose(cured.measurements[0].value, 2.5, 1e-6);
  });

  it.each([
    [2.6, 'undecided'],
    [4.2, 'pass'],
  ])(
    'that comes only beyond %d sigma of one variable among several leaves the verdict %s',
    async (sigmas, verdict) => {
      // Up to there, a conductance holds the loose node.
      const held = `vk k 0 {agauss(0,1,1)}\n.param k={agauss(0,1,1)} kk={k}\ng1 loose 0 loose 0 {kk > ${sigmas} ? 0 : 1u}`;
      const body = `${LOOSE.replace('> 2.5', '> 2.7')}\n*@vary r2 c1 normal sigma=1%\n${held}`;
      const result = await judgeFile(writeNetlist(body));
      expect(result.requirement.verdict).toBe(verdict);
      expect(codesOf(result).includes('unsettled-operating-point')).toBe(verdict !== 'pass');
    },
  );

  it('is named by `nominal` too', async () => {
    expect(codesOf(await jsonOf(['nominal', writeNetlist(LOOSE)]))).toContain('unsettled-operating-point');
  });
});
