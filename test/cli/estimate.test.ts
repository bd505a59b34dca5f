import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice, root } from '../support/components';
import { describeOnBothEngines, estimate, newFolder, sigmalens, writeNetlist } from '../support/netlists';
import { expectAgreement } from '../support/statistics';

const source = (annotations: string) =>
  writeNetlist(`v1 a 0 1\nv2 b 0 0\n.op\n*@vary v1 v2 normal sigma=0.1\n${annotations}`);

describeOnBothEngines('sigmalens estimate', ({ simulator }) => {
  it('gives the rate, in the documented JSON', async () => {
    const result = await estimate(
      source('*@fail high: v(a) > 1.15'),
      '--method',
      'mc',
      '--rel-error',
      '20%',
      '--simulator',
      simulator,
    );
    expectAgreement(result, normalTail(1.5));
    expect(result).toMatchObject({
      format: 1,
      spec: 'high',
      method: 'mc',
      seed: 1,
      variables: 2,
      unmeasured: 0,
      status: 'converged',
      warnings: [],
      exitCode: 0,
    });
    expect(result.relativeError).toBeLessThanOrEqual(0.2);
    expect(normalTail(result.sigma)).toBeCloseTo(result.probability, 9);
    expect(result.guidance.parameters[0]).toMatchObject({ name: 'v1' });
  });

  it('gives the same result for any --jobs', async () => {
    const file = source('*@fail v(a) + v(b) > 1.4\n*@estimate method=subset max-sims=600 seed=7');
    const [one, three] = await Promise.all(
      [1, 3].map((jobs) => estimate(file, '--jobs', jobs, '--simulator', simulator)),
    );
    expect(one).toMatchObject({ seed: 7, method: 'subset', status: 'budget' });
    expect(one.simulations).toBeLessThanOrEqual(600);
    expect(three).toEqual(one);
  });
});

describeWith([ngspice], 'sigmalens estimate', () => {
  it('counts any spec by default, and one by name', async () => {
    const file = source('*@fail a: v(a) > 1.1\n*@fail b: v(b) outside -0.1 0.1');
    const p = normalTail(1);
    expectAgreement(await estimate(file, '--rel-error', 0.03), 1 - (1 - p) * (1 - 2 * p));
    expectAgreement(await estimate(file, '--rel-error', 0.03, '--spec', 'B'), 2 * p);
  });

  /** Those before sampling, and those kept back for the audit and the finer simulations. */
  const CHECKS = 17;
  /** Kept back too where a Pass may be given. */
  const CHALLENGES = 12;

  it('counts samples without a measurement as failures', async () => {
    const file = writeNetlist(
      'v1 a 0 pwl(0 0 1n {agauss(1,0.5,1)})\n.tran 0.1n 1n\n.meas tran t when v(a)=0.5\n*@fail t > 1',
    );
    const result = await estimate(file, '--method', 'mc', '--max-sims', 200 + CHECKS);
    expectAgreement(result, normalTail(1));
    expect(result.unmeasured).toBe(Math.round(result.probability * 200));
    expect(result.warnings).toMatchObject([{ code: 'budget' }, { code: 'unmeasured' }]);
  });

  it('gives a bound, never 0, when nothing fails', async () => {
    const result = await estimate(
      source('*@fail v(a) > 9 max=1e-6'),
      '--method',
      'mc',
      '--max-sims',
      200 + CHECKS + CHALLENGES,
    );
    expect(result).toMatchObject({
      status: 'bound',
      // With no failure to check, the audit takes two near passes, and refining takes nominal and one.
      simulations: 200 + CHECKS + CHALLENGES - 6,
      exitCode: 1,
      interval: [0, result.probability],
    });
    expect(result.probability).toBeCloseTo(1 - 0.025 ** (1 / 200), 9);
  });

  it.each([
    ['0.5', 0, 'PASS'],
    ['3sigma', 1, 'FAIL'],
  ])('holds the interval against max=%s', async (max, status, verdict) => {
    const file = source(`*@fail v(a) > 1.1 max=${max}`);
    const { exitCode, stdout } = await sigmalens(['estimate', file]);
    expect(exitCode).toBe(status);
    expect(stdout).toMatch(new RegExp(`Failure rate +0\\.\\d+ +1 in [\\d.]+ .*σ[^]*${verdict}`));
    const runs = join(dirname(file), '.sigmalens');
    const run = readdirSync(runs).find((name) => name.startsWith('test-'));
    expect(JSON.parse(readFileSync(join(runs, run, 'result.json'), 'utf8')).format).toBe(1);
  });

  it('answers an interrupt with what it has', async () => {
    const run = sigmalens([
      'estimate',
      source('*@fail v(a) > 1.1'),
      '--json',
      '--method',
      'mc',
      '--rel-error',
      1e-4,
      '--max-sims',
      1e9,
    ]);
    run.stderr.on('data', (text) => /so far/.test(text) && run.kill('SIGINT'));
    const { stdout, exitCode } = await run;
    expect([exitCode, JSON.parse(stdout).status]).toEqual([130, 'cancelled']);
    expectAgreement(JSON.parse(stdout), normalTail(1));
  });
});

describe('without ngspice', () => {
  const run = (...args) =>
    sigmalens(['estimate', source('*@fail v(a) > 1'), '--json', ...args], { env: { PATH: newFolder() } });

  it.skipIf(process.platform !== 'linux')(
    'uses the embedded one, and says how to get the faster one',
    async () => {
      const { stdout, stderr } = await run();
      expect(JSON.parse(stdout).simulator.kind).toBe('embedded');
      expect(stderr).toMatch(/embedded.*apt install ngspice/);
    },
  );

  it('exits 3 if a named one is not there, or is not ngspice', async () => {
    for (const path of ['/no/such/ngspice', process.execPath]) {
      const { exitCode, stderr } = await run('--ngspice', path);
      expect(exitCode).toBe(3);
      expect(stderr).toContain(path);
    }
  });
});

describe('bad input exits 2', () => {
  it.each(['check', 'estimate'])('with file and line from %s', async (command) => {
    const { exitCode, stdout, stderr } = await sigmalens([command, source('*@fail v(c) > 1'), '--json']);
    expect(exitCode).toBe(2);
    expect(stderr).toMatch(/test\.cir:6: error: /);
    expect(JSON.parse(stdout).diagnostics).toMatchObject([
      { severity: 'error', code: 'unknown-node', line: 6 },
    ]);
  });

  it.each([
    ['--seed', '1.5'],
    ['--rel-error', '0'],
    ['--method', 'magic'],
    ['--spec', 'other'],
    ['--nonsense'],
  ])('for %s %s', async (...args) => {
    expect(await estimate(source('*@fail v(a) > 1'), ...args)).toMatchObject({
      exitCode: 2,
      error: { kind: 'input' },
    });
  });
});

it('sigmalens check lists variables and specs', async () => {
  const { exitCode, stdout } = await sigmalens(['check', join(root, 'examples/sram-read.cir'), '--json']);
  const { variables, specs, diagnostics } = JSON.parse(stdout);
  expect([exitCode, variables.length, diagnostics]).toEqual([0, 54, []]);
  expect(variables[4]).toEqual({
    name: 'mpg1.delvto',
    distribution: 'normal',
    nominal: 0,
    sigma: expect.closeTo(0.03038, 5),
  });
  expect(specs).toMatchObject([{ name: 'weak_read' }]);
});

it('sigmalens check reads a geometry too', async () => {
  const { stdout } = await sigmalens(['check', join(root, 'examples/wires/bit-line.lst'), '--json']);
  expect(JSON.parse(stdout).variables.map(({ name }) => name)).toEqual(['left.x', 'right.x', 'bl.wx']);
});
