// Real PDKs, with ngspice as the oracle for what their random functions do.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { Random } from '../../server/stats/random';
import { mean, variance } from '../../server/stats/summary';
import { loadStudy } from '../../server/study/load';
import { describeWith, ngspice, shared, sharedCases } from '../support/components';
import { simulate, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';

const models = join(shared, 'models');
const COMBINED = join(models, 'sky130_combined/combined_models/continuous');
const SKY130_INIT = { '.spiceinit': 'set ngbehavior=hsa\nset ng_nomodcheck\n' };

async function ourSamples(file: string, count: number) {
  // Opposite pairs take our own sampling error out of the mean.
  const drawn = new Random(1).points(count / 2, loadStudy(file).variables.length);
  const points = drawn.flatMap((point) => [point, point.map((z) => -z)]);
  return (await simulate(file, points)).values.map(([value]) => Math.abs(value));
}

/** With every draw at the same deviation, ngspice's reading of the PDK must move exactly as ours does. */
async function expectSameShift(file: string) {
  const { specs, variables } = loadStudy(file);
  const shifted = join(file, '../shifted.cir');
  const pinned = `.func agauss(sl_n,sl_a,sl_s) {sl_n+1.5*sl_a/sl_s}\n.func gauss(sl_n,sl_a,sl_s) {sl_n+1.5*sl_n*sl_a/sl_s}`;
  const commands = `.control\nset numdgt=12\nop\nprint ${specs[0].expression}\nquit\n.endc\n.end`;
  writeFileSync(
    shifted,
    readFileSync(file, 'utf8')
      .replace('\n', `\n${pinned}\n`)
      .replace(/^\.end$/m, commands),
  );
  const { stdout } = await execa('ngspice', ['-b', shifted], { cwd: join(file, '..') });
  const theirs = Number(/^[vi]\(\w+\) = (\S+)/m.exec(stdout)[1]);
  const { nominal, values, notices } = await simulate(file, [variables.map(() => 1.5)]);
  expect(notices).toEqual([]);
  expect(Math.abs(theirs / nominal[0] - 1)).toBeGreaterThan(1e-3);
  expectClose(values[0][0] - nominal[0], theirs - nominal[0], 1e-3);
}

describeWith([sharedCases, ngspice], 'PDK mismatch', () => {
  it.each([
    [
      'sky130_mirror',
      ['xn1.toxe', 'xn1.vth0', 'xn1.voff', 'xn2.toxe', 'xn2.vth0', 'xn2.voff'],
      10.155e-6,
      0.831e-6,
    ],
    ['gf180_mirror', ['xn1.delvto', 'xn2.delvto'], 10.544e-6, 0.829e-6],
  ])('%s has the reference spread', async (name, variables, average, sigma) => {
    const file = join(shared, 'cases', `${name}.cir`);
    expect(loadStudy(file).variables.map(({ name }) => name)).toEqual(variables);
    const samples = await ourSamples(file, 8000);
    expectClose(mean(samples), average, 0.007);
    expectClose(Math.sqrt(variance(samples)), sigma, 0.05);
  });

  it('moves as ngspice does: sky130A, with fingers and a PMOS', () =>
    expectSameShift(
      writeNetlist(
        `.lib ${models}/sky130A/core.lib.spice tt_mm
         vdd vdd 0 1.8
         vg g 0 0.7
         xn d g 0 0 sky130_fd_pr__nfet_01v8 w=12 l=0.5 nf=4 mult=2 m=2
         xp d d vdd vdd sky130_fd_pr__pfet_01v8 w=5 l=0.15
         .op
         *@fail i(vdd) > 1`,
        SKY130_INIT,
      ),
    ));

  it('moves as ngspice does: GF180, with process variation', () =>
    expectSameShift(
      writeNetlist(
        `.include ${models}/gf180mcu/models/ngspice/design.ngspice
         .lib ${models}/gf180mcu/models/ngspice/sm141064.ngspice statistical
         vdd vdd 0 3.3
         r1 vdd d 10k
         xn d d 0 0 nmos_3p3 w=2u l=0.5u
         .op
         *@fail v(d) > 9`,
      ),
    ));

  it('moves as ngspice does: sky130_combined, with process variation and resistors', () =>
    expectSameShift(
      writeNetlist(
        `.lib ${COMBINED}/sky130.lib.spice mc
         .param mc_mm_switch=1
         vdd vdd 0 1.8
         xr vdd m 0 sky130_fd_pr__res_xhigh_po w=0.69 l=5
         xs m d 0 sky130_fd_pr__res_high_po w=0.69 l=5
         xc d 0 sky130_fd_pr__cap_mim_m3_1 w=5 l=5
         xn d d 0 0 sky130_fd_pr__nfet_01v8 w=2 l=0.5
         .op
         *@fail i(vdd) > 1`,
        SKY130_INIT,
      ),
    ));

  it("matches ngspice's own Monte Carlo on sky130_combined, where process terms are drawn at each use", async () => {
    // Only the one transistor is loaded, since ngspice reads all that is included again for each run.
    const circuit = `.param mc_mm_switch=1 mc_pr_switch=1 corner_factor=1 process_mc_factor=1 mismatch_factor=1
      ${['parameters_fet_tt', 'parameters_res_nom', 'parameters_cap_nom', 'models_global', 'models_fet/sky130_fd_pr__nfet_01v8'].map((name) => `.include ${COMBINED}/${name}.spice`).join('\n')}
      iref 0 g 10u
      xn1 g g 0 0 sky130_fd_pr__nfet_01v8 w=2 l=0.5
      xn2 d g 0 0 sky130_fd_pr__nfet_01v8 w=2 l=0.5
      vout d 0 0.9`;
    const runs = 400;
    const loop = `.control\nset num_threads=1\nsetseed 1\nrepeat ${runs}\nreset\nop\nprint i(vout)\ndestroy all\nend\nquit\n.endc`;
    const own = writeNetlist(`${circuit}\n${loop}`, SKY130_INIT);
    const { stdout } = await execa('ngspice', ['-b', own], { cwd: join(own, '..') });
    const theirs = [...stdout.matchAll(/^i\(vout\) = (\S+)/gm)].map((match) => Math.log(-Number(match[1])));
    const ours = (
      await ourSamples(writeNetlist(`${circuit}\n.op\n*@fail i(vout) > 1`, SKY130_INIT), 6000)
    ).map(Math.log);

    expect(theirs).toHaveLength(runs);
    const sigma = Math.sqrt(variance(theirs));
    const error = Math.sqrt(1 / runs + 2 / ours.length);
    expect(Math.abs(mean(ours) - mean(theirs))).toBeLessThan(3.5 * sigma * error);
    expectClose(Math.sqrt(variance(ours)), sigma, (3.5 * error) / Math.SQRT2);
  });
});
