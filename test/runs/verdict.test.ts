// --until verdict, and the worst value within tolerances.
import { expect, it } from 'vitest';
import { describeWith, ngspice } from '../support/components';
import { estimate, newFolder, sigmalens, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';

const divider = (lines: string) => writeNetlist(`v1 in 0 1\nr1 in out 1k\nr2 out 0 1k\n.op\n${lines}`);
const NORMAL = '*@vary r* normal sigma=1%';

describeWith([ngspice], '--until verdict', () => {
  it.each([
    ['0.52 max=1e-6', 'pass', 0],
    ['0.9 max=1e-6', 'pass', 0],
    ['0.513 max=1e-6', 'fail', 1],
  ])('ends v(out) > %s with %s, sooner than the error would', async (limit, verdict, exitCode) => {
    const file = divider(`${NORMAL}\n*@fail v(out) > ${limit}`);
    const [quick, full] = [await estimate(file, '--until', 'verdict'), await estimate(file)];
    expect(quick).toMatchObject({
      exitCode,
      requirement: { verdict },
      warnings: [],
      audit: { agrees: true },
    });
    expect(full.requirement.verdict).toBe(verdict);
    expect(quick.simulations).toBeLessThan(Math.min(250, full.simulations));
  });

  it('can be set in the netlist, and is kept by --resume', async () => {
    const [file, out] = [
      divider(`${NORMAL}\n*@fail v(out) > 0.9 max=1e-6\n*@estimate until=verdict`),
      newFolder(),
    ];
    const first = await estimate(file, '--out', out);
    expect(first.simulations).toBeLessThan(250);
    expect(await estimate(file, '--out', out, '--resume')).toEqual(first);
    expect((await estimate(file, '--out', out, '--resume', '--until', 'error')).error.message).toMatch(
      /--until verdict/,
    );
  });

  it('needs a max=', async () => {
    const { exitCode, error } = await estimate(
      divider(`${NORMAL}\n*@fail v(out) > 0.52`),
      '--until',
      'verdict',
    );
    expect([exitCode, error.message]).toEqual([2, expect.stringContaining('max=1e-6')]);
  });
});

describeWith([ngspice], 'the worst value within tolerances', () => {
  const BOUNDED = '*@vary r1 uniform tol=1%\n*@vary r2 normal tol=3% clip=2%\n*@vary v1 uniform tol=0.1%';

  it('is that of the worst extremes, on each side', async () => {
    const [file, out] = [
      divider(`${BOUNDED}\n*@fail ratio: v(out) outside 0.4925 0.51 max=1e-3`),
      newFolder(),
    ];
    const { guidance } = await estimate(file, '--until', 'verdict', '--out', out);
    const [low, high] = guidance.worstCases;
    expectClose(low.value, (0.999 * 0.98) / (0.98 + 1.01));
    expectClose(high.value, (1.001 * 1.02) / (1.02 + 0.99));
    expect([low.fails, high.fails]).toEqual([true, false]);
    const replayed = await sigmalens(['replay', out, '--sample', low.sample, '--json']);
    expect(JSON.parse(replayed.stdout).fails).toBe(true);
    expect((await sigmalens(['estimate', file, '--out', out, '--resume'])).stdout).toMatch(
      /ratio at its lowest +491\.97m +FAILS/,
    );
  });

  it('is not given where a variable has no bound', async () => {
    const { guidance } = await estimate(
      divider('*@vary r1 uniform tol=1%\n*@vary r2 normal sigma=1%\n*@fail v(out) > 0.512'),
    );
    expect(guidance.worstCases).toBeUndefined();
  });
});
