// A number in an annotation or an option means what was typed, or is refused.
import { describe, expect, it } from 'vitest';
import { evaluate } from '../../server/netlist/values/value';
import { nominalWarnings } from '../../server/runs/estimate/nominal-warnings';
import { OPTION_READERS, readSetting } from '../../server/study/options';
import { studyOf } from '../support/netlists';
import { expectClose } from '../support/statistics';

const CIRCUIT = `
  .param n=2 rl=1meg drift=50u wrong=25ppm f0=1MHz
  v1 a 0 5
  i1 0 3v3 0
  r1 a 3v3 10k tc1=50u
  r2 3v3 0 {rl*n/2*(1+drift)}
  rbig a 0 10meg
  cbig a 0 1
  csmall a 0 10f
  .ac dec 1 1 10
  .meas ac bw when vdb(a)=-3
  .meas ac ph find vp(a) at=1k
  .control
  op
  let y = v(a)/5
  let pct = 100*y
  let deg = 180/pi*ph(v(a))
  .endc`;
const VARY = '*@vary v1 normal sigma=1m';
const FAIL = '*@fail y > 2';
const read = (...lines: string[]) => studyOf([CIRCUIT, ...lines].join('\n'));
const refusal = (message: RegExp) => [{ severity: 'error', message: expect.stringMatching(message) }];
const withheld = [{ code: 'ambiguous-suffix', withholdsVerdict: true }];

describe('a width', () => {
  const width = (text: string) => read(`*@vary ${text.replace(' ', ' normal sigma=')}`, FAIL);

  it.each([
    ['r1 100ppm', 1],
    ['r1 500ppb', 5e-3],
    ['r1 ±5%', 500],
    ['r1 +-5%', 500],
    ['r1 +/-5%', 500],
    ['r1 5 %', 500],
    ['r1 5pct', 500],
    ['r1 {5%}', 500],
    ['r1 {n*2}%', 400],
    ['r1 n%', 200],
    ['r1 2*3%', 600],
    ['r1 {50*n}ppm', 1],
    ['r1 {7%4}', 3],
    ['r1 1R5', 1.5],
    ['rbig 4k7', 4700],
    ['rbig 4.7kohm', 4700],
    ['rbig 4.7kΩ', 4700],
    ['rbig 1e2k', 1e5],
    ['r1.tc1 25ppm', 25e-6],
    ['r1.tc1 25ppm/°C', 25e-6],
    ['r1.tc1 10%', 5e-6],
    ['param:drift 5ppm/K', 5e-6],
    ['param:rl 100ppm', 100],
    ['v1 10mV', 0.01],
    ['v1 10MV', 0.01],
    ['v1 2µ2', 2.2e-6],
    ['v1 1mil', 25.4e-6],
    ['i1 5A', 5],
    ['csmall 1F', 1e-15],
    ['csmall 50a', 50e-18],
    ['csmall 50aF', 50e-18],
    ['r1.dtemp 5°C', 5],
  ])('%s is %d', (text, sigma) => {
    const { diagnostics, variables } = width(text);
    expect(diagnostics).toEqual([]);
    expectClose(variables[0].sigma, sigma, 1e-12);
  });

  it.each([
    ['r1 +50%-20%', /middle value/],
    ['r1 -20/+80%', /middle value/],
    ['r1 +0.1-0.05', /middle value/],
    ['r1 20%+6%', /line for each/],
    ['r1 {20%+6%}', /unit last/],
    ['r1 1+5%', /unit last/],
    ['r1 {25ppm*100}', /unit last/],
    ['r1 25ppm/K', /r1\.tc1/],
    ['r1 1dB', /decibels/],
    ['r1 3sigma', /max= and clip=/],
    ['r1 10x', /10Meg/],
    ['r1 5percnt', /no multiplier or unit/],
    ['r1 {2*5kfoo}', /no multiplier or unit/],
    ['r1 1million', /no multiplier or unit/],
    ['r1.dtemp 5K', /°C/],
    ['param:drift 25ppm', /share of that or a change/],
    ['r1.tc1 {wrong}', /reads as pico/],
  ])('%s is refused', (text, message) => {
    expect(width(text).diagnostics).toMatchObject(refusal(message));
  });

  it.each(['rbig 0.1M', 'rbig 0.1Mohm', 'cbig 0.1F', 'i1 1a', 'csmall 50A'])(
    '%s withholds the verdict',
    (text) => {
      expect(width(text).diagnostics.filter(({ code }) => code !== 'negative-reach')).toMatchObject(withheld);
    },
  );
});

describe('a limit', () => {
  it.each([
    ['y > 6%', 0.06],
    ['y > 6 %', 0.06],
    ['y > 25ppm', 25e-6],
    ['y > {1+n*5%}', 1.1],
    ['y > 20%+6%', 0.26],
    ['y outside -5% 5%', -0.05],
    ['v(3v3) > 3V3', 3.3],
    ['i(v1) > 5A', 5],
    ['y > 95ps', 95e-12],
    ['y > 10dB', 10],
    ['y > 45deg', 45],
    ['y > 125C', 125],
    ['bw < 1mHz', 1e-3],
    ['bw < 1MegHz', 1e6],
    ['Y > 5MS', 5e-3],
  ])('%s is %d', (condition, bound) => {
    const { diagnostics, specs } = read(VARY, `*@fail ${condition}`);
    expect(diagnostics).toEqual([]);
    expectClose(evaluate(specs[0].limits[0].bound), bound, 1e-12);
  });

  it.each(['y > ±5', 'y > +-5%', 'y > 3sigma', 'y > 1 max=1e-3s', 'y > 1 max=5dpm'])(
    '%s is refused',
    (condition) => {
      expect(read(VARY, `*@fail ${condition}`).diagnostics).toMatchObject([
        { severity: 'error', code: 'bad-value' },
      ]);
    },
  );

  it.each(['bw < 1MHz', 'bw outside 1Mohm 10Meg', 'bw/1MHz < 1', 'bw < {0.9*f0}'])(
    '%s withholds the verdict',
    (condition) => {
      const { diagnostics } = read(VARY, `*@fail ${condition}`);
      expect(diagnostics).toMatchObject(withheld);
      expect(diagnostics[0].message).toMatch(/milli.*Meg/);
    },
  );

  it.each([
    ['bw < 2M', 2.2e6, 'ambiguous-suffix'],
    ['BW < 1MHZ', 1.1e6, 'ambiguous-suffix'],
    ['y < 10mohm', 12e6, 'ambiguous-suffix'],
    ['y < 5a', 6, 'ambiguous-suffix'],
    ['y < 1F', 1.2, 'ambiguous-suffix'],
    ['y < 90%', 93, 'unit-mismatch'],
    ['pct < 1%', 0.9, 'unit-mismatch'],
    ['v(a) > 20dB', 5, 'unit-mismatch'],
    ['ph > 45deg', 0.7, 'unit-mismatch'],
    ['deg > 5deg', 0.7, undefined],
    ['V(A) < 10MV', 5, undefined],
    ['Y > 5MS', 4e-3, undefined],
    ['y < 1m', 1e3, undefined],
    ['y > 6%', 0.05, undefined],
    ['y < 90%', 1, undefined],
    ['y > 1m', 0, undefined],
  ])('%s at a nominal %d gets the doubt %s', (condition, nominal, code) => {
    const { specs, design } = read(VARY, `*@fail ${condition}`);
    const warnings = nominalWarnings({ specs, design } as never, [nominal]);
    expect(warnings).toMatchObject(code ? [{ code, withholdsVerdict: true }] : []);
  });
});

describe('other annotations', () => {
  it('take the same numbers', () => {
    const { diagnostics, corners, tunes, specs, defaults } = read(
      '*@vary r1 r2 normal sigma=1%',
      '*@correlate r1 r2 90%',
      '*@fail y > 2 max={n}ppm',
      '*@corner hot: temp=125°C drift=25ppm rl={1meg*90%}',
      '*@tune r1 4k7 22kohm step=1R5',
      '*@estimate rel-error=5pct max-sims=2k5',
    );
    expect(diagnostics).toEqual([]);
    expect(corners[0].statements.map(({ text }) => text)).toEqual([
      '.temp 125',
      '.param drift=0.000025',
      '.param rl=900000',
    ]);
    expect([tunes[0], specs[0].max, defaults]).toMatchObject([
      { low: 4700, high: 22e3, step: 1.5 },
      2e-6,
      { relError: 0.05, maxSims: 2500 },
    ]);
  });

  it.each([
    '*@corner c: temp=300K',
    '*@corner c: rl=+10%',
    '*@corner c: rl=-100ppm',
    '*@tune r1 1k 20k step=5%',
    '*@tune r1 1k 20k\n*@minimize r1*2foo',
    '*@estimate timeout=5min',
  ])('refuse %j', (line) => {
    expect(read(VARY, FAIL, line).diagnostics).toMatchObject([{ severity: 'error', code: 'bad-value' }]);
  });

  it.each(['*@corner c: rl=2M', '*@tune rbig 1k 20M'])('doubt %s', (line) => {
    expect(read(VARY, FAIL, line).diagnostics[0]).toMatchObject(withheld[0]);
  });
});

describe('an option', () => {
  it.each([
    ['r=4k7', 4700],
    ['tc=25ppm', 25e-6],
    ['w=4.5µm', 4.5e-6],
    ['i=5A', 5],
    ['r=4.7kΩ', 4700],
  ])('--set %s is %d', (text, value) => {
    expect(Object.values(readSetting(text))).toEqual([value]);
  });

  it.each(['r=10M', 'f=1MHz', 'r=5%', 'r=10x', 'r=1kfoo', 'r='])('--set %s is refused', (text) => {
    expect(() => readSetting(text)).toThrow(RangeError);
  });

  it.each([
    ['timeout', '5m'],
    ['timeout', '1h'],
    ['maxSims', '10x'],
    ['maxSims', '1M'],
    ['target', '3s'],
    ['seed', '7th'],
  ])('%s refuses %s', (name, text) => {
    expect(() => OPTION_READERS[name](text)).toThrow(RangeError);
  });
});
