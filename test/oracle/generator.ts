// Seeded netlists that mix hierarchy, parameters, functions, random calls and B, E and A devices, in each mode of ngspice.
import { Random } from '../../server/stats/random';

const BEHAVIORS = ['', 'hsa', 'hs', 'ps', 'psa', 'lt', 'lta', 'ltpsa', 'kia'];

/** The files of one case. The netlist is `test.cir`, and `v(out)` depends on all of it. */
export function generate(seed: number): Record<string, string> {
  const random = new Random(seed);
  const chance = (p: number) => random.uniform() < p;
  const pick = <T>(...items: T[]) => items[Math.floor(random.uniform() * items.length)];
  const behavior = pick(...BEHAVIORS);
  const isPlain = chance(0.4);
  const number = () => pick('1', '2', '0.5', '1.5', '3', '.75', '12e-1', '1500m', '2.0');

  const draw = () => pick(`agauss(${number()},0.1,2)`, `gauss(${number()}, 0.03, 1)`, `(1+agauss(0,0.02,1))`);
  /** Always positive, and of the order of 1. */
  const expression = (names: string[], depth = 2, mayDraw = true): string => {
    const [a, b] = [0, 1].map(() => () => expression(names, depth - 1, mayDraw));
    if (depth === 0 || chance(0.2))
      return mayDraw && chance(0.15) ? draw() : chance(0.7) && names.length ? pick(...names) : number();
    return pick(
      () => `${a()}+${b()}`,
      () => `(${a()})*(${b()})`,
      () => `(${a()}) / (1+${b()})`,
      () => `sqrt(${a()})`,
      () => `max(${a()},${b()})`,
      () => `min(${a()}, ${b()})`,
      () => `(${a()})**0.5`,
      () => `abs(-(${a()}))`,
      () => `pwr(${a()},1.5)`,
      () => `(2>1?(${a()}):${b()})`,
      () => `twice(${a()})`,
      () => `blend(${a()},${b()})`,
    )();
  };
  const marked = (text: string) => (chance(0.7) || /ps/.test(behavior) ? `{${text}}` : `'${text}'`);

  /** Lines between two nodes, each kind with a path for direct current. */
  const part = (id: string, from: string, to: string, names: string[], subcircuits: string[]): string[] => {
    const value = () => expression(names);
    const resistor = `r${id} ${from} ${to} ${marked(`1k*(${value()})`)}`;
    const plain = [
      () => [resistor],
      () => [
        `R${id} ${from} ${to} ${pick('1k', '2.2K', '470ohm', '1e3')} ${pick('', 'm=2', 'tc1=1m', '; remark')}`,
      ],
      () => [`r${id} ${from} ${to}`, '* between', `+ r=${marked(`500*(${value()})`)}`],
      () => [resistor, `g${id} ${from} ${to} ${from} ${to} ${marked(`0.1m*(${value()})`)}`],
      () => [
        resistor,
        `d${id} ${from} ${to} dm${id}`,
        `.model dm${id} d(is=${marked(`1n*(${value()})`)} n=2)`,
      ],
      () => [
        resistor,
        `q${id} ${from} ${from} ${to} qm${id} area=${marked(pick(...names, '2'))}`,
        `.model qm${id} npn is=1e-12 nf=2`,
      ],
      () => [
        `.if (${pick('1>0', '0>1', 'mode==1')})`,
        resistor,
        '.else',
        `r${id} ${from} ${to} 3k`,
        '.endif',
      ],
      ...[0, 1, 2]
        .flatMap(() => subcircuits.slice(-2))
        .map((name) => () => [
          `x${id} ${from} ${to} ${name} ${pick('', `p=${marked(value())}`, `p=${number()}`, `q=${marked(value())} p=2`)}`,
        ]),
    ];
    const across = `v(${from},${to})`;
    const behavioural = [
      () => [
        resistor,
        `b${id} ${from} ${to} i=${pick(`1e-4*(${value()})*${across}`, `{1e-5*pwr(${across}-(${value()}),3)}`, `-1e-5*-${across}**2*(${value()})`)}`,
      ],
      () => [resistor, `e${id} n${id} 0 value={(${value()})*tanh(${across})}`, `rl${id} n${id} ${to} 20k`],
      () => [resistor, `e${id} n${id} 0 poly(1) ${from} ${to} 0 0.5 0.1`, `rl${id} n${id} ${to} 20k`],
      () => [resistor, `e${id} n${id} 0 table {${across}} = (-1,-1) (0,0) (2,1)`, `rl${id} n${id} ${to} 20k`],
      () => [`r${id} ${from} ${to} r={1k*(${value()})*(1+0.1*abs(${across}))}`],
      () => [`r${id} ${from} ${to} {1k*(${value()})*(1+temper/500)}`],
      () => [
        resistor,
        `a${id} %vd(${from} ${to}) n${id} am${id}`,
        `.model am${id} gain(gain={${value()}})`,
        `rl${id} n${id} ${to} 20k`,
      ],
      () => [
        resistor,
        `a${id} [${from} ${to}] n${id} am${id}`,
        `.model am${id} summer(in_gain=[{${expression(names, 1)}} 0.25])`,
        `rl${id} n${id} ${to} 20k`,
      ],
    ];
    return pick(...(isPlain || chance(0.6) ? plain : behavioural))();
  };
  const chain = (prefix: string, ends: string[], names: string[], subcircuits: string[]) => {
    const nodes = [ends[0], ...Array.from({ length: pick(0, 1, 1) }, (_, i) => `${prefix}m${i}`), ends[1]];
    return nodes.slice(1).flatMap((node, i) => part(`${prefix}${i}`, nodes[i], node, names, subcircuits));
  };

  const globals = ['k0', 'k1', 'k2'];
  const subcircuits = [];
  const library = Array.from({ length: pick(1, 2, 3) }, (_, level) => {
    const names = [...globals, 'p', 'q', 'own'];
    const lines = [
      `.subckt cell${level} a b ${pick('', 'params: ')}p=${number()} q=${marked(expression(['p', 'k0'], 1, false))}`,
      `.param own=${marked(expression(['p', 'q', 'k1'], 1))}`,
      ...chain('s', ['a', 'b'], names, subcircuits),
      pick('.ends', `.ends cell${level}`),
    ];
    subcircuits.push(`cell${level}`);
    return lines.join('\n');
  }).join('\n');

  const isIncluded = chance(0.5);
  const netlist = [
    `Generated from seed ${seed}`,
    `.param k0=${number()}`,
    `.param k1=${marked(expression(['k0'], 1))}`,
    `.param k2=${pick('k1', '{k1*k0}', number())} mode=${pick(0, 1)}`,
    '.func twice(x) {x+x}',
    `.func blend(x,y) {(x+y)/2${pick('', '*agauss(1,0.01,1)')}}`,
    isIncluded ? '.include cells.lib' : library,
    'vin in 0 2',
    ...chain('t', ['in', 'mid'], globals, subcircuits),
    `xtop mid out ${subcircuits.at(-1)}`,
    'rload out 0 2k',
    '.option reltol=1e-7 vntol=1e-10 abstol=1e-15',
    pick('.op', '.control\nop\nprint v(out)\n.endc'),
    `*@vary ${pick('rload', 'vin param:k0', 'rload param:k0 vin')} normal sigma=2%`,
    '*@fail v(out) > 9',
    // So that the plain side pins the random functions that only the library calls.
    '* agauss() gauss()',
    '.end\n',
  ];
  return {
    'test.cir': netlist.join('\n'),
    'cells.lib': `* Cells\n${library}\n`,
    '.spiceinit': behavior ? `set ngbehavior=${behavior}\n` : '* Nothing\n',
  };
}
