// Advice about random parameters and a PDK's switches.
import { add, BENCH, LOAD, quickFix, SPEC, write, type Advice } from './advice';

const SERIES = 'r1 a b {r}\nr2 b 0 {r}';
const SHARED = `.param draw=agauss(1k,10,1) r=draw\n${SERIES}`;
const PAIRS = `.subckt pair a c\nr1 a b {r}\nr2 b c {r}\n.ends\nx1 a m pair\nx2 m 0 pair`;
const OWN_PAIRS = `.subckt pair a c r=1\nr1 a b {r}\nr2 b c {r}\n.ends
  x1 a m pair r={agauss(1k,10,1)}\nx2 m 0 pair r={agauss(1k,10,1)}`;

const LEG = '.subckt leg a b\nr1 a b {1k*(1+dcd)}\n.ends';
const PROCESS = { 'process.inc': `.param dcd = {0.0} + 1*agauss(0,0.01,1)\n${LEG}` };
const LEGS = '.include process.inc\nx1 a b leg\nx2 b c leg\nx3 c 0 leg';
const ONE_DIE = 'r1 a 0 {agauss(3k,30,1)}';
const SETTING = /write "(\.param dcd_set=.*?)" and "(.*?)" at the end/;

const PDK = {
  'pdk.inc': `.param mc_mm_switch=0
.subckt res a b mult=1
r0 a b {1k + mc_mm_switch*agauss(0,10,1)/sqrt(mult)}
.ends
.subckt own a b mm_ok=0
r0 a b {1k + mm_ok*agauss(0,10,1)}
.ends
.subckt gf a b par=1
r0 a b {1k + agauss(0,10,1)/sqrt(par)}
.ends`,
};
const VARYING = 'r1 a 0 {agauss(1k,10,1)}';
const FOUR = [1, 2, 3, 4].map((i) => `r${i} a 0 {agauss(1k,10,1)}`).join('\n');

export const OF_DRAWS: Advice[] = [
  {
    code: 'redrawn-parameter',
    lines: `.param r={agauss(1k,10,1)}\n${SERIES}`,
    remedy: quickFix('Share one draw of "r" among'),
    meant: SHARED,
  },
  {
    code: 'redrawn-parameter',
    lines: `.param r=agauss(1k,10,1)\n${SERIES}`,
    remedy: write(
      /rename it "(\w+)", and write "(.*?)" after it/,
      '.param r=agauss(1k,10,1)',
      '.param $1=agauss(1k,10,1)\n$2',
    ),
    meant: SHARED,
  },
  {
    code: 'redrawn-parameter',
    lines: `.param r=agauss(1k,10,1)\n${PAIRS}`,
    remedy: quickFix('Share one draw of "r" within each instance'),
    meant: OWN_PAIRS,
  },
  {
    code: 'redrawn-parameter',
    lines: PAIRS.replace('pair a c', 'pair a c r={agauss(1k,10,1)}'),
    remedy: quickFix('Share one draw of "r" among'),
    meant: OWN_PAIRS,
  },
  {
    code: 'redrawn-parameter',
    lines: '.param k=agauss(0,10/size,1)\n.subckt s a size=1\nr1 a 0 {1k+k+k}\n.ends\nx1 a s size=2',
    remedy: quickFix('Share one draw of "k" within each instance'),
    meant: VARYING,
  },
  {
    code: 'redrawn-in-library',
    lines: LEGS,
    beside: PROCESS,
    remedy: quickFix("Draw the library's"),
    meant: ONE_DIE,
  },
  {
    code: 'redrawn-in-library',
    lines: LEGS,
    beside: PROCESS,
    remedy: add(/add "(.*?)"/, '$1'),
    meant: ONE_DIE,
  },
  {
    code: 'redrawn-in-library',
    lines: LEGS,
    beside: {
      'process.inc': `.param etch='agauss(0,6m,1)'\n.param dcd='etch+aunif(0,0.02)'\n${LEG.replace('dcd', 'dcd+etch')}`,
    },
    remedy: quickFix("Draw the library's"),
    meant: 'r1 a 0 {3k*(1+2*agauss(0,6m,1)+aunif(0,0.02))}',
  },
  ...[`${LEGS}\n.param dcd=0`, `.param dcd=0\n${LEGS}`].map((lines): Advice => ({
    code: 'ignored-value',
    lines: `${lines}\n*@vary param:dcd normal sigma=0.01`,
    beside: PROCESS,
    remedy: quickFix('Make this value'),
    meant: ONE_DIE,
    withholds: true,
  })),
  {
    code: 'ignored-value',
    lines: `${LEGS}\n*@corner wide: dcd=0.1`,
    beside: PROCESS,
    options: { corner: 'wide' },
    remedy: { says: SETTING, edits: [['*@corner wide: dcd=', '$1\n$2\n*@corner wide: dcd_set=']] },
    meant: 'r1 a 0 3.3k',
    withholds: true,
  },
  {
    code: 'ignored-value',
    lines: LEGS.replace('.include process.inc', '.lib process.lib tt'),
    beside: { 'process.lib': `.lib tt\n${PROCESS['process.inc']}\n.endl` },
    options: { set: { dcd: 0.1 } },
    remedy: { ...add(SETTING, '$1\n$2'), options: { set: { dcd_set: 0.2 } } },
    meant: 'r1 a 0 3.6k',
    withholds: true,
  },
  {
    code: 'ignored-value',
    lines: '.subckt s a k={agauss(1k,10,1)}\nr1 a 0 {k}\n.ends\nx1 a s k=2k',
    remedy: {
      says: /a plain parameter "(\w+)" for that line to use/,
      edits: [
        ['k={agauss(1k', '$1=1k k={agauss($1'],
        ['k=2k', '$1=2k'],
      ],
    },
    meant: 'r1 a 0 {agauss(2k,10,1)}',
    withholds: true,
  },
  {
    code: 'ignored-value',
    lines: '.param r=agauss(1k,10,1)\nr0 a b {r}\n.subckt s a r=1k\nr1 a 0 {r}\n.ends\nx1 b s r=2k',
    remedy: write(
      /Rename one of the two parameters/,
      'r=agauss(1k,10,1)\nr0 a b {r}',
      'q=agauss(1k,10,1)\nr0 a b {q}',
    ),
    meant: 'r1 a 0 {agauss(3k,10,1)}',
    withholds: true,
  },
  {
    code: 'ignored-value',
    lines: '.param r=agauss(1k,10,1)\nr0 a b {r}\n.func twice(r) {2*r}\nr1 b 0 {twice(2k)}',
    remedy: write(/Rename one of the two/, '(r) {2*r}', '(x) {2*x}'),
    meant: 'r1 a 0 {agauss(5k,10,1)}',
    withholds: true,
  },
  {
    code: 'ignored-value',
    lines: '.subckt s a load=1k\nr1 a 0 {load}\n.ends\nx1 a s lod=2k',
    remedy: quickFix('Change "lod"'),
    meant: 'r1 a 0 2k',
    withholds: true,
  },
  {
    code: 'ignored-value',
    lines: '.param r=1k\n.subckt s a k=1\nr1 a 0 {k*r}\n.ends\nx1 a s r=2k',
    remedy: write(/Add (\w+=) with a default/, 's a k=1', 's a k=1 $11k'),
    meant: 'r1 a 0 2k',
    withholds: true,
  },
  {
    code: 'never-varies',
    lines: 'r1 a 0 {1k+gauss(0,10,1)}',
    remedy: write(/Write (\w+)\(\)/, 'gauss', '$1'),
    meant: VARYING,
    withholds: true,
  },
  {
    code: 'negative-variation',
    lines: 'r1 a 0 {agauss(1k,-10,1)}',
    remedy: write(/Make it positive/, '-10', '10'),
    meant: VARYING,
  },
  {
    code: 'random-condition',
    lines: '.if (agauss(0,1,1) > 1)\nr1 a 0 2k\n.else\nr1 a 0 1k\n.endif',
    remedy: write(
      /Draw it in a \.param, and test an alias of that: "(.*?)"/,
      '.if (agauss(0,1,1)',
      '.param a=agauss(0,1,1)\n$1\n.if (b',
    ),
    meant: 'r1 a 0 {1k+1k*(agauss(0,1,1) > 1)}',
  },
  {
    code: 'bad-expression',
    lines: 'r1 a 0 agauss(1k,10,1)',
    remedy: write(/in braces/, 'agauss(1k,10,1)', '{agauss(1k,10,1)}'),
    meant: VARYING,
  },
  {
    code: 'mismatch-off',
    lines: '.inc pdk.inc\nx1 a 0 res',
    beside: PDK,
    remedy: quickFix('Switch mismatch on'),
    meant: VARYING,
  },
  {
    code: 'mismatch-off',
    lines: '.inc pdk.inc\nx1 a 0 own',
    beside: PDK,
    remedy: quickFix('Switch mismatch on'),
    meant: VARYING,
  },
  {
    code: 'mismatch-off',
    lines: '.inc pdk.inc\nx1 a 0 res',
    beside: PDK,
    remedy: write(/Add "(.*?)" after the library/, 'x1', '$1\nx1'),
    meant: VARYING,
  },
  {
    code: 'missing-mult',
    lines: '.inc pdk.inc\n.param mc_mm_switch=1\nx1 a 0 res m=4',
    beside: PDK,
    remedy: quickFix('Add mult=4'),
    meant: FOUR,
  },
  {
    code: 'missing-mult',
    lines: '.inc pdk.inc\nx1 a 0 gf m=4',
    beside: PDK,
    remedy: quickFix('Add par=4'),
    meant: FOUR,
  },
  {
    code: 'negative-reach',
    lines: `${LOAD}\n*@vary r1 normal sigma=20%`,
    remedy: write(/Use "(\w+)"/, 'r1 normal', 'r1 $1'),
    meant: 'r1 a 0 {1k*exp(agauss(0,0.2,1))}',
  },
  {
    code: 'alter-hides-variation',
    lines: `${LOAD}\n*@vary r1 normal sigma=1%\n.control\nalter r1=2k\nop\n.endc`,
    bench: SPEC,
    remedy: {
      says: /Put the value in the netlist/,
      edits: [
        ['alter r1=2k\n', ''],
        ['0 1k', '0 2k'],
      ],
    },
    meant: 'r1 a 0 {gauss(2k,0.01,1)}',
  },
  {
    code: 'alter-hides-variation',
    lines: `${LOAD}\n*@vary r1 normal sigma=1%\n.control\nalter r1=2k\nop\n.endc`,
    bench: SPEC,
    remedy: write(/change it by a factor/, 'r1=2k', 'r1=2*@r1[resistance]'),
    meant: 'r1 a 0 {gauss(2k,0.01,1)}',
  },
  {
    code: 'uncontrolled-randomness',
    lines: `${LOAD}\ni2 0 a trrandom(2 1m 0 10u)`,
    remedy: write(/vary the source with \*@vary/, 'trrandom(2 1m 0 10u)', '0\n*@vary i2 normal sigma=10u'),
    meant: `${LOAD}\ni2 0 a {agauss(0,10u,1)}`,
  },
  {
    code: 'uncontrolled-randomness',
    lines: `${LOAD}\n.control\nlet r=1k+rnd(20)\nalter r1=r\nop\n.endc`,
    bench: SPEC,
    remedy: write(/(sunif\(0\))/, 'rnd(20)', '10+10*$1'),
    meant: 'r1 a 0 {aunif(1010,10)}',
  },
  {
    code: 'monte-carlo-loop',
    lines: `${VARYING}\n.control\nrepeat 100\nreset\nop\nend\n.endc`,
    bench: SPEC,
    remedy: quickFix("Mark the loop's body"),
    meant: VARYING,
  },
  {
    code: 'monte-carlo-loop',
    lines: `${LOAD}\n.control\nrepeat 100\nalter r1=1k+10*sgauss(0)\nop\nend\n.endc`,
    bench: SPEC,
    remedy: quickFix("Mark the loop's body"),
    meant: VARYING,
  },
  {
    code: 'no-variable',
    lines: LOAD,
    bench: BENCH.replace(/\*@vary.*\n/, ''),
    remedy: quickFix('Vary all devices'),
    meant: VARYING,
  },
  {
    code: 'no-variable',
    lines: LOAD,
    bench: BENCH.replace(/\*@vary.*\n/, ''),
    remedy: add(/such as "(.*?)"/, '$1'),
    meant: VARYING,
  },
  {
    code: 'no-variable',
    lines: `${VARYING}\n*@hold *`,
    remedy: write(/Narrow the \*@hold/, '*@hold *', '*@hold vz'),
    meant: VARYING,
  },
];
