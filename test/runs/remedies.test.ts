import { expect, it } from 'vitest';
import { loadStudy } from '../../server/study/load';
import { ownersOf, partnersAmong } from '../../server/study/variation/partners';
import { normalTail, sigmaOf } from '../../server/stats/normal';
import { describeWith, ngspice } from '../support/components';
import { estimate, newFolder, sigmalens, writeNetlist } from '../support/netlists';

/** A pair with a variance of 8 and a third source with 1, in series. */
const series = (limit: string, ...lines: string[]) =>
  writeNetlist(`.param p=0\nv1 a 0 0\nv2 b a 0\nv3 c b {p}\n.op\n*@vary v1 v2 normal sigma=2
    ${lines.join('\n') || '*@vary v3 normal sigma=1'}\n*@fail offset: v(c) ${limit} max=1e-6`);
const areas = ({ guidance }) =>
  Object.fromEntries(guidance.devices.map(({ name, areaForTarget }) => [name, areaForTarget]));
const near = (value: number) => expect.toSatisfy((found) => Math.abs(found / value - 1) < 0.05);
const Z = sigmaOf(1e-6);

describeWith([ngspice], 'the area for the target', () => {
  it.each([[], ['--until', 'verdict'], ['--no-guidance'], ['--method', 'mc']].map((args) => [args]))(
    'takes matched partners together, and is null where area alone cannot, with %j',
    async (args) => {
      const area = near(8 / ((8 / Z) ** 2 - 1));
      expect(areas(await estimate(series('> 8'), ...args))).toEqual({ v1: area, v2: area, v3: null });
    },
  );

  it('comes with the rate at half the sigma, the rate that is left, and all groups together', async () => {
    const [pair, third, all] = (await estimate(series('> 8'))).guidance.remedies;
    expect(pair).toMatchObject({ devices: ['v1', 'v2'], target: 1e-6, needed: { isSimulated: true } });
    expect(pair.halvedSigma.probability).toEqual(near(normalTail(8 / Math.sqrt(3))));
    expect(Math.log(third.needed.floor / normalTail(8 / Math.sqrt(8)))).toBeCloseTo(0, 0);
    expect(all).toMatchObject({ isCombination: true, needed: { area: near(9 / (8 / Z) ** 2) } });
  });

  it('is below 1 where there is area to spare', async () => {
    expect(areas(await estimate(series('> 16'))).v1).toEqual(near(8 / ((16 / Z) ** 2 - 1)));
  });

  it('follows a correlation', async () => {
    const file = series('> 9', '*@vary v3 normal sigma=1', '*@correlate v1 v2 0.5');
    expect(areas(await estimate(file)).v1).toEqual(near(12 / ((9 / Z) ** 2 - 1)));
  });

  it('is null for what no size sets, whose spread is given all the same', async () => {
    const result = await estimate(series('> 20', '*@vary param:p normal sigma=6'));
    expect(areas(result)['param:p']).toBeNull();
    expect(result.guidance.remedies[0].needed.sigma).toEqual(near(Math.sqrt((20 / Z) ** 2 - 8) / 6));
  });

  it('is null where the circuit fails at nominal, which gets the limit for the rate', async () => {
    const result = await estimate(series('> -1'));
    expect(areas(result).v1).toBeNull();
    expect(result.guidance.remedies[0].needed.refused).toMatch(/fails at nominal/);
    expect(result.guidance.limits[0].needed.value).toEqual(near(3 * Z));
  });

  it('minds a spec that has not failed yet', async () => {
    const file = series('> 8', '*@vary v3 normal sigma=1', '*@fail own: v(c) - v(b) > 4.2 max=1e-6');
    expect(areas(await estimate(file, '--method', 'mc')).v1).toBeNull();
  });

  it('is a tolerance for the parts of a board, and that tolerance passes', async () => {
    const board = (tolerance: string) =>
      writeNetlist(`v1 in 0 5\nr1 in out 10k\nr2 out 0 4.7k\n.op\n*@vary r1 uniform tol=${tolerance}
        *@vary r2 uniform tol=1%\n*@fail level: v(out) outside 1.56 1.64 max=1e-4`);
    const { stdout } = await sigmalens(['estimate', board('5%'), '--out', newFolder()]);
    const [, advised] = /r1 .* tol=([\d.]+)% in place of 5%/.exec(stdout);
    expect((await estimate(board(`${advised}%`), '--until', 'verdict')).requirement.verdict).toBe('pass');
    expect(
      (await estimate(board(`${1.1 * Number(advised)}%`), '--until', 'verdict')).requirement.verdict,
    ).toBe('fail');
  });

  it('gives a normal tolerance as it was written, three sigmas, and speaks of no area', async () => {
    const file = writeNetlist(`i1 0 out 1m\nr1 out 0 1k\n.op\n*@vary r1 normal tol=3%
      *@fail high: v(out) > 1.03 max=1e-6`);
    const { stdout } = await sigmalens(['estimate', file, '--out', newFolder()]);
    const [, advised] = /r1 .* tol=([\d.]+)% in place of 3%/.exec(stdout);
    expect(Math.abs(Number(advised) / (9 / sigmaOf(1e-6)) - 1)).toBeLessThan(0.1);
    expect(stdout).not.toContain('area');
  });

  it.each([
    ['mc', 30],
    ['subset', 7],
  ])('both limits for a rate are given after %s', async (method, high) => {
    const { limits } = (await estimate(series(`outside -7 ${high}`), '--method', method)).guidance;
    expect(limits.map(({ needed }) => Math.abs(needed.value))).toEqual(
      [0, 1].map(() => near(3 * sigmaOf(5e-7))),
    );
  });
});

it('partners are twins, the legs of a mirror, and one line in many instances', () => {
  const study = loadStudy(
    writeNetlist(`.model n nmos level=54
      .subckt cell a\nm1 a a a 0 n w=3u l=1u\n.ends
      mp1 o1 i1 t 0 n w=4u l=1u\nmp2 o2 i2 t 0 n w=4u l=1u
      mref b b 0 0 n w=1u l=2u\nmtail t b 0 0 n w=5u l=2u\nmout o o2 0 0 n w=9u l=2u
      x1 p cell\nx2 q cell\n.op\n*@vary m*.delvto x*.m1.delvto normal sigma={3n/sqrt(w*l)}\n*@fail v(o) > 1`),
  );
  expect(
    partnersAmong(ownersOf(study, study.design), study).map((group) => group.map(({ name }) => name)),
  ).toEqual([['mp1', 'mp2'], ['mref', 'mtail'], ['mout'], ['x1.m1', 'x2.m1']]);
});
