// Advice about slips in the circuit, its commands and its annotations.
import { COARSE_RC } from '../problems/circuits';
import { add, inSpiceinit, LOAD, quickFix, SPEC, VARY, write, type Advice, type Remedy } from './advice';
import { CHARGING } from './of-dialects';

const slip = (
  code: string,
  lines: string,
  remedy: Remedy,
  meant = LOAD,
  more: Partial<Advice> = {},
): Advice => ({
  code,
  lines,
  remedy,
  meant,
  ...more,
});
/** A slip in a line beside the load. */
const beside: typeof slip = (code, lines, ...rest) => slip(code, `${LOAD}\n${lines}`, ...rest);
const withSpec = (spec: string) => ({ bench: `.op\n${VARY}\n${spec}` });

const RESPELL = quickFix('Change "');
const PART = '.subckt part a\nr1 a 0 1k\n.ends';
const VARYING = 'r1 a 0 {gauss(1k,0.01,1)}';
const PAIR = 'r1 a b 1k\nr2 b 0 1k\n*@vary r1 r2 normal sigma=1%';
const CORRELATED = '.param d=agauss(0,1,1) z=d\nr1 a b {1k+10*z}\nr2 b 0 {1k+9*z+agauss(0,sqrt(19),1)}';
const RC = `${LOAD}\nc1 a 0 1u`;
/** 1 if both analyses see the same die. */
const TWICE = 'op\nreset\nop\nlet y=1+100*(op1.v(a)-op2.v(a))';
const TUNED = '.param r=1k\nr1 a 0 {r}';
const BINS = '.model n.1 nmos level=54 version=4.8 lmin=0.1u lmax=2u wmin=0.1u wmax=2u';
const FINGERS = 'm1 a a 0 0 n w=4u l=1u nf=4';

export const OF_MISTAKES: Advice[] = [
  slip('unknown-parameter', '.param load=1k\nr1 a 0 {lod}', RESPELL),
  slip('unknown-parameter', 'r1 a 0 {r}', add(/Define it/, '.param r=1k')),
  slip('unknown-subcircuit', `${PART}\nx1 a pert`, RESPELL),
  slip('unknown-subcircuit', 'x1 a part', add(/Include the file/, '.inc part.inc'), LOAD, {
    beside: { 'part.inc': PART },
  }),
  slip('unknown-model', 'd1 a 0 junctio\n.model junction d is=1n', RESPELL, 'd1 a 0 j\n.model j d is=1n'),
  slip(
    'reserved-name',
    '.param max=1k\nr1 a 0 {max}',
    write(/Rename/, 'max=1k\nr1 a 0 {max}', 'most=1k\nr1 a 0 {most}'),
  ),
  slip(
    'subcircuit-cycle',
    `${PART.replace('.ends', 'x2 a part\n.ends')}\nx1 a part`,
    write(/Remove this instance/, 'x2 a part\n', ''),
  ),
  beside('include-cycle', '.inc own.inc', write(/Remove this line/, '.include own.inc', ''), LOAD, {
    beside: { 'own.inc': '.include own.inc\n' },
  }),
  slip('missing-section', '.lib parts.lib ff', write(/Its sections: (\w+)/, 'lib ff', 'lib $1'), LOAD, {
    beside: { 'parts.lib': `.lib tt\n${LOAD}\n.endl` },
  }),
  slip('unbalanced', `.if (1)\n${LOAD}`, write(/Add (\.\w+)/, LOAD, `${LOAD}\n$1`)),
  beside('bad-statement', '1st stage', write(/Start a comment with "(.)"/, '1st', '$1 1st')),
  beside('duplicate-name', 'r1 a 0 1000', write(/its own name/, 'r1 a 0 1000', 'r2 a 0 1000'), 'r1 a 0 500'),
  slip(
    'no-bin',
    `${FINGERS}\n${BINS}`,
    inSpiceinit(/"(set .*?)"/),
    `${FINGERS}\n.model n nmos level=54 version=4.8`,
  ),
  beside('unknown-keyword', '*@vray r1 normal sigma=1%', RESPELL, VARYING),
  beside('runs-program', '.option x="`true`"', write(/Remove it/, '.option x="`true`"', '')),

  beside('unknown-command', '.control\naltr r1=2k\nop\n.endc', RESPELL, 'r1 a 0 2k', {
    bench: `${VARY}\n${SPEC}`,
  }),
  beside(
    'unknown-command',
    '.control\n.op\n.endc\n.control\nop\n.endc',
    write(/write "(\w+)" without the dot/, '.control\n.op', '.control\n$1'),
    LOAD,
    { bench: `${VARY}\n${SPEC}` },
  ),
  beside(
    'let-redirects',
    '.control\nop\nlet y = v(a) > 0.5\n.endc',
    write(/write "(\w+)"/, '> 0.5', '$1 0.5'),
    'r1 a 0 2k',
    {
      bench: `${VARY}\n*@fail y > 99`,
      commands: 'op\nlet y=v(a)/2',
    },
  ),
  beside('shell-not-run', '.control\nshell true\nop\n.endc', {
    says: /--allow-shell/,
    options: { allowShell: true },
  }),
  beside(
    'unbalanced',
    '.control\nif 1\nalter r1=2k\nop\n.endc',
    write(/Close it with "(\w+)"/, 'op\n.endc', 'op\n$1\n.endc'),
    'r1 a 0 2k',
    { bench: `${VARY}\n${SPEC}` },
  ),

  beside('no-spec', '', add(/such as "(\*@fail \w+:) td/, '$1 v(a) > 99'), LOAD, withSpec('')),
  beside(
    'no-analysis',
    '.meas tran late find v(a) at=0.9m\nc1 a 0 1u',
    add(/Add one/, '.tran 5u 1m uic'),
    RC,
    {
      ...CHARGING,
      bench: `${VARY}\n*@fail late > 99`,
    },
  ),
  beside('no-operating-point', '.tran 1u 2u', add(/Add (\.op)/, '$1'), LOAD, { bench: `${VARY}\n${SPEC}` }),
  beside(
    'unknown-measure',
    '',
    write(/write (v\(a\))/, 'fail a', 'fail $1'),
    LOAD,
    withSpec('*@fail a > 99'),
  ),
  slip('unknown-node', 'r1 a mid 1k\nr2 mid 0 1k', RESPELL, LOAD, withSpec('*@fail v(mod) > 99')),
  slip(
    'unknown-device',
    'm1 a a 0 0 n\n.model n nmos',
    write(/as in (\S+)\./, 'i(m1)', '$1'),
    'r1 a 0 1',
    withSpec('*@fail i(m1) > 99'),
  ),
  beside('unknown-function', '', RESPELL, LOAD, withSpec('*@fail sqrtt(v(a)) > 99')),
  slip(
    'bad-name',
    'r1 a n$1 1k\nr2 n$1 0 1k',
    { says: /Rename it/, edits: [1, 2, 3].map(() => ['n$1', 'mid']) },
    LOAD,
    withSpec('*@fail v(n$1) > 99'),
  ),
  beside(
    'bad-spec',
    '',
    write(/"EXPR (outside) LOW HIGH"/, '> 99 < 0', '$1 0 99'),
    LOAD,
    withSpec('*@fail v(a) > 99 < 0'),
  ),
  beside(
    'duplicate-name',
    '',
    write(/its own name/, 'high: v(z)', 'other: v(z)'),
    LOAD,
    withSpec(`${SPEC}\n*@fail high: v(z) > 99`),
  ),

  beside('unknown-target', '*@vary rr1 normal sigma=1%', RESPELL, VARYING),
  beside(
    'unknown-target',
    '*@vary normal sigma=1%',
    write(/as in "(.*?)"/, '*@vary normal sigma=1%', '$1'),
    VARYING,
  ),
  slip(
    'unknown-nominal',
    `${PART}\n.subckt outer a\nx1 a part\n.ends\nx1 a outer\n*@vary x*.r1 normal sigma=1%`,
    write(/as in "(.*?)"/, 'x*.r1', '$1'),
    VARYING,
  ),
  slip(
    'unknown-target',
    'm1 a a 0 0 n w=10u l=1u\n.model n nmos level=54 version=4.8\n*@vary m1 normal sigma=10m',
    write(/as in "(.*?)"/, 'vary m1', 'vary $1'),
    'm1 a a 0 0 n w=10u l=1u delvto={agauss(0,10m,1)}\n.model n nmos level=54 version=4.8',
  ),
  slip(
    'unknown-nominal',
    'd1 a 0 j\n.model j d\n*@vary model:j.isr normal sigma=10%',
    write(/Give it in the model/, '.model j d', '.model j d isr=1u'),
    'd1 a 0 j\n.model j d isr={gauss(1u,0.1,1)}',
  ),
  beside('bad-distribution', '*@vary r1 sigma=1%', write(/"(normal sigma=)"/, 'r1 sigma=', 'r1 $1'), VARYING),
  beside('bad-option', '*@vary r1 normal sgma=1%', RESPELL, VARYING),
  beside('bad-value', '*@vary r1 normal sigma=1,0%', write(/Write a point/, '1,0', '1.0'), VARYING),
  beside(
    'bad-value',
    'i2 0 a 0\n*@vary i2 normal sigma=1%',
    write(/Give an absolute sigma/, 'i2 normal sigma=1%', 'i2 normal sigma=10u'),
    VARYING,
  ),
  slip(
    'bad-annotation',
    `${PAIR}\n*@correlate r1 r2`,
    write(/as in "(.*?)"/, '*@correlate r1 r2', '$1'),
    CORRELATED,
  ),
  slip(
    'bad-correlation',
    `${PAIR}\n*@correlate r1 r2 0.9\n*@correlate r2 r1 0.1`,
    write(/Keep one line/, '*@correlate r2 r1 0.1\n', ''),
    CORRELATED,
  ),

  slip(
    'bad-annotation',
    `${TUNED}\n*@corner high r=2k`,
    { ...write(/"\*@corner NAME:/, 'high r', 'high: r'), options: { corner: 'high' } },
    'r1 a 0 2k',
  ),
  slip(
    'decimal-comma',
    `${TUNED}\n*@corner high: r=1,5k`,
    { ...write(/write a point/, '1,5k', '1.5k'), options: { corner: 'high' } },
    'r1 a 0 1500',
  ),
  slip(
    'bad-corner',
    'r1 a 0 1k tc1=0.01\n*@corner hot: temp=127\n.control\nset temp=50\nop\n.endc',
    { ...write(/Use (\.temp)/, '.control\nset temp=50', '$1 50\n.control'), options: { corner: 'hot' } },
    'r1 a 0 2k',
  ),
  slip(
    'cannot-tune',
    'r1 a 0 {gauss(1k,0.01,1)}\n*@tune r: r1 1k 3k',
    {
      says: /Give its nominal value a \.param, and tune that/,
      edits: [
        ['r1 a 0 {gauss(1k', '.param r=1k\nr1 a 0 {gauss(r'],
        ['r: r1', 'r: param:r'],
      ],
      options: { set: { r: 2000 } },
    },
    'r1 a 0 {gauss(2k,0.01,1)}',
  ),
  slip(
    'cannot-tune',
    `${TUNED}\n*@tune param:r 1k 3k\n*@corner high: r=1.1k`,
    {
      says: /Tune another \.param, and write the corner's value in terms of that/,
      edits: [
        ['r=1k', 'size=1k r=size'],
        ['param:r', 'param:size'],
        ['r=1.1k', 'r={1.1*size}'],
      ],
      options: { corner: 'high', set: { size: 2000 } },
    },
    'r1 a 0 2.2k',
  ),
  slip(
    'tune-replaces-expression',
    `${TUNED}\nr2 a 0 {r}\n*@tune size: r1 1k 3k`,
    { ...write(/as in "(param:)NAME"/, 'size: r1', 'size: $1r'), options: { set: { size: 3000 } } },
    'r1 a 0 1.5k',
  ),
  slip(
    'unequal-targets',
    'r1 a b 1k\nr2 b 0 2k\n*@tune r1 r2 1k 3k',
    {
      ...write(/Give each its own line/, 'r1 r2 1k 3k', 'r1 1k 3k\n*@tune r2 1k 3k'),
      options: { set: { r1: 3000 } },
    },
    'r1 a 0 5k',
  ),

  slip(
    'nominal-rejected',
    `${RC}\n.tran 5u 0.5m uic`,
    write(/lengthen the analysis/, '0.5m uic', '1m uic'),
    RC,
    {
      bench: `.meas tran late when v(a)=0.5\n${VARY}\n*@fail late > 99`,
      commands: 'tran 5u 1m uic\nmeas tran y when v(a)=0.5',
      drawnBy: 'checks',
    },
  ),
  beside(
    'coarse-simulation',
    '',
    quickFix('Simulate more finely'),
    `${LOAD}\n${COARSE_RC.replace(/\n[.*].*/g, '').replace('r1', 'r2')}`,
    {
      bench: COARSE_RC.replaceAll('r1', 'r2'),
      commands: 'tran 0.1n 1u\nmeas tran y when v(out)=0.5',
      drawnBy: 'estimate',
    },
  ),
  slip(
    'nominal-rejected',
    `${LOAD}\n.control\nop\nlet y=db(mag(v(a)-1))\n.endc`,
    write(/as in "db.* (\+ \S+)\)"/, '-1))', '-1) $1)'),
    LOAD,
    {
      bench: `${VARY}\n*@fail y > 99`,
      commands: 'op\nlet y=-300*v(a)',
      drawnBy: 'checks',
    },
  ),
  slip('not-measured', `${RC}\n.tran 5u 0.5m uic`, write(/lengthen the analysis/, '0.5m uic', '1m uic'), RC, {
    bench: `.meas tran late when v(a)=0.5\n${VARY}\n*@fail late > 99`,
    commands: 'tran 5u 1m uic\nmeas tran y when v(a)=0.5',
    drawnBy: 'nominal',
  }),
  ...[add(/add "(\.option .*?)"/, '$1'), add(/a path to ground/, 'rleak b 0 1t')].map((remedy) =>
    slip('unsettled-operating-point', `${LOAD}\nc1 a b 1u\nc2 b 0 1u`, remedy, LOAD, { drawnBy: 'nominal' }),
  ),
  slip(
    'unsettled-operating-point',
    'r1 a b 1k\nl1 b 0 1m\nl2 b 0 1m',
    write(/a small resistor into the loop/, 'l2 b 0', 'rs b c 1m\nl2 c 0'),
    LOAD,
    { drawnBy: 'nominal' },
  ),
  slip(
    'reset-keeps-die',
    `${VARYING}\n.control\n${TWICE}\n.endc`,
    add(/add "(\.option .*?)"/, '$1'),
    `${VARYING}\n.option seed=1`,
    { bench: '*@fail y > 99', commands: TWICE, isSteady: true },
  ),
];
