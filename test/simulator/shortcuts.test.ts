import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { prepare } from '../../server/runs/prepare';
import { TrialSimulator } from '../../server/simulator/trials';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice } from '../support/components';
import {
  describeOnBothEngines,
  estimate,
  newFolder,
  sigmalens,
  simulate,
  writeNetlist,
  writeProgram,
} from '../support/netlists';

/** It rises through a half at 1 µs + 0.69 RC, so at 1.69 µs at nominal, and falls after 7 µs. */
const RC = `
  v1 in 0 pulse(0 1 1u 1n 1n 6u 12u) ac 1
  r1 in out 1k
  c1 out 0 1n
  *@vary r1 lognormal sigma=20%`;
const DELAY = 'trig v(in) val=0.5 rise=1 targ v(out) val=0.5 rise=1';
const control = (...commands) => ['.control', ...commands, '.endc'].join('\n');
/** The last crosses long after any stop that nominal suggests. */
const POINTS = [[1], [8.5], [-3], [0.5], [8], [2]];

/** The same samples with the shortcuts and without. */
async function both(body, options = {}, points = POINTS) {
  const file = writeNetlist(body);
  const [short, whole] = await Promise.all([
    simulate(file, points, { jobs: 1, ...options }),
    simulate(file, points, { jobs: 1, ...options, shortcuts: false }),
  ]);
  expect(whole.shortcuts).toBeUndefined();
  expect(whole.values.flat().filter(Number.isNaN)).toEqual([]);
  return { ...short, whole: whole.values };
}

describeOnBothEngines('a transient that runs on after its measures', (options) => {
  it.each([
    ['a .meas line', `.tran 20n 24u\n.meas tran td ${DELAY}`],
    ['a meas command', control('tran 20n 24u', `meas tran td ${DELAY}`)],
  ])('stops early with %s, and gives the same digits, late samples too', async (_, bench) => {
    const { shortcuts, values, whole } = await both(`${RC}\n${bench}\n*@fail td > 1u`, options);
    expect(shortcuts.stopTime).toBeGreaterThan(2e-6);
    expect(1e-6 + values[1][0]).toBeGreaterThan(shortcuts.stopTime);
    expect(values).toEqual(whole);
  });
});

describeWith([ngspice], 'stopping early', () => {
  const tran = 'tran 20n 24u';
  it.each([
    ['a fixed time', `.${tran}\n.meas tran y find v(out) at=2u`],
    ['a window', `.${tran}\n.meas tran y avg v(out) from=1u to={1u+2u}`],
    ['a value at a crossing', `.${tran}\n.meas tran y find v(out) when v(in)=0.5 fall=1`],
    ['a param of measures', `.${tran}\n.meas tran t when v(out)=0.5\n.meas tran y param='t*1e6'`],
    ['a waveform of its own', control(tran, 'let d = abs(v(in)-v(out))', 'meas tran y when d=0.5 fall=1')],
    ['a default', control(tran, 'let y = 1', `meas tran y ${DELAY}`)],
    ['a peak that no spec reads', control(tran, 'let top = vecmax(v(out))', `meas tran y ${DELAY}`)],
    [
      'a reset between two transients',
      control(
        tran,
        `meas tran a ${DELAY}`,
        'reset',
        'alter c1 2n',
        tran,
        `meas tran b ${DELAY}`,
        'let y = b + tran1.a',
      ),
    ],
  ])('keeps the digits of %s', async (_, bench) => {
    const { shortcuts, values, whole } = await both(
      `${RC}\n${bench}\n*@fail y < 0`,
      {},
      POINTS.slice(0, 4).with(1, [4]),
    );
    expect(shortcuts.stopTime).toBeLessThan(18e-6);
    expect(values).toEqual(whole);
  });

  it.each([
    ['the last crossing', `.${tran}\n.meas tran y when v(out)=0.5 rise=last`],
    ['a bare last', `.${tran}\n.meas tran y when v(out)=0.5 from=0 to=5u last`],
    ['a last target', `.${tran}\n.meas tran y ${DELAY} to=5u last`],
    ['a count that means last', `.param n=-2\n.${tran}\n.meas tran y when v(out)=0.5 to=5u cross=n`],
    ['a count in a vector', control(tran, 'let n = -2', 'meas tran y when v(out)=0.5 to=5u cross=n')],
    ['a clause in a variable', control('set which = last', tran, 'meas tran y when v(out)=0.5 to=5u $which')],
    ['a window whose end varies', `.${tran}\n.meas tran y max v(out) to={agauss(3u,0.1u,1)}`],
    ['a window with a second end', `.${tran}\n.meas tran y max v(out) to=3u to=0`],
    [
      'a measure in the name of another analysis',
      control(tran, `meas tran t ${DELAY}`, 'meas dc top when v(out)=0.5 to=5u last', 'let y = t + top'),
    ],
    [
      'a function that a later point can fail',
      control(tran, 'let d = ln(v(out)+1)', 'meas tran y when d=0.3'),
    ],
    [
      'a waveform of another transient',
      control(tran, 'alter c1 2n', tran, 'let d = v(out) + tran1.v(out)', 'meas tran y when d=0.3'),
    ],
    [
      'a peak that a loop reads on its next turn',
      control(
        'op',
        'let y = 0',
        'repeat 2',
        'let top = vecmax(v(out))',
        'alter v1 ac = top',
        tran,
        `meas tran y ${DELAY}`,
        'end',
      ),
    ],
    ['interpolated output', `.option interp\n.${tran}\n.meas tran y ${DELAY}`],
    ['a peak with no end', `.${tran}\n.meas tran y max v(out)`],
    [
      'a window that a measure ends',
      control(tran, `meas tran t ${DELAY}`, 'meas tran y max v(out) from=0 to=$&t'),
    ],
    ['a function of the whole waveform', control(tran, 'let y = vecmax(v(out))')],
    ['its last point', control(tran, 'meas tran t when v(out)=0.5', 'let y = t + v(out)[length(time)-1]')],
    [
      'a condition on a waveform',
      control(tran, `meas tran y ${DELAY}`, 'let high = out gt 2', 'if high', 'let y = 0', 'end'),
    ],
    ['a measure near its end', `.${tran}\n.meas tran y find v(out) at=23u`],
  ])('is not for %s', async (_, bench) => {
    const { shortcuts } = await simulate(writeNetlist(`${RC}\n${bench}\n*@fail y < 0`));
    expect(shortcuts?.stopTime).toBeUndefined();
  });

  it.each([
    ['altered', 1000, true],
    ['loaded', 200, false],
  ])('holds in every sample that is %s', async (_, maxSims, alters) => {
    const log = writeProgram('', 'log');
    const file = writeNetlist(`${RC}\n.${tran}\n.meas tran td ${DELAY}\n*@fail td > 1u`);
    const points = Array.from({ length: 200 }, (_, i) => [Math.sin(i)]);
    const ngspice = writeProgram(`exec ngspice "$@" 2>>${log}`);
    expect(await simulate(file, points, { ngspice, jobs: 1, maxSims })).toMatchObject({ alters });
    expect(readFileSync(log, 'utf8').match(/condition met/g).length).toBeGreaterThan(points.length);
  });

  it('leaves a sample that never crosses unmeasured', async () => {
    const file = writeNetlist(`${RC}\n.${tran}\n.meas tran td ${DELAY}\n*@fail td > 1u`);
    const { shortcuts, values } = await simulate(file, [[20], [0]], { jobs: 1 });
    expect(shortcuts.stopTime).toBeDefined();
    expect(values.flat()).toEqual([NaN, expect.closeTo(Math.LN2 * 1e-6, 8)]);
  });
});

describeWith([ngspice], 'analyses that no spec depends on', () => {
  /** The analyses that ngspice is sent for the last sample. */
  async function sent(bench, spec) {
    const log = writeProgram('', 'log');
    const spy = writeProgram(
      `case "$2" in *driver*) while read -r name; do cat "$sigmalens_scratch/$name" > ${log}; echo "$name"; done | ngspice "$@" ;; *) exec ngspice "$@" ;; esac`,
    );
    const body = `${RC}\n${bench}\n*@fail ${spec}`;
    const { values, whole } = await both(body, {}, [[1], [-2]]);
    expect(values).toEqual(whole);
    await simulate(writeNetlist(body), [[1]], { ngspice: spy, jobs: 1 });
    return readFileSync(log, 'utf8').match(/^(op|ac|tran|dc|run)\b/gm);
  }
  const AC = ['ac dec 10 1k 10meg', 'meas ac corner when vdb(out)=-3'];
  const TRAN = ['tran 20n 4u', 'meas tran top max v(out)'];

  it.each([
    ['corner < 1k', ['ac']],
    ['top < 0.5', ['tran']],
    ['v(out) > 1', ['op']],
    ['top*corner < 1', ['ac', 'tran']],
  ])('are left out for %s', async (spec, expected) => {
    expect(await sent(['op', ...AC, ...TRAN].map((line) => `.${line}`).join('\n'), spec)).toEqual(expected);
    expect(await sent(control('op', ...AC, ...TRAN), spec)).toEqual(expected);
  });

  it.each([
    ['a variable', ['set f = $&corner', ...TRAN, 'let y = top * $f']],
    ["a plot's name", [...TRAN, 'let y = top * ac1.corner']],
    ['a part that it sets', ['alter c1 = 1e-4/corner', ...TRAN, 'let y = top']],
  ])('stay where a value reaches the spec through %s', async (_, rest) => {
    expect(await sent(control('dc v1 0 1 0.5', ...AC, ...rest), 'y < 0')).toEqual(['ac', 'tran']);
  });
});

describeWith([ngspice], 'starting from the nominal solution', () => {
  /** Its cold start takes stepping, because it is told to. */
  const inverters = (...stages) => `
    .model n nmos level=1 vto=0.4 kp=200u lambda=0.1
    .model p pmos level=1 vto=-0.4 kp=100u lambda=0.1
    .option noopiter gminsteps=30
    vdd vdd 0 1
    vin in 0 0.47
    ${stages.map(([a, b], i) => `mn${i} ${b} ${a} 0 0 n\nmp${i} ${b} ${a} vdd vdd p\nr${i} ${b} 0 1meg\nc${i} ${b} 0 1p`).join('\n')}
    *@vary mn0.vto normal sigma=5m`;
  const POINTS = [[3], [-3], [0.2]];
  const LOOP = inverters(['b', 'a'], ['a', 'b']);

  it('gives the same operating point where there is only one', async () => {
    const { shortcuts, values, whole } = await both(
      `${inverters(['in', 'a'], ['a', 'b'])}\n.op\n*@fail v(a) < 0`,
      {},
      POINTS,
    );
    expect(Object.keys(shortcuts.start).sort()).toEqual(['a', 'b']);
    values.forEach(([value], i) => expect(value).toBeCloseTo(whole[i][0], 5));
  });

  it('takes a loop that an initial condition holds open', async () => {
    const bench = '.ic v(b)=0.47\n.tran 1n 20n\n.meas tran y find v(a) at=20n\n*@fail y < 0';
    const { shortcuts, values, whole } = await both(`${LOOP}\n${bench}`, {}, POINTS);
    expect(Object.keys(shortcuts.start)).toEqual(['a']);
    values.forEach(([value], i) => expect(value).toBeCloseTo(whole[i][0], 5));
  });

  it.each([
    ['a latch', `${LOOP}\n.op`],
    ['a latch whose initial condition an operating point ignores', `${LOOP}\n.ic v(b)=0\n.op`],
    ['feedback through a resistor', `${inverters(['c', 'a'], ['a', 'b'])}\nrf b c 1k\nri in c 10k\n.op`],
    ['a controlled source', `${inverters(['in', 'a'])}\ng1 a 0 a 0 -1u\n.op`],
  ])('is not for %s', async (_, circuit) => {
    expect((await simulate(writeNetlist(`${circuit}\n*@fail v(a) < 0`))).shortcuts).toBeUndefined();
  });
});

describeWith([ngspice], 'saving few vectors', () => {
  it.each(['when v(out)=v(ref)', 'find ref when v(out)=0.5', 'when v(out) = v(ref) rise = 1'])(
    'keeps all that "%s" reads',
    async (form) => {
      const {
        values,
        whole,
        form: deck,
      } = await both(
        `${RC}\nv2 ref 0 pwl(0 0.2 9u 0.6)\n.tran 20n 4u\n.meas tran y ${form}\n*@fail y < 0`,
        {},
        [[1]],
      );
      expect([deck, values]).toEqual(['lean', whole]);
    },
  );
});

describeWith([ngspice], 'a device that each analysis sets up otherwise', () => {
  // It conducts only far from nominal, where no check before sampling looks.
  it.each([
    ['m=2 area=1', '.model clamp d'],
    ['area=1e12', '.model clamp d level=3\n.option scale=1e-6'],
  ])('is set up once, as in plain ngspice: %s', async (keys, model) => {
    const circuit = `v1 in 0 1 ac 1\nv2 ref 0 1.5\nr1 in out 1k\nd1 out ref clamp ${keys}\n${model}\n*@vary v2 normal sigma=0.2`;
    const measure = '.dc v1 0.9 1.1 0.1\n.meas dc y find v(out) at=1\n*@fail y < 0';
    const points = [[1], [-6], [-6]];
    const alone = await both(`${circuit}\n${measure}`, {}, points);
    const second = await both(`${circuit}\n.op\n${measure}`, {}, points);
    expect(alone.whole[2][0]).toBeLessThan(0.95);
    expect([alone.values, second.values, second.whole]).toEqual([alone.whole, alone.whole, alone.whole]);
  });
});

describeWith([ngspice], 'a param that moves only far from nominal', () => {
  it('is computed for each sample', async () => {
    const bench = `.tran 20n 4u\n.meas tran t when v(out)=0.5\n.meas tran y param='max(t*1e6,2.5)'`;
    const { values, whole } = await both(`${RC}\n${bench}\n*@fail y > 3`, {}, [[0], [6], [1]]);
    expect(whole[1][0]).toBeGreaterThan(3);
    expect(values).toEqual(whole);
  });
});

describeWith([ngspice], 'a sweep and a transient', () => {
  const circuit =
    'v1 in 0 1 sin(0 1 100meg)\nr1 in a 1k\nd1 a b dd\nr2 b 0 1k\n.model dd d cjo=1p\n*@vary r1 normal sigma=5%';
  const [tran, dc] = ['.tran 0.2n 10n\n.meas tran top max v(a)', '.dc v1 0 1 0.5\n.meas dc y find v(a) at=1'];

  it.each([
    ['y + 0 * top', `${dc}\n${tran}`],
    ['y + 0 * top', `${tran}\n${dc}`],
    ['vecmax(v(a)) + 0 * top', `${tran}\n${dc}`],
  ])('give %s as the sweep alone does in %j', async (spec, bench) => {
    const points = [[1], [-2], [3]];
    const alone = await simulate(writeNetlist(`${circuit}\n${dc}\n*@fail y > 9`), points, { jobs: 1 });
    const { values, whole } = await both(`${circuit}\n${bench}\n*@fail ${spec} > 9`, {}, points);
    const expected = alone.values.map(([value]) => [expect.closeTo(value, 5)]);
    expect([values, whole]).toEqual([expected, expected]);
  });
});

describeWith([ngspice], '--no-shortcuts', () => {
  const body = `.subckt leg a\nr1 a 0 1k\n.ends\ni1 0 a 1m\nx1 a leg\n.op\n*@vary x1.r1 normal sigma=5%\n*@fail v(a) > 1.1`;

  it("gives each sample a new process and the user's own text, with no notice", async () => {
    expect(await simulate(writeNetlist(body))).toMatchObject({ form: 'flat', isFresh: false, alters: true });
    expect(await simulate(writeNetlist(body), [], { shortcuts: false })).toMatchObject({
      form: 'written',
      isFresh: true,
      alters: false,
      notices: [],
    });
  });

  it('holds for the trials of a sizing', async () => {
    const { design, specs, options } = prepare({ file: writeNetlist(body), options: { shortcuts: false } });
    const trials = await TrialSimulator.open({ design, subjects: specs }, options, { notify() {} });
    await trials.close();
    expect(trials.manner).toMatchObject({ form: 'written', isFresh: true, alters: false, notices: [] });
  });

  it('is kept by a resumed run, and refused for one that had them', async () => {
    const file = writeNetlist(body);
    const start = async (...flags) => {
      const out = newFolder();
      await sigmalens(['distribution', file, '--samples', 20, '--jobs', 1, '--out', out, ...flags]);
      return (options = {}) =>
        prepare({ kind: 'distribution', file, options: { resume: true, out, ...options } });
    };
    const [resumeSlow, resumeFast] = [await start('--no-shortcuts'), await start()];
    expect(resumeSlow().options.shortcuts).toBe(false);
    expect(() => resumeFast({ shortcuts: false })).toThrow(/without --no-shortcuts/);
  });
});

describeWith([ngspice], 'an estimate with shortcuts', () => {
  const file = () =>
    writeNetlist(`${RC}\n.ac dec 10 1k 1meg\n.tran 10n 24u\n.meas tran td ${DELAY}\n*@fail td > 1.5u`);

  it('is the one without them, and its audit names them', async () => {
    const [short, whole] = await Promise.all([
      estimate(file(), '--no-guidance'),
      estimate(file(), '--no-guidance', '--no-shortcuts'),
    ]);
    expect(short.audit).toMatchObject({ agrees: true, shortcuts: ['unneeded-analyses', 'early-stop'] });
    expect(whole.audit.shortcuts).toBeUndefined();
    expect(short.probability).toBe(whole.probability);
    expect(short.probability / normalTail(Math.log(1.5 / Math.LN2) / 0.2)).toBeCloseTo(1, 0);
  });

  it('starts again without them if the audit finds that they changed a value', async () => {
    // Its sweep has no solution once r1 is high, and that makes a sample unmeasured.
    const file = writeNetlist(`
      i1 0 a 1m
      r1 a 0 1k
      vk k 0 0
      b1 z 0 v = (v(z) < 0.5 && v(a)*v(k) > 1.12) ? 1 : 0
      rz z 0 1k
      *@vary r1 normal sigma=10%
      .dc vk 0 1 1
      .op
      *@fail v(a) > 1.15`);
    const result = await estimate(
      file,
      '--no-guidance',
      '--method',
      'mc',
      '--rel-error',
      0.3,
      '--max-sims',
      500,
    );
    expect(result.warnings.map(({ code }) => code)).toContain('no-shortcuts');
    expect(result.audit.agrees).toBe(true);
    expect(result.audit.shortcuts).toBeUndefined();
    expect(result.unmeasured).toBeGreaterThan(0);
  });
});
