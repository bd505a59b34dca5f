import { expect, it } from 'vitest';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice } from '../support/components';
import { estimate, studyOf, writeNetlist } from '../support/netlists';
import { expectAgreement } from '../support/statistics';

const stack = (sigma: string, limit = '1.4') =>
  writeNetlist(
    `v1 a 0 1\nv2 b a 0\n.op\n*@vary v1 normal sigma=10%\n*@vary v2 normal sigma=${sigma}\n*@fail high: v(b) > ${limit}`,
  );
const overlap = (a, b) => a[0] <= b[1] && b[0] <= a[1];

describeWith([ngspice], 'guidance', () => {
  it('is in physical units, and its what-ifs agree with new runs', async () => {
    const result = await estimate(stack('30m'), '--cells', 1000, '--target', '2e-5');
    const { parameters, regions, devices, limits, arrays, ranges, simulations } = result.guidance;
    expect(parameters[0]).toMatchObject({
      name: 'v1',
      share: expect.closeTo(100 / 109, 1),
      nominal: 1,
      place: { line: 2 },
    });
    expect(parameters[0].range[0] < 1 && parameters[0].range[1] > 1 && parameters[0].range[1] < 1.4).toBe(
      true,
    );
    expect(regions[0].point[0]).toMatchObject({
      name: 'v1',
      value: expect.closeTo(1 + 0.4 * (100 / 109), 1),
    });
    expect(arrays).toMatchObject([
      { cells: 1000, yield: expect.closeTo((1 - result.probability) ** 1000, 9) },
    ]);
    expect(ranges.checked).toBeGreaterThan(50);
    expect(simulations).toBeLessThan(400);

    expect(devices[0].halvedSigma.probability / normalTail(0.4 / Math.hypot(0.05, 0.03))).toBeCloseTo(1, 0);
    expect(overlap(devices[1].halvedSigma.interval, (await estimate(stack('15m'))).interval)).toBe(true);
    const ends = await Promise.all(limits[0].needed.interval.map((limit) => estimate(stack('30m', limit))));
    expect(overlap([ends[1].interval[0], ends[0].interval[1]], [2e-5, 2e-5])).toBe(true);
  });

  it('stays within --max-sims, and can be told not to simulate', async () => {
    const tight = await estimate(stack('30m'), '--max-sims', 330);
    expect(tight.simulations + tight.guidance.simulations).toBeLessThanOrEqual(330);
    expect((await estimate(stack('30m'), '--no-guidance')).guidance).toMatchObject({
      simulations: 0,
      ranges: { checked: 0 },
    });
  });
});

const CORNERS = `.lib parts.lib typical
  .param level=1
  .temp 27
  b1 a n v={level + offset + (temper - 27) / 100}
  v1 n 0 0
  .op
  *@vary v1 normal sigma=0.1
  *@fail high: v(a) > 1.4 max=1e-3
  *@fail low: v(a) < 0.7
  *@corner hot: temp=37 level={level + 0.05}
  *@corner slow: lib=slow`;
const PARTS = { 'parts.lib': '.lib typical\n.param offset=0\n.endl\n.lib slow\n.param offset=-0.1\n.endl\n' };

describeWith([ngspice], 'corners', () => {
  it('give a table of spec by corner, worst first', async () => {
    const { rows, exitCode, simulations } = await estimate(writeNetlist(CORNERS, PARTS), '--corner', 'all');
    expect(rows.map(({ corner, spec }) => `${corner} ${spec}`)).toEqual([
      'slow low',
      'hot high',
      'hot low',
      'slow high',
    ]);
    [2, 2.5, 4.5, 5].forEach((sigma, i) => expectAgreement(rows[i], normalTail(sigma)));
    expect([exitCode, simulations]).toEqual([1, rows.reduce((total, row) => total + row.simulations, 0)]);
  });

  it('can be run one at a time', async () => {
    const result = await estimate(writeNetlist(CORNERS, PARTS), '--corner', 'HOT', '--spec', 'high');
    expect(result.corner).toBe('hot');
    expectAgreement(result, normalTail(2.5));
    expect((await estimate(writeNetlist(CORNERS, PARTS), '--corner', 'cold')).exitCode).toBe(2);
  });
});

it.each([
  ['*@corner bad: levl=1', 'unknown-target'],
  ['*@corner bad: lib=fast', 'missing-section'],
  ['*@corner hot: temp=1', 'duplicate-name'],
  ['*@corner temp=1', 'bad-annotation'],
])('%s is an error at its line', (line, code) => {
  expect(studyOf(`${CORNERS}\n${line}`, PARTS).diagnostics).toMatchObject([{ code, line: 13 }]);
});
