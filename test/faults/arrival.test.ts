// Each variable, corner value and --set must be in the circuit that is measured, or there is no verdict.
import { basename } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith, ngspice } from '../support/components';
import { describeEmbedded, writeNetlist } from '../support/netlists';
import { doubtsOf, judgeFile } from '../support/runs';
import { jsonOf } from './fixtures';

/** Few plain samples: these netlists pass by far, if they are let. */
const QUICK = { method: 'mc', maxSims: 120 };
const SPEC = '*@fail high: y > 100 max=0.2';
const DIVIDER = `.param vs=1 load=1k\nv1 in 0 {vs}\nr1 in out 1k\nr2 out 0 {load}\n*@vary r1 normal sigma=1%\n${SPEC}`;
const MOS = `.model nn nmos level=1 vto=0.6 kp=200u\nvg g 0 1.1\nvd s 0 3\nrd s out 4k\nm1 out g 0 0 nn w=10u l=1u\n${SPEC}`;
const LEGS = `.subckt leg a rl=1k\nr1 a 0 {rl*agauss(1,0.01,1)}\n.ends\ni1 0 out 1m\nx1 out leg\nx2 out leg\n${SPEC}`;
const LIBRARY = {
  'process.lib':
    '.lib tt\n.param rs=1k\n.model dd d is=1e-14\n.endl\n.lib ss\n.param rs=2k\n.model dd d is=1e-15\n.endl\n',
  'later.inc': '.param rs=1k\n',
  'earlier.inc': '.model dd d is=1e-14\n',
};
const CLAMP = `.lib process.lib tt\nv1 in 0 2\nr1 in out {rs}\nd1 out 0 dd\n*@vary v1 normal sigma=1%\n*@corner c: lib=ss\n${SPEC}`;
const [CORNER, SET] = [{ corner: 'c' }, { set: { vs: 2 } }];
const control = (before = '', analysis = 'op\nlet y = v(out)', after = '') =>
  `\n.control\n${[before, analysis, after].filter(Boolean).join('\n')}\n.endc`;
const TRAN = 'tran 1u 20u\nmeas tran y max v(out)';
const SWEEP = 'dc v1 0 2 1\nmeas dc y find v(out) at=1';

/** The netlist, the text of the line that must be named, and the options. */
const UNDONE: [string, string, string, object?][] = [
  ['a variable, by alter', DIVIDER + control('alter r1 = 2k'), 'alter r1'],
  ['a variable, by alter to its own nominal', DIVIDER + control('alter @r1[resistance] = 1k'), 'alter @r1'],
  [
    'a variable, by an alter in a loop over names',
    DIVIDER + control('foreach part r1\nalter $part = 2k\nend'),
    'alter $part',
  ],
  [
    'a variable, by an alter that copies another part',
    DIVIDER + control('alter r1 = @r2[resistance]'),
    'alter r1',
  ],
  [
    'a variable, at the second of two analyses',
    DIVIDER + control('op\nlet a = v(out)\nalter r1 2k', 'op\nlet y = v(out) + op1.a'),
    'alter r1',
  ],
  ['a draw in one instance', LEGS + control('alter r.x2.r1 = 1k'), 'alter r.x2'],
  [
    'a varied .param, by alterparam',
    `${DIVIDER}\n*@vary param:load normal sigma=1%${control('alterparam load=2k\nreset')}`,
    'alterparam',
  ],
  [
    'a varied .param in an expression that ngspice evaluates',
    `${DIVIDER.replace('r2 out 0 {load}', 'b2 out 0 i={v(out)/load}')}\n*@vary param:load normal sigma=1%${control('alterparam load=2k\nreset')}`,
    'alterparam',
  ],
  [
    "a model's parameter, by altermod",
    `${MOS}\n*@vary model:nn.vto normal sigma=1m${control('altermod nn vto=0.5')}`,
    'altermod',
  ],
  [
    "one device's model parameter, by altermod",
    `${MOS}\n*@vary m1.vto normal sigma=1m${control('altermod @m1[vto] = 0.5')}`,
    'altermod',
  ],
  [
    'a draw of a command, by a later reset',
    MOS + control('altermod nn vto = 0.6+0.01*sgauss(0)\nreset'),
    'reset',
  ],
  [
    'a draw of a command that follows the analysis',
    `${DIVIDER}${control('', 'op\nlet y = v(out)', 'alter r2 = 1k+10*sgauss(0)')}`,
    'alter r2',
  ],
  [
    'a draw of an alterparam with no reset',
    DIVIDER + control('alterparam load = agauss(1k,10,1)'),
    'alterparam',
  ],
  [
    'a draw in a condition that does not hold',
    DIVIDER + control('let n = 0\nlet r = 1k\nif n > 0\nlet r = 1k+10*sgauss(0)\nend\nalter r2 = r'),
    'if n',
  ],
  [
    'the DC value beside a waveform',
    `${DIVIDER.replace('{vs}', 'dc 1 pwl(0 1 1 1)')}\n*@vary v1 normal sigma=1%${control('', TRAN)}`,
    'v1 in',
  ],
  ['a swept source', `${DIVIDER}\n*@vary v1 normal sigma=1%${control('', SWEEP)}`, 'dc v1'],
  ['a corner, by alter', `${DIVIDER}\n*@corner c: vs=2${control('alter v1 dc=1')}`, 'alter v1', CORNER],
  [
    "a corner that is the netlist's own value",
    `${DIVIDER}\n*@corner c: vs=1${control('alter v1 dc=2')}`,
    'alter v1',
    CORNER,
  ],
  [
    'a corner, by alterparam',
    `${DIVIDER}\n*@corner c: vs=2${control('alterparam vs=1\nreset')}`,
    'alterparam',
    CORNER,
  ],
  [
    'a corner in a waveform',
    `${DIVIDER.replace('{vs}', 'sin({vs} 0.1 100k)')}\n*@corner c: vs=2${control('alter @v1[sin] = [ 1 0.1 100k ]', TRAN)}`,
    'alter @v1',
    CORNER,
  ],
  [
    "a corner in one source's DC value beside a waveform",
    `${DIVIDER.replace('{vs}', 'dc {vs} pwl(0 0 1u 1)')}\nv2 b 0 {vs/2}\n*@corner c: vs=2${control('', TRAN)}`,
    'v1 in',
    CORNER,
  ],
  [
    'a corner that a subcircuit hides',
    `.param rl=1k\n${LEGS}\n*@corner c: rl=2k${control()}`,
    '.subckt',
    CORNER,
  ],
  [
    'a corner that nothing uses',
    `${DIVIDER}\n.param spare=1\n*@corner c: spare=2${control()}`,
    '*@corner',
    CORNER,
  ],
  [
    "a corner's temperature, by set",
    `${DIVIDER}\n.param t=27\n.temp {t}\n*@corner c: t=125${control('set temp=27')}`,
    'set temp',
    CORNER,
  ],
  [
    "a corner's temperature, by a sweep",
    `${DIVIDER}\n*@corner c: temp=125${control('', 'dc temp 0 50 25\nmeas dc y find v(out) at=25')}`,
    'dc temp',
    CORNER,
  ],
  ["a corner's section, by altermod", CLAMP + control('altermod dd is=1e-14'), 'altermod', CORNER],
  [
    "a corner's section, by a later .param",
    `${CLAMP}\n.include later.inc${control()}`,
    '.param rs=1k',
    CORNER,
  ],
  [
    "a corner's section, by an earlier .model",
    `.include earlier.inc\n${CLAMP}${control()}`,
    '.model dd',
    CORNER,
  ],
  ['--set, by alter', DIVIDER + control('alter v1 dc=1'), 'alter v1', SET],
  [
    '--set of a tuned value, by alter',
    `${DIVIDER}\n*@tune r1 1k 9k${control('alter r1 = 1k')}`.replace('*@vary r1', '*@vary v1'),
    'alter r1',
    { set: { r1: 3000 } },
  ],
];

const ARRIVING: [string, string, object?][] = [
  ['an alter by a factor', DIVIDER + control('alter r1 = @r1[resistance]*2')],
  ['an alter of another part', DIVIDER + control('alter r2 = 2k')],
  ['an alter of another parameter', `${MOS}\n*@vary m1.vto normal sigma=1m${control('alter m1 w=5u')}`],
  ['an alter after the measurement', DIVIDER + control('', undefined, 'alter r1 = 2k\nop\nlet z = v(out)')],
  ['an alter that a reset takes back', DIVIDER + control('alter r1 = 2k\nreset')],
  [
    'an alterparam of a factor',
    LEGS.replace('{rl*', '{k*rl*') + '\n.param k=1' + control('alterparam k=2\nreset'),
  ],
  ['a variable with no effect', `${DIVIDER}\nc1 out 0 1p\n*@vary c1 normal sigma=5%${control()}`],
  ['a draw of a command', MOS + control('let shift = 0.01*sgauss(0)\naltermod nn vto = 0.6+shift')],
  ['a draw of an alterparam', DIVIDER + control('alterparam load = agauss(1k,10,1)\nreset')],
  [
    'sizes under a scale',
    `${MOS.replace('w=10u l=1u', 'w=10 l=1')}\n.option scale=1u\n*@vary m1.w m1.l normal sigma=1%${control()}`,
  ],
  [
    'a corner in both the DC value and the waveform',
    `${DIVIDER.replace('{vs}', 'dc {vs} pwl(0 {vs} 1 {vs})')}\n*@corner c: vs=2 temp=125${control('', TRAN)}`,
    CORNER,
  ],
  [
    'a corner that an alter scales',
    `${DIVIDER}\n*@corner c: vs=2${control('alter v1 dc = @v1[dc]*1.1')}`,
    CORNER,
  ],
  [
    'a corner that only a limit uses',
    `${DIVIDER.replace('> 100', '> {top}')}\n.param top=50\n*@corner c: top=60${control()}`,
    CORNER,
  ],
  ["a corner's section", CLAMP + control(), CORNER],
  ['--set', DIVIDER + control(), SET],
];

async function expectUndone(body: string, line: string, options = {}) {
  const file = writeNetlist(body, LIBRARY);
  const result = await judgeFile(file, { ...QUICK, ...options });
  expect(result.interval[1]).toBeLessThan(0.2);
  expect(result.requirement).toMatchObject({ verdict: 'undecided', isWithheld: true });
  const [{ code, place }] = doubtsOf(result);
  const text = LIBRARY[basename(place.file)] ?? `Title\n${body}`;
  expect([code, text.split('\n')[place.line - 1].slice(0, line.length)]).toEqual(['not-simulated', line]);
}

describeWith([ngspice], 'what was asked for', () => {
  it.each(UNDONE)('is undone: %s', (_, body, line, options) => expectUndone(body, line, options));

  it.each(ARRIVING)('arrives: %s', async (_, body, options = {}) => {
    const result = await judgeFile(writeNetlist(body, LIBRARY), { ...QUICK, ...options });
    expect([doubtsOf(result), result.requirement.verdict]).toEqual([[], 'pass']);
    expect(result.audit.arrived).toBeGreaterThanOrEqual(result.variables);
  });

  it('is missed by `nominal` too, which needs no spec', async () => {
    const bare = `.param vs=1\nv1 out 0 {vs}\n*@corner c: vs=2`;
    const warningsWith = async (command: string) =>
      (await jsonOf(['nominal', writeNetlist(bare + control(command)), '--corner', 'c'])).warnings;
    expect(await warningsWith('alter v1 dc=1')).toMatchObject([
      { code: 'not-simulated', place: { line: 6 } },
    ]);
    expect(await warningsWith('alter v1 dc = @v1[dc]*2')).toEqual([]);
  });

  it.each([
    ['before', control('source more.sp'), 'undecided'],
    ['after', control('', undefined, 'source more.sp'), 'pass'],
  ])('may be undone by a script that is left out %s the measurement', async (_, commands, verdict) => {
    const result = await judgeFile(writeNetlist(DIVIDER + commands), QUICK);
    expect([result.warnings[0].code, result.requirement.verdict]).toEqual(['shell-not-run', verdict]);
  });

  it('is only named where a sweep takes a source that another analysis has as it varies', async () => {
    const body = `${DIVIDER}\n*@vary v1 normal sigma=1%${control('op\nlet z = v(out)', SWEEP)}`;
    const { requirement, warnings } = await judgeFile(writeNetlist(body), QUICK);
    expect(requirement.verdict).toBe('pass');
    expect(warnings[0]).toMatchObject({ code: 'not-simulated', message: expect.stringContaining('sweeps') });
  });
});

describeEmbedded([], 'what was asked for', () => {
  it('is undone by altermod', () =>
    expectUndone(`${MOS}\n*@vary model:nn.vto normal sigma=1m${control('altermod nn vto=0.5')}`, 'altermod', {
      simulator: 'embedded',
    }));
});
