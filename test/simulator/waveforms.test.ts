import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { thinnedPlaces } from '../../server/stats/thinning';
import { unitOf } from '../../server/study/measurements/units';
import { describeWith, ngspice } from '../support/components';
import {
  describeOnBothEngines,
  estimate,
  newFolder,
  sigmalens,
  studyOf,
  writeNetlist,
} from '../support/netlists';

const lowPass = (lines: string) =>
  writeNetlist(`v1 in 0 dc 1 ac 1 pwl(0 0 1n 1)\nr1 in /out 1k\nr2 /out 0 1e12\nc1 /out 0 1n
    *@vary r1 normal sigma=10%\n*@estimate method=mc rel-error=0.5 max-sims=100\n${lines}`);

describeOnBothEngines('a failure beside nominal', ({ simulator }) => {
  it('has the transient that ngspice simulated, with the measure marked, though the netlist saves a part', async () => {
    const file = lowPass('.save v(/out)\n.tran 2n 3u\n.meas tran half when v(/out)=0.5\n*@fail half > 0.75u');
    const { waveforms, guidance, units } = await estimate(file, '--simulator', simulator);
    const [{ signals, nominal, failing }] = waveforms.sweeps;
    expect([waveforms.sample, units.spec1, signals[0]]).toEqual([
      guidance.regions[0].sample,
      's',
      { name: 'v(/out)', unit: 'V', role: 'read' },
    ]);
    expect(nominal.x.length).toBeLessThanOrEqual(300);
    const [{ value, at }] = failing.marks;
    expect([value > 0.75e-6, at]).toEqual([true, [value]]);
    for (const [{ x, y }, tau] of [
      [nominal, 1e-6],
      [failing, value / Math.LN2],
    ])
      x.forEach((time, i) => expect(y[0][i]).toBeCloseTo(1 - Math.exp(-time / tau), 2));
    expect(nominal.y[signals.findIndex(({ name }) => name === 'v(in)')].at(-1)).toBe(1);
  });
});

describeWith([ngspice], 'a failure beside nominal', () => {
  it('has magnitude and phase of the AC sweep that the spec reads, among other analyses', async () => {
    const file = lowPass(`.control\ntran 1u 2u\nac dec 20 1k 10meg\nmeas ac corner when vdb("/out")=-3.0103
      plot i(v1)\n.endc\n*@fail corner < 145k`);
    const { sweeps, moved } = (await estimate(file)).waveforms;
    expect([sweeps.length, moved]).toEqual([1, []]);
    const [{ signals, nominal }] = sweeps;
    expect(signals.slice(0, 3).map(({ name, role }) => [name, role])).toEqual([
      ['v(/out)', 'read'],
      ['phase of v(/out)', undefined],
      ['i(v1)', 'plotted'],
    ]);
    nominal.x.forEach((hertz, i) => {
      const turn = 2 * Math.PI * hertz * 1e-6;
      expect(nominal.y[0][i]).toBeCloseTo(-10 * Math.log10(1 + turn ** 2), 2);
      expect(nominal.y[1][i]).toBeCloseTo((-180 / Math.PI) * Math.atan(turn), 2);
    });
  });

  it.each([
    ['dc v1 0 2 0.5', 'V'],
    ['dc temp 0 100 25', '°C'],
  ])('has the sweep %s', async (analysis, unit) => {
    const file = lowPass(
      `r3 /out 0 1k\n.control\n${analysis}\nlet least = vecmin(i(v1))\n.endc\n*@fail least > -0.96m`,
    );
    expect((await estimate(file)).waveforms.sweeps).toMatchObject([
      { analysis: 'dc', axis: { unit }, nominal: { x: { length: 5 } } },
    ]);
  });

  it('is replayed as the likeliest, with the plots of the netlist and a rawfile of every analysis', async () => {
    const file = lowPass(`.control\nop\ntran 10n 3u\nmeas tran half when v("/out")=0.5\nplot v("/out")
      plot v(in) \`touch pwned\`\n.endc\n*@fail half > 0.75u`);
    const folder = newFolder();
    const { waveforms } = await estimate(file, '--out', folder);
    const { stdout } = await sigmalens(['replay', folder]);
    expect(stdout).toMatch(new RegExp(`^Sample ${waveforms.sample} [^]*\\nplot v\\("/out"\\)\\n.endc`));
    await sigmalens(['replay', folder, '--raw', 'a $b.raw'], { cwd: folder });
    expect(
      readFileSync(join(folder, 'a $b.raw'), 'latin1')
        .match(/(?<=Plotname: ).*/g)
        .sort(),
    ).toEqual(['Operating Point', 'Transient Analysis']);
    expect((await sigmalens(['replay', folder, '--raw', join(folder, 'no/such.raw')])).exitCode).toBe(2);
  });
});

it('thinning keeps a glitch of one point', () => {
  const x = [...Array(5000).keys()];
  const places = thinnedPlaces(x, [x.map((i) => Math.sin(i / 300)), x.map((i) => Number(i === 1234))], 100);
  expect([places.length <= 100, places.includes(1234), places[0], places.at(-1)]).toEqual([
    true,
    true,
    0,
    4999,
  ]);
});

it.each([
  ['abs(v(a) - v(b))', 'V'],
  ['v(a)/i(v1)', 'Ω'],
  ['-@r1[i]', 'A'],
  ['max(delay, 1n)', 's'],
  ['gain', 'dB'],
  ['swing', 'V'],
  ['v(a)/v(b)', undefined],
  ['1000*v(a)', undefined],
  ['delay - v(a)', undefined],
])('the unit of %s is %s', (expression, unit) => {
  const { design } = studyOf(`v1 a 0 1\nr1 a b 1\n.meas tran delay trig v(a) val=1 targ v(b) val=1
    .control\nmeas ac gain max vdb(b)\nlet wave = v(a) - v(b)\nmeas tran swing pp wave\n.endc`);
  expect(unitOf(expression, design)).toBe(unit);
});
