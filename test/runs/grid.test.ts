// Rates that the points of a sweep, or the bins of a spectrum, decide.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Estimation } from '../../server/estimators/loop';
import { ESTIMATORS } from '../../server/estimators/methods';
import { NOMINAL } from '../../server/netlist/values/value';
import { doubtsAboutGrid } from '../../server/runs/audit/grid';
import { prepareFor } from '../../server/runs/prepare';
import { withSession } from '../../server/runs/session';
import { normalTail } from '../../server/stats/normal';
import { marginsOf } from '../../server/study/sample';
import { describeWith, ngspice } from '../support/components';
import { newFolder, writeNetlist } from '../support/netlists';
import { expectAgreement } from '../support/statistics';

/** The estimate with no other check, and the doubts about it. */
async function sampled(file: string) {
  const plan = await prepareFor(
    { kind: 'estimate', file, options: { jobs: 1, out: newFolder() } },
    { notify() {} },
  );
  let found;
  await withSession(plan, {}, async (session) => {
    const problem = {
      dimension: plan.study.variables.length,
      nominal: marginsOf(plan.specs, session.nominal, NOMINAL),
      evaluate: async (points) =>
        (await session.simulate(points)).map(({ values }) => marginsOf(plan.specs, values, NOMINAL)),
    };
    const outcome = await new Estimation(ESTIMATORS.auto, problem, { seed: 1 }).reach(0.1, 1000);
    found = { outcome, doubts: doubtsAboutGrid(session, outcome) };
    return { kind: 'estimate' } as never;
  });
  return found;
}

function applyCure(file: string, { cure }) {
  const lines = readFileSync(file, 'utf8').split('\n');
  for (const { place, text } of cure.replaced) lines[place.line - 1] = text;
  writeFileSync(file, lines.join('\n'));
}

const control = (commands: string) => `.control\n${commands}\n.endc`;
/** Each circuit peaks at x, whose limit is two and a half sigmas away. */
const bench = (circuit: string, spec = 'y > 1.05 max=1e-2') =>
  `.param x=1\n${circuit}\n*@vary param:x normal sigma=2%\n*@fail ${spec}`;
const RATE = normalTail(2.5);
const DC = 'v1 a 0 0\nb1 b 0 v=-(v(a)-{x})*(v(a)-{x})';
const PEAK = 'dc v1 0.76 1.3 0.06\nmeas dc y max_at v(b)';
const TONE = 'v1 a 0 sin(0 1 {x})';

const COARSE = {
  'a dc sweep': bench(`${DC}\n${control(PEAK)}`),
  'a value that is computed from one': bench(
    `${DC}\n${control(`${PEAK}\nlet ppm = (y-1)*1e6`)}`,
    'ppm > 5e4 max=1e-2',
  ),
  'an ac line': bench(
    '.param per=40\ni1 0 a ac 1\nr1 a 0 10\nl1 a 0 {0.1591549/x}\nc1 a 0 {0.1591549/x}\n.ac dec {per} 0.8 1.3\n.meas ac y max_at vm(a)\n.save v(a)',
  ),
  'a transient': bench('b1 b 0 v=(time-{x})*(time-{x})\n.tran 0.06 1.3 0 0.06\n.meas tran y min_at v(b)'),
  'a spectrum': bench(
    `${TONE}\n${control('tran 0.2 16\nlinearize v(a)\nfft v(a)\nlet m = mag(v(a))\nmeas sp y max_at m')}`,
  ),
};

describeWith([ngspice], 'a measurement in steps', () => {
  it.each(Object.entries(COARSE))(
    'of %s has no verdict, and its cure gives the closed form',
    async (_, text) => {
      const file = writeNetlist(text);
      const { doubts } = await sampled(file);
      expect(doubts).toMatchObject([{ code: 'coarse-simulation', withholdsVerdict: true }]);
      applyCure(file, doubts[0]);
      const cured = await sampled(file);
      expect(cured.doubts).toEqual([]);
      expectAgreement(cured.outcome, RATE, 0.1);
    },
  );

  it.each([
    ['fft v(a)\nlet m = mag(v(a))\nlet y = vecmax(frequency * (m ge vecmax(m)))', /^tran 0.2 [\d.]+k?$/],
    [
      'spec 0.5 1.5 0.07 v(a)\nlet m = mag(v(a))\nmeas sp y max_at m',
      /^tran 0.2 [\d.]+k?\nspec 0.5 1.5 [\d.]+[mu] v\(a\)$/,
    ],
  ])('is found in %j too', async (peak, lines) => {
    const text = bench(`${TONE}\n${control(`tran 0.2 16\nlinearize v(a)\n${peak}`)}`);
    const { doubts } = await sampled(writeNetlist(text));
    expect(doubts).toMatchObject([{ withholdsVerdict: true }]);
    expect(doubts[0].cure.replaced.map(({ text }) => text).join('\n')).toMatch(lines);
  });

  it('is smooth where the periods of a tone are timed', async () => {
    const timing = 'tran 0.02 5\nmeas tran t trig v(a) val=0 rise=1 targ v(a) val=0 rise=3\nlet y = 2/t';
    const { outcome, doubts } = await sampled(writeNetlist(bench(`${TONE}\n${control(timing)}`)));
    expect(doubts).toEqual([]);
    expectAgreement(outcome, RATE, 0.01);
  });

  it('keeps a verdict that one step cannot change', async () => {
    const fine = PEAK.replace('0.06', '0.01');
    for (const max of [0.2, 1e-5]) {
      const { doubts } = await sampled(
        writeNetlist(bench(`${DC}\n${control(fine)}`, `y > 1.052 max=${max}`)),
      );
      expect(doubts).toMatchObject([{ code: 'coarse-simulation', withholdsVerdict: undefined }]);
    }
  });

  it.each([
    ['itself', 'y > 1.05', /steps of 500m/],
    ['what is computed from it', '2*y > 2.1', /no sample has moved.*limit on y itself/],
  ])('gives no Pass to %s where the whole spread lies within one', async (_, condition, says) => {
    const wide = control('dc v1 0 2 0.5\nmeas dc y max_at v(b)');
    const text = bench(`${DC}\n${wide}`, `${condition} max=5e-3`).replace(
      'normal sigma=2%',
      'uniform tol=10%',
    );
    const { outcome, doubts } = await sampled(writeNetlist(text));
    expect(outcome.status).toBe('bound');
    expect(doubts).toMatchObject([{ withholdsVerdict: true, message: expect.stringMatching(says) }]);
  });

  it.each([
    ['a code', 'op\nlet y = floor(v(c)*16)/16', 'y > 1.05'],
    [
      'a peak that the user rounds',
      `${PEAK.replace('0.06', '0.001')}\nlet code = floor(y*16)`,
      'code > 16.5',
    ],
    ['a peak that is many steps from its limit', PEAK, 'y > 2'],
    ['a value beside a peak', `${PEAK}\nmeas dc top max v(c)`, 'top > 1.05'],
  ])('is no doubt as %s', async (_, commands, condition) => {
    const text = bench(`${DC}\nv2 c 0 {x}\n${control(commands)}`, `${condition} max=1e-2`);
    expect((await sampled(writeNetlist(text))).doubts).toEqual([]);
  });
});
