// What loads `out`: each is worth about 1 kΩ. Any value in angle brackets may become the culprit.
// `<1k>` moves by a fifth either way, `<0 ~0.3>` by 0.3, `<2 ~-1>` only down, and `vt0=<1 as vto>` is varied by another name.
import type { Draft, Feature, Table } from './draft';

export interface Device extends Feature {
  /** `u` is the suffix of a size in microns. */
  lines: (u: string) => string[];
}

const device = (name: string, lines: Device['lines'], weight = 1): Device => ({ name, lines, weight });

const mos = (name: string, model: string, instance = '') =>
  device(name, (u) => [
    'vg g 0 <3.3>',
    `md out g 0 0 nch w=<4${u}> l=<1${u}> ${instance}`,
    `.model nch nmos ${model}`,
  ]);

const BSIM4 = 'level=14 version=4.8 toxe=10n vth0=<0.7 ~0.4> u0=<0.045>';

export const DEVICES: Table<Device> = {
  title: 'device',
  rows: [
    device('resistor', () => ['rd out 0 <1.2k>'], 6),
    device('resistors in parallel', () => ['rd out 0 <2.2k> m=2']),
    device('resistor that drifts', () => ['rd out 0 1k tc1=<0 ~2m> temp=127']),
    device('resistor by size', (u) => [`rd out 0 poly l=<20${u}> w=<2${u}>`, '.model poly r rsh=<100>']),
    device('capacitor', () => ['rd out 0 <1.1k>', 'cd out 0 <0.47p>'], 2),
    device('capacitor by size', (u) => [
      'rd out 0 <1.1k>',
      `cd out 0 mim l=<10${u}> w=10${u}`,
      '.model mim c cj=<4m>',
    ]),
    device('inductor', () => ['ld out a <0.22u>', 'rd a 0 <1.1k>']),
    device('diode 1', () => [
      'dd out a dm',
      'rd a 0 400',
      '.model dm d is=1e-14 n=<1 ~0.15> rs=<300> cjo=0.1p',
    ]),
    device('diode 1 by an alias', () => [
      'dd out a dm area=<1 ~0.4>',
      'rd a 0 700',
      '.model dm d js=<1e-14 ~4e-15 as is>',
    ]),
    device('diode 3', (u) => [
      `dd out a dm area=${u ? 1 : 1e12}`,
      'rd a 0 <700>',
      '.model dm d level=3 is=1e-14 n=<1 ~0.15>',
    ]),
    ...[1, 3].map((level) => ({
      ...device(
        `diode ${level} as a clamp`,
        (u) => [
          'rd out 0 1k',
          `dd out ref dm area=${u || level === 1 ? 1 : 1e12}`,
          'vref ref 0 <2.4 ~-1.75>',
          `.model dm d level=${level} is=1e-14`,
        ],
        level,
      ),
      // At a low level the clamp never conducts.
      when: ({ measure }: Draft) => measure.seesTail && measure.unit !== 's',
    })),
    device('BJT', () => ['rb out b <47k>', 'qd out b 0 qn', '.model qn npn is=1e-15 bf=<70> vaf=50']),
    device('PNP', () => ['rb b 0 <47k>', 'qd 0 b out qp', '.model qp pnp(is=1e-15 bf=<70>)']),
    device('VBIC', () => [
      'rb out b <47k>',
      'qd out b 0 qv',
      '.model qv npn level=4 is=<1e-16 ~2e-17> ibei=<1.4e-18 ~3e-19> rci=10',
    ]),
    device('JFET 1', () => ['jd out 0 0 jn area=<1>', '.model jn njf vto=<-3> beta=<0.2m>']),
    device('JFET 2', () => ['jd out 0 0 jn', '.model jn njf level=2 vt0=<-3 as vto> beta=<0.2m>']),
    device('MESFET', () => ['zd out 0 0 zn', '.model zn nmf vto=<-3> beta=<0.5m> alpha=<0.5>']),
    mos('MOS 1', 'level=1 vto=<0.7 ~0.4> kp=<120u>'),
    mos('MOS 1 by an alias', 'level=1 vt0=<0.7 ~0.4 as vto> kp=120u'),
    mos('MOS 2', 'level=2 vto=<0.7 ~0.4> uo=<350> tox=10n'),
    mos('MOS 3', 'level=3 vto=<0.7 ~0.4> kp=<130u> theta=0.03'),
    mos('MOS 6', 'level=6 vto=<0.7 ~0.4> kc=<180u>'),
    mos('MOS 9', 'level=9 vto=<0.7 ~0.4> kp=<120u>'),
    mos('BSIM3', 'level=8 version=3.3.0 tox=10n vth0=<0.7 ~0.4> u0=<0.055>', 'delvto=<0 ~0.4>'),
    mos('BSIM4', BSIM4, 'delvto=<0 ~0.4>'),
    device('BSIM4 in bins', (u) => [
      'vg g 0 3.3',
      `md out g 0 0 nch w=<4${u}> l=1${u} delvto=<0 ~0.4>`,
      ...['1 nmos lmin=0.1u lmax=2u', '2 nmos lmin=2u lmax=20u'].map(
        (bin) => `.model nch.${bin} wmin=0.1u wmax=50u level=14 version=4.8 toxe=10n vth0=0.7 u0=0.045`,
      ),
    ]),
    device('VDMOS', () => ['vg g 0 <3.3>', 'md out g 0 power', '.model power vdmos vto=<1 ~0.3> kp=<0.55m>']),
    device('voltage switch', () => ['vg g 0 1', 'sd out 0 g 0 relay', '.model relay sw vt=0.5 ron=<1k>']),
    device('current switch', () => [
      'ig 0 g 1m',
      'vg g 0 0',
      'wd out 0 vg relay',
      '.model relay csw it=0.5m ron=<1k>',
    ]),
    device('current source', () => ['rd out 0 1.3k', 'id out 0 <0.2m ~0.15m>']),
    device('E source', () => ['ed a 0 out 0 <0.5 ~0.1>', 'rd out a 500']),
    device('F source', () => ['vs out a 0', 'rd a 0 2k', 'fd out 0 vs <1>']),
    device('G source', () => ['gd out 0 out 0 <1m>']),
    device('H source', () => ['vs out a 0', 'rd a b 400', 'hd b 0 vs <600>']),
    device('B source', () => ['bd out 0 i=v(out)*<1m>']),
    device('B source with a curve', () => ['bd a 0 v=<0.6>*tanh(v(out))', 'rd out a 600']),
  ],
};

/** Each makes `v(k)` the culprit over its nominal. */
export const SENSORS: Table<Device> = {
  title: 'sensor',
  rows: [
    device('source', () => ['vk k 0 <1>']),
    device('resistor', () => ['ik 0 k 1m', 'rk k 0 <1k>']),
    device('gain', () => ['vone one 0 0.5', 'ek k 0 one 0 <2>']),
    device('model', (u) => ['ik 0 k 1m', `rk k 0 well l=10${u} w=1${u}`, '.model well r rsh=<100>']),
  ],
};

/** Each pulls `out` down while `v(tail)` is 1, if the first of two nodes is above the second. */
export const CLIFFS: Table<Feature & { lines: (high: string, low: string) => string[] }> = {
  title: 'cliff',
  rows: [
    { name: 'condition', lines: (a, b) => [`bk out 0 i=v(${a})>v(${b}) ? v(out)*v(tail)/400 : 0`] },
    { name: 'steep curve', lines: (a, b) => [`bk out 0 i=v(out)*v(tail)*(1+tanh(4000*v(${a},${b})))/800`] },
    {
      name: 'switches',
      lines: (a, b) => [
        `sk out half ${a} ${b} trip`,
        'st half 0 tail 0 gate',
        '.model trip sw vt=0 ron=200 roff=1g',
        '.model gate sw vt=0.5 ron=200 roff=1g',
      ],
    },
  ],
};
