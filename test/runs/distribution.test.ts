import { expect, it } from 'vitest';
import { summarizeDistribution } from '../../server/cli/distribution-summary';
import { runDistribution } from '../../server/runs/distribution';
import { prepare } from '../../server/runs/prepare';
import { describeWith, ngspice } from '../support/components';
import { newFolder, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';

// v(out) is normal, with mean 3 and sigma 0.5.
const SUM = `
  v1 a 0 1
  v2 out a 2
  r1 out 0 1k
  .op
  *@vary v1 normal sigma=0.3
  *@vary v2 normal sigma=0.4`;

// The ramp ends at 1 V, so it never crosses a level above that.
const ramp = (level: number) => `
  vramp a 0 pwl(0 0 1n 1)
  vlevel b 0 ${level}
  .tran 0.1n 1n
  .meas tran crossing when v(a)=v(b)
  *@vary vlevel normal sigma=0.05
  *@fail crossing > 2n`;

async function distribution(body: string, options = {}, hooks = {}) {
  const file = writeNetlist(body);
  const plan = prepare({ kind: 'distribution', file, options: { jobs: 1, out: newFolder(), ...options } });
  return (await runDistribution(plan, hooks)).result;
}

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

describeWith([ngspice], 'a distribution run', () => {
  it("describes the first spec's metric, with the limits on it", async () => {
    const result = await distribution(`${SUM}\n*@fail window: v(out) outside 1 5\n*@fail other: v(a) < 0`);
    expect(result).toMatchObject({ metric: 'v(out)', simulations: 200, unmeasured: 0, status: 'done' });
    expect(result.limits).toEqual([
      { spec: 'window', side: 'below', limit: 1 },
      { spec: 'window', side: 'above', limit: 5 },
    ]);
    expectClose(result.mean, 3, 1e-4);
    expectClose(result.sigma, 0.5, 0.01);
    expectClose(
      result.quantiles.find(({ probability }) => probability === 0.9)!.value,
      3 + 1.2816 * 0.5,
      0.02,
    );
    expect(summarizeDistribution(result).join('\n')).toMatch(
      /window fails below 1\n[^]*no estimate of the tails/,
    );
  });

  it('keeps to the lower of its two caps', async () => {
    expect((await distribution(SUM, { metric: 'v(a)', samples: 30 })).simulations).toBe(30);
    expect((await distribution(SUM, { metric: 'v(a)', samples: 30, maxSims: 12 })).simulations).toBe(12);
    await expect(distribution(SUM, { metric: 'v(a)', samples: 3 })).rejects.toThrow(/at least 4/);
  });

  it('reports unmeasured samples, and does not take them as 0', async () => {
    // A hundred slices, after five checks and before an audit of two.
    const result = await distribution(ramp(0.95), { samples: 107 });
    expect(result.unmeasured).toBe(16); // The slices beyond one sigma.
    expect(codesOf(result)).toContain('unmeasured');
    expectClose(result.mean, (0.95 - 0.05 * 0.2876) * 1e-9, 0.002); // The mean of a normal cut off there.
  });

  it('keeps what it has when cancelled', async () => {
    const controller = new AbortController();
    const onProgress = ({ simulations }) => simulations > 20 && controller.abort();
    const options = { metric: 'v(out)', samples: 15_000 };
    const result = await distribution(SUM, options, { signal: controller.signal, onProgress });
    expect(result).toMatchObject({ status: 'cancelled', unmeasured: 0 });
    expect(result.simulations).toBeLessThan(options.samples);
    expect(codesOf(result)).toContain('incomplete-design');
    expect(Math.abs(result.mean - 3)).toBeLessThan((3.5 * 0.5) / Math.sqrt(result.simulations - 2));
  });
});
