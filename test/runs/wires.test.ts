import { dirname, join } from 'node:path';
import { beforeAll, expect, it, vi } from 'vitest';
import { capacitanceAt } from '../../server/extraction/extract';
import { readGeometry } from '../../server/geometry/read';
import { replaySample } from '../../server/runs/exports/replay';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice, root } from '../support/components';
import { estimate, newFolder, sigmalens, writeNetlist } from '../support/netlists';
import { expectAgreement } from '../support/statistics';

const plate = (name: string, z: number) =>
  [0, 1, 2, 3]
    .map((i) => [5 * (i % 2), 5 * (i >> 1)])
    .map(
      ([x, y]) =>
        `Q ${name} ${[x, y, z, x + 5, y, z, x + 5, y + 5, z, x, y + 5, z].map((um) => `${um}e-6`).join(' ')}`,
    )
    .join('\n');

/** A netlist that measures the upper plate's capacitance, and fails once the gap has shrunk by `sigmas`. */
async function platesFailingAt(sigma: string, sigmas: number, scale = 1) {
  const beside = {
    'plates.qui': `0 plates\n${plate('lower', 0)}\n${plate('upper', 1)}\n*@vary upper.z normal sigma=${sigma}`,
  };
  const geometry = readGeometry(join(dirname(writeNetlist('', beside)), 'plates.qui'));
  const limit = scale * (await capacitanceAt(geometry, [-sigmas], { jobs: 1 }))[1][1];
  const bench = '.control\nac lin 1 1g 1g\nlet c = mag(i(v1)) / (2 * pi * 1g)\n.endc';
  return writeNetlist(
    `v1 a 0 dc 0 ac 1\n*@extract plates.qui upper=a\n${bench}\n*@fail c > ${limit}`,
    beside,
  );
}

describeWith([ngspice], 'extracted capacitance in a netlist', () => {
  beforeAll(() => void vi.stubEnv('XDG_CACHE_HOME', newFolder()));

  it('gives the rate at which a direct extraction crosses the limit', async () => {
    const result = await estimate(await platesFailingAt('15n', 4.5));
    expectAgreement(result, normalTail(4.5));
    expect(result).toMatchObject({ status: 'converged', warnings: [] });
    expect(result.guidance.parameters).toMatchObject([{ name: 'upper.z', shift: expect.closeTo(-4.5, 0) }]);
  });

  it.each([
    ['is off', 1, 'budget', /lower by the expansion than by a direct extraction/],
    ['reaches where the plates touch', 1.9, 'budget', /"lower" and "upper" touch/],
    ['is too low ever to fail', 3, 'bound', /lower by the expansion|touch/],
  ])('warns, and does not say converged, where the expansion %s', async (_, scale, expected, message) => {
    const { status, warnings } = await estimate(await platesFailingAt('120n', 4, scale));
    expect(status).toBe(expected);
    expect(warnings).toContainEqual(
      expect.objectContaining({ code: 'extrapolated-capacitance', message: expect.stringMatching(message) }),
    );
  });

  it('takes part in the guidance and the replay of the bit-line example', async () => {
    const out = newFolder();
    const result = JSON.parse(
      (await sigmalens(['estimate', join(root, 'examples/bit-line.cir'), '--json', '--out', out])).stdout,
    );
    expect(result).toMatchObject({ status: 'converged', variables: 5, warnings: [] });
    const shifts = Object.fromEntries(result.guidance.parameters.map(({ name, shift }) => [name, shift]));
    // The read fails when the line is wide and its neighbours close in.
    expect([shifts['bl.wx'] > 1, shifts['left.x'] > 0.5, shifts['right.x'] < -0.5]).toEqual([
      true,
      true,
      true,
    ]);
    expect(replaySample(out, 'likeliest').netlist).toMatch(/^cextract1_1 bl 0 \d+e-\d+$/m);
  });
});
