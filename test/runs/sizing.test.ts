import { appendFileSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../../server/runs/run';
import { normalTail, sigmaOf } from '../../server/stats/normal';
import { describeWith, ngspice, root } from '../support/components';
import { describeEmbedded, estimate, newFolder, sigmalens, writeNetlist } from '../support/netlists';

const caseFile = (name: string) => join(root, 'test/cases/sizing', `${name}.cir`);

async function size(file: string, ...args: (string | number)[]) {
  const folder = newFolder();
  const { stdout, exitCode } = await sigmalens(['size', file, '--json', '--out', folder, ...args]);
  const result = JSON.parse(stdout);
  const sizes = Object.fromEntries((result.parameters ?? []).map(({ name, to }) => [name, to]));
  return { ...result, exitCode, folder, sizes };
}

/** An offset that falls with the root of `a`, against a limit of 1. */
const offset = (...lines: string[]) =>
  writeNetlist(`.param a=1 bound=1\nv1 n 0 0\n.op\n*@vary v1 normal sigma={1/sqrt(a)}
    *@fail high: v(n) > {bound} max=1e-6\n${lines.join('\n')}`);
const AREA = ['*@tune param:a 1 200', '*@minimize a'];

describeWith([ngspice], 'size', () => {
  it('shares out an area budget, and what it proves is what --set then gives', async () => {
    const file = caseFile('area_budget');
    const { status, exitCode, objective, sizes, simulations, rows } = await size(file);
    expect([status, exitCode, objective.from]).toEqual(['met', 0, 24]);
    expect(objective.to / 95.71).toBeLessThan(1.05);
    expect(simulations).toBeLessThan(2500);
    const sigma = Math.hypot(
      ...[4, 2.5, 1.5, 1, 0.6, 0.4].map((weight, i) => weight / Math.sqrt(sizes[`a${i}`])),
    );
    expect(2 * normalTail(5 / sigma)).toBeLessThan(1e-6);

    const set = Object.entries(sizes).flatMap(([name, value]) => ['--set', `${name}=${value}`]);
    const again = await estimate(
      file,
      ...set,
      '--seed',
      rows[0].seed,
      '--until',
      'verdict',
      '--rel-error',
      0.2,
    );
    expect(again).toMatchObject({ probability: rows[0].probability, set: sizes, exitCode: 0 });
  });

  it('centres an output between its limits, and measures the rate before and after', async () => {
    const { status, sizes, objective, measurements } = await size(caseFile('centre'));
    expect(status).toBe('met');
    expect(Math.abs(sizes.r2 / 1057.7 - 1)).toBeLessThan(0.003);
    expect(Math.log(objective.from / 0.0786)).toBeCloseTo(0, 0);
    expect(Math.log(objective.to / 7.7e-8)).toBeCloseTo(0, 0);
    expect(measurements).toEqual([
      { name: 'v(out)', unit: 'V', from: 0.5, to: expect.closeTo(sizes.r2 / (1000 + sizes.r2), 9) },
    ]);
  });

  it('sizes the 6T example for read and write at both corners', async () => {
    const { status, rows, objective } = await size(join(root, 'examples/sram-sizing.cir'));
    expect(status).toBe('met');
    expect(
      rows.map(({ spec, corner, requirement }) => `${spec} ${corner} ${requirement.verdict}`).sort(),
    ).toEqual(['read cold pass', 'read hot pass', 'write cold pass', 'write hot pass']);
    expect(objective.to).toBeLessThan(objective.from);
  });

  it('meets the worst corner, whichever one the netlist is usually estimated at', async () => {
    const file = offset(
      ...AREA,
      '*@corner easy: bound=2',
      '*@corner hard: bound=0.5',
      '*@estimate corner=easy',
    );
    const least = sigmaOf(1e-6) ** 2;
    expect((await size(file)).sizes.a / (4 * least)).toBeCloseTo(1.03, 1);
    expect((await size(file, '--corner', 'easy')).sizes.a / (least / 4)).toBeCloseTo(1.03, 1);
  });

  it('makes a measurement least, from a start that gives no measurement', async () => {
    const file = writeNetlist(`v1 in 0 pwl(0 0 1n 1)\nr1 in out 100k\nc1 out 0 1n\n.tran 20n 4u
      .meas tran delay when v(out)=0.5\n.meas tran peak max i(v1)\n.meas tran inrush min i(v1)
      *@vary c1 normal sigma=5%\n*@fail slow: delay > 2u max=1e-4\n*@tune r1 100 100k\n*@minimize -inrush`);
    const { status, sizes, measurements } = await size(file);
    expect(status).toBe('met');
    expect(sizes.r1 / (2e-6 / (Math.LN2 * 1e-9 * (1 + 0.05 * sigmaOf(1e-4))))).toBeCloseTo(0.99, 1);
    expect(measurements.find(({ name }) => name === 'delay')).toMatchObject({
      from: null,
      to: expect.any(Number),
    });
  });

  it('says which specs conflict, and how near it came', async () => {
    const file = offset('*@tune v1 -1 1', '*@fail low: v(n) < -1 max=1e-6');
    const { status, exitCode, conflict, summary, sizes } = await size(
      file,
      '--set',
      'a=9',
      '--set',
      'v1=0.5',
    );
    expect([status, exitCode, conflict]).toEqual(['unmet', 1, [{ spec: 'high' }, { spec: 'low' }]]);
    expect(summary).toMatch(/high and low together.* fails at 1\.\d\de-3 against 1.00e-6/);
    expect(sizes.v1).toBeCloseTo(0, 1);
  });

  it.each([3, 25, 120])('keeps within --max-sims %i, and goes on with more', async (most) => {
    const file = offset(...AREA);
    const { status, simulations, exitCode, folder } = await size(file, '--max-sims', most);
    expect([status, exitCode]).toEqual(['budget', 1]);
    expect(simulations).toBeLessThanOrEqual(most);
    expect((await size(file, '--out', folder, '--resume', '--max-sims', 2000)).status).toBe('met');
  });

  it.each([15, 150])(
    'gives one result for any --jobs, and when resumed after %i simulations',
    async (after) => {
      const [file, out, stop] = [offset(...AREA), newFolder(), new AbortController()];
      const whole = await size(file, '--jobs', 1);
      const onProgress = ({ simulations }) => simulations >= after && stop.abort();
      const cut = await run(
        { kind: 'sizing', file, options: { out, jobs: 2 } },
        { signal: stop.signal, onProgress },
      );
      expect(cut.result).toMatchObject({ status: 'cancelled' });
      // As a kill in the middle of a line leaves it.
      truncateSync(join(out, 'trials.txt'), statSync(join(out, 'trials.txt')).size - 6);
      expect(await size(file, '--out', out, '--resume', '--jobs', 3)).toEqual({
        ...whole,
        folder: expect.any(String),
      });
      appendFileSync(file, '* edited\n');
      expect((await size(file, '--out', out, '--resume')).error.message).toMatch(/test.cir changed/);
    },
  );

  it('is kept like any run, with rows that can be replayed', async () => {
    const { folder, rows, sizes } = await size(offset('*@tune @cmd: param:a 1 200'));
    const [html, csv] = ['r.html', 'r.csv'].map((name) => join(folder, name));
    expect((await sigmalens(['report', folder, '--html', html, '--csv', csv])).exitCode).toBe(0);
    expect(readFileSync(csv, 'utf8')).toContain(`parameter,'@cmd,,1,${sizes['@cmd']}\n`);
    expect((await sigmalens(['replay', folder])).stderr).toMatch(/holds a sizing/);
    expect((await sigmalens(['replay', join(folder, rows[0].run), '--sample', 'worst'])).stdout).toMatch(
      /^Sample/,
    );
  });

  it('tells a schematic tool’s user what to type, and leaves the file alone', async () => {
    const file = offset(...AREA);
    const text = readFileSync(file, 'utf8').replace('Test', '** sch_path: /designs/offset.sch');
    writeFileSync(file, text);
    expect((await sigmalens(['size', file, '--out', newFolder()])).stdout).toMatch(
      /xschem wrote this netlist/,
    );
    expect(readFileSync(file, 'utf8')).toBe(text);
  });

  it.each([
    [[], [], /test.cir:1: .*Nothing may be changed/],
    [AREA, ['--set', 'bond=2'], /"bond" is neither. Did you mean "bound"/],
    [AREA, ['--set', 'a=big'], /a name and a number/],
    [[...AREA, '*@fail never: gone > 1', '.tran 1n 2n', '.meas tran gone when v(n)=50'], [], /gone/],
  ])('with %j and %j is refused', async (lines, args, message) => {
    const { exitCode, stderr } = await sigmalens(['size', offset(...lines), '--out', newFolder(), ...args]);
    expect([exitCode, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

describeEmbedded([], 'size', () => {
  it('meets the spec', async () => {
    const { status, sizes } = await size(offset(...AREA), '--simulator', 'embedded');
    expect([status, sizes.a / sigmaOf(1e-6) ** 2]).toEqual(['met', expect.closeTo(1.03, 1)]);
  });
});
