// Advice about what other simulators accept, and about lines that ngspice misreads.
import { add, inSpiceinit, LOAD, quickFix, SPEC, VARY, write, type Advice, type Remedy } from './advice';

const foreign = (lines: string, remedy: Remedy, meant = LOAD, more: Partial<Advice> = {}): Advice => ({
  code: 'foreign-dialect',
  lines,
  remedy,
  meant,
  ...more,
});

const RC = `${LOAD}\nc1 a 0 1u`;
const LATE = '.meas tran late find v(a) at=0.9m';
/** The capacitor's charge after nearly one time constant. */
export const CHARGING = {
  bench: `${LATE}\n${VARY}\n*@fail late > 99`,
  commands: 'tran 5u 1m uic\nmeas tran y find v(a) at=0.9m',
};
const VARYING = 'r1 a 0 {gauss(1k,0.01,1)}';
const CLAMP = 'b1 a 0 v=limit(3*v(z),0,2)';
const IN_SPICEINIT = inSpiceinit(/"(set ngbehavior=\w+)" in \.spiceinit/);
const HOT = '.temp 127';

export const OF_DIALECTS: Advice[] = [
  foreign(`${LOAD}\n.step param r list 1 2`, quickFix('Comment out')),
  foreign(
    '.param r=1k\nr1 a 0 {r}\n.step param r list 1k 2k',
    {
      ...write(/write (\*@corner) lines/, '.step param r list 1k 2k', '$1 r: r=1k,2k'),
      options: { corner: 'r/2k' },
    },
    'r1 a 0 2k',
  ),
  foreign(`${LOAD}\n.savebias bias.txt`, quickFix('Comment out')),
  foreign(`${RC}\n.tran 1m uic`, quickFix('Use a time step'), RC, CHARGING),
  foreign(`${RC}\n.tran 5u 1m startup`, write(/Remove the word; "(\w+)"/, 'startup', '$1'), RC, CHARGING),
  foreign(
    `${LOAD}\nl1 a 0 1u rser=1k`,
    write(/as a part of its own/, 'l1 a 0 1u rser=1k', 'l1 a b 1u\nrser b 0 1k'),
    'r1 a 0 500',
  ),
  foreign('r1 a 0 1k tol=3', quickFix('Make it "*@vary r1'), VARYING),
  foreign(
    'r1 a 0 {mc(1k,0.05)}',
    write(/Write (\w+)\(nominal, tolerance\)/, 'mc', '$1'),
    'r1 a 0 {aunif(1k,50)}',
  ),
  foreign('r1 a 0 {1k+flat(50)}', write(/Write (\w+\(0,) x\)/, 'flat(', '$1'), 'r1 a 0 {unif(1k,0.05)}'),
  foreign('r1 a 0 {1k+gauss(10)}', write(/Write (\w+\(0,) sigma(, 1\))/, 'gauss(10)', '$110$2'), VARYING),
  foreign('b1 a 0 v={if(v(z)>0,2,3)}', IN_SPICEINIT, 'v1 a 0 2'),
  foreign(
    'b1 a 0 v={if(v(z)>0,2,3)}',
    write(/condition \? a : b/, 'if(v(z)>0,2,3)', '(v(z)>0 ? 2 : 3)'),
    'v1 a 0 2',
  ),
  foreign('r1 a 0 4k7', write(/Write (\S+) for 4k7/, '4k7', '$1'), 'r1 a 0 4700'),
  foreign('r1 a 0 1meg5', inSpiceinit(/(set ngbehavior=\w+)/), 'r1 a 0 1500k'),
  foreign('r1 a 0 r=4k7', write(/Write (\S+) for 4k7/, '4k7', '$1'), 'r1 a 0 4700'),
  foreign('v1 a 0 3V3', write(/and (\S+) for 3V3/, '3V3', '$1'), 'v1 a 0 3300m'),
  foreign('r1 a 0 1k 5%', write(/Remove the word/, ' 5%', '')),
  foreign('d1 a 0 ideal\n.model ideal d(ron=100 roff=1g vfwd=0.2)', IN_SPICEINIT, 'v1 a b 0.2\nr1 b 0 100'),
  foreign(
    's1 a 0 z 0 sw1\n.model sw1 sw(ron=1 roff=1k von=3 voff=2)',
    write(/threshold as (\w+=), and half of any hysteresis as (\w+=)/, 'von=3 voff=2', '$12.5 $20.5'),
  ),
  foreign(
    `${RC}\n.tran 5u 1m uic\n.meas late find v(a) at=0.9m`,
    write(/as in "(\.meas tran) NAME/, '.meas', '$1'),
    RC,
    { ...CHARGING, bench: `${VARY}\n*@fail late > 99` },
  ),
  foreign(
    CLAMP,
    write(/Write min\(max\(x, low\), high\)/, 'limit(3*v(z),0,2)', 'min(max(3*v(z),0),2)'),
    'v1 a 0 2',
  ),
  foreign(CLAMP, IN_SPICEINIT, 'v1 a 0 2'),
  foreign(CLAMP, IN_SPICEINIT, 'v1 a 0 2', { beside: { '.spiceinit': 'set ngbehavior=lta\n' } }),
  foreign('.inc clamp.lib', IN_SPICEINIT, 'v1 a 0 2', {
    beside: { 'clamp.lib': 'E1 a 0 VALUE = {LIMIT(3*V(z), 0, 2)}' },
    withholds: true,
  }),
  foreign(
    `${RC}\n.tran 5u 1m uic\n${LATE}\n.meas tran twice param 2*late`,
    write(/Write (param=')expression'/, 'param 2*late', "$12*late'"),
    RC,
    { bench: `${VARY}\n*@fail twice > 99`, commands: `${CHARGING.commands}\nlet y=2*y` },
  ),
  foreign(`${LOAD}\n.alter`, quickFix('Comment out')),
  foreign(`${LOAD}\n.variation`, write(/as (\*@vary) lines/, '.variation', '$1 r1 normal sigma=1%'), VARYING),
  foreign('r1 b 0 1k\n.connect a b', write(/use a 0 V source/, '.connect a b', 'vjoin a b 0')),
  foreign(
    `${RC}\n.tran 5u 1m uic sweep monte=100`,
    write(/Remove the sweep/, ' sweep monte=100', ''),
    RC,
    CHARGING,
  ),
  foreign(
    'r1 a 0 {agauss(1k,10,1,1)}',
    write(/agauss\(nominal, variation, sigmas\)/, ',1,1)', ',1)'),
    VARYING,
  ),
  foreign(
    'r1 a 0 1k film\n.model film r(tc1=0 dev/gauss=1%)',
    add(/Write (\*@vary) for each device/, '$1 r1 normal sigma=1%'),
    VARYING,
    { withholds: true },
  ),
  foreign(
    'd1 a b junction\nd2 b 0 junction\n.model junction d(is=1n lot=10%)',
    add(/(\*@vary model:junction\.)PARAMETER/, '$1is uniform tol=10%'),
    'd1 a b junction\nd2 b 0 junction\n.model junction d(is={unif(1n,0.1)})',
    { withholds: true },
  ),
  foreign('r1 a 0 1k film\n.model film r(tc1=0.01 t_abs=127)', IN_SPICEINIT, 'r1 a 0 2k', {
    withholds: true,
  }),
  {
    code: 'misread-resistor',
    lines: 'r1 a 0 tc1={0.001} r={1k*v(z)}',
    remedy: write(/Put r= first/, 'tc1={0.001} r={1k*v(z)}', 'r={1k*v(z)} tc1=0.001'),
    meant: LOAD,
    withholds: true,
  },
  {
    code: 'misread-resistor',
    lines: `r1 a 0 {1k*v(z)} tc=0.01,1e-4\n${HOT}`,
    remedy: write(/Write (tc1=) and (tc2=)/, 'tc=0.01,', '$10.01 $2'),
    meant: 'r1 a 0 3k',
    withholds: true,
  },
  {
    code: 'sign-of-power',
    lines: '.param x=-2\nv1 a 0 {x**3}',
    remedy: write(/as in (\S+)\./, 'x**3', '$1'),
    meant: 'v1 a 0 -8',
    withholds: true,
  },
  {
    code: 'sign-of-power',
    lines: 'vn n 0 -2\nb1 a 0 v=v(n)**3',
    remedy: write(/as a product/, 'v(n)**3', 'v(n)*v(n)*v(n)'),
    meant: 'v1 a 0 -8',
  },
  {
    code: 'sign-of-power',
    lines: 'vn n 0 -2\ne1 a 0 value={pwr(v(n),2)}',
    remedy: write(/write (pwr\(abs\()x/, 'pwr(v(n)', '$1v(n))'),
    meant: 'v1 a 0 4',
  },
  {
    code: 'decimal-comma',
    lines: 'r1 a 0 1,5k',
    remedy: write(/Write (\S+)\./, '1,5k', '$1'),
    meant: 'r1 a 0 1500',
  },
  {
    code: 'first-line-statement',
    lines: '',
    beside: { 'test.cir': `r2 a 0 1k\ni1 0 a 1m\nvz z 0 1\n${LOAD}\n.op\n${VARY}\n${SPEC}\n.end\n` },
    remedy: write(/Put a title line above it/, 'r2 a', 'Title\nr2 a'),
    meant: 'r1 a 0 500',
    withholds: true,
  },
  {
    code: 'missing-include',
    lines: `${LOAD}\n.lib C:\\LTspice\\lib\\cmp\\standard.dio`,
    remedy: quickFix('Comment out'),
    meant: LOAD,
  },
];
